"""The values of gamma that put every mode xi = gamma (1 - alpha) where M is negative."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..stability.master_stability import MSF
from ..stability.ranges import Ranges, negative_ranges

Evaluate = Callable[[np.ndarray], MSF]
_PROBES = np.array([0.002, 0.1, 0.3, 0.5, 0.7, 0.9, 0.998])


class Ray(NamedTuple):
    """Modes 1 - alpha with one direction in the complex plane, and the stable |xi| along it."""

    modes: np.ndarray
    stable: Ranges

    def gammas(self, filled: bool) -> Ranges:
        """With `filled`, the modes stand for everything between the first and the last."""
        sizes = np.abs(self.modes)
        weakest, strongest = (sizes[:1], sizes[-1:]) if filled else (sizes, sizes)
        edges = [0.0, *np.ravel(self.stable), math.inf]
        # Each gap in the stable set rules out one interval of gamma for each mode.
        gaps = [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
        ruled_out = [pair for a, b in gaps for pair in zip(a / strongest, b / weakest, strict=True)]
        free, reached = [], 0.0
        for low, high in [*sorted(ruled_out), (math.inf, math.inf)]:
            if low > reached:
                free.append((float(reached), float(low)))
            reached = max(reached, high)
        return free


def intersect(first: Ranges, second: Ranges) -> Ranges:
    overlaps = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return [(low, high) for low, high in overlaps if low < high]


def stable_gammas(
    evaluate: Evaluate, modes: np.ndarray, filled: bool, xi_max: float
) -> tuple[Ranges, list[Ray]]:
    """The stable ranges of gamma, and the rays that were scanned to find them.

    Real modes share one ray. Of complex ones, only a few on the outside of the spectrum decide.
    Those are scanned first; the rest are tried inside the result, and scanned if they fail.
    """
    if not np.iscomplexobj(modes):
        ray = Ray(modes, negative_ranges(evaluate, xi_max))
        return ray.gammas(filled), [ray]
    gammas: Ranges = [(0.0, math.inf)]
    rays: list[Ray] = []
    waiting = np.ones(len(modes), dtype=bool)
    chosen = {modes.real.argmin(), np.abs(modes).argmax(), np.angle(modes).argmax()}
    while chosen and gammas:
        for index in sorted(chosen):
            direction = modes[index] / abs(modes[index])
            stable = negative_ranges(lambda xi, d=direction: evaluate(xi * d), xi_max)  # type: ignore[misc]
            rays.append(Ray(modes[[index]], stable))
            gammas, waiting[index] = intersect(gammas, rays[-1].gammas(False)), False
        chosen = set()
        for low, high in gammas if waiting.any() else []:
            top = high if high < math.inf else max(xi_max / np.abs(modes).max(), 2 * low)
            found = evaluate(np.outer(low + (top - low) * _PROBES, modes[waiting]))
            fails = (found.value >= 0).any(axis=1)
            chosen |= set(np.flatnonzero(waiting)[found.value[fails].argmax(axis=1)])
    return gammas, rays


def limiting_mode(rays: list[Ray], gamma: float) -> tuple[complex, float]:
    """The mode that is nearest to a border at this gamma, and its relative distance from it."""
    distances = (
        (complex(mode), abs(gamma * abs(mode) / edge - 1))
        for ray in rays
        for edge in np.ravel(ray.stable)
        if 0 < edge < math.inf
        for mode in ray.modes
    )
    return min(distances, key=lambda pair: pair[1], default=(0j, math.inf))
