"""Where M is negative: stable ranges of xi, their synchronizability ratio, and the regimes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from .._engine import validate
from .._engine.sweep import Cache
from ..dynamics.attractors import attractor
from ..dynamics.coupling import coupling_of
from ..dynamics.invariant import invariant_sets
from ..model.oscillator import Oscillator
from .master_stability import MSF, InvariantSet, msf

Ranges = list[tuple[float, float]]
_SCAN_POINTS = 128
_SPLIT = np.arange(1, 8) / 8


def stable_ranges(
    osc: Oscillator,
    nu: float | None = None,
    phi: float = 1.0,
    *,
    orbits: Iterable[InvariantSet] | None = None,
    xi_max: float | None = None,
    duration: float | None = None,
    seed: int = 0,
) -> Ranges:
    """The intervals (low, high) of xi in which M < 0, for a typical orbit or the worst of `orbits`.

    The search runs from 0 to `xi_max` (by default 30 for Rössler, and more for a large nu). An
    interval that is still stable there has high = inf. An exponent that cannot be told from zero
    is marginal, not stable, so there is no interval at phi = 2. For a typical orbit, an interval
    narrower than 1% cannot be told from noise and is left out.
    """
    nu = None if nu is None else validate.number("nu", nu)
    phi = validate.number("phi", phi)
    xi_max = default_xi_max(osc, nu) if xi_max is None else validate.positive("xi_max", xi_max)
    sets = None if orbits is None else list(orbits)
    return negative_ranges(lambda xi: msf(osc, xi, nu, phi, duration, seed, orbits=sets), xi_max)


def synchronizability(ranges: Ranges) -> float:
    """The ratio high / low (Eq. 19): s_t of typical ranges, s_p of the worst orbit's.

    Of several pieces it takes the best, since only a spectrum that fits in one piece is sure to be
    stable. It is NaN if there is no range, and inf if one is open at either end.
    """
    return max((high / low if low else math.inf for low, high in ranges), default=math.nan)


def regime(
    osc: Oscillator,
    xi: ArrayLike,
    nu: ArrayLike | None = None,
    phi: ArrayLike = 1.0,
    *,
    orbits: Iterable[InvariantSet] | None = None,
    duration: float | None = None,
    seed: int = 0,
    cache: Cache = None,
) -> np.ndarray:
    """What linear theory predicts at each point: "stable", "bubbling" or "unstable".

    Bubbling means that a typical orbit is stable but one of `orbits` is not; these default to
    `invariant_sets(osc)`. Where the deciding exponent cannot be told from zero, even in a run ten
    times as long, the word is "marginal". That is so on a border, and at phi = 2.
    """
    typical = msf(osc, xi, nu, phi, duration, seed, cache=cache)
    sign = np.array(typical.sign)

    def at(points: np.ndarray) -> tuple[np.ndarray, np.ndarray | None, np.ndarray]:
        def pick(values: ArrayLike) -> np.ndarray:
            return np.broadcast_to(values, sign.shape)[points]

        return pick(xi), None if nu is None else pick(nu), pick(phi)

    if typical.duration and (unsure := (sign == 0) & (typical.stderr > 0)).any():
        sign[unsure] = msf(osc, *at(unsure), 10 * typical.duration, seed, cache=cache).sign
    labels = np.where(sign > 0, "unstable", "marginal")
    if (attracts := sign < 0).any():
        sets = invariant_sets(osc) if orbits is None else orbits
        worst = msf(osc, *at(attracts), orbits=sets, cache=cache).sign
        labels[attracts] = np.array(["stable", "marginal", "bubbling"])[worst + 1]
    return labels[()]


def default_xi_max(osc: Oscillator, nu: float | None) -> float:
    return coupling_of(osc).xi_unit * max(30.0, 5 * (nu or 0) / attractor(osc).tempo)


def negative_ranges(evaluate: Callable[[np.ndarray], MSF], xi_max: float) -> Ranges:
    """Scan `evaluate` from 0 to `xi_max`, then look closer wherever it has or may hide a zero."""
    table = np.empty((4, 0))
    new = xi_max * np.linspace(0, 1, _SCAN_POINTS) ** 2  # features are narrowest at small xi
    for _ in range(5):
        found = evaluate(new)
        table = np.hstack([table, [new, found.value, found.stderr, found.sign]])
        xi, value, stderr, sign = table = table[:, table[0].argsort()]
        widths = np.diff(xi)
        slopes = np.pad(np.abs(np.diff(value)) / widths, 1)
        steepest = np.max([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0)
        within_reach = np.abs(value[:-1]) + np.abs(value[1:]) < 2 * steepest * widths
        resolved = steepest * widths < 3 * np.maximum(stderr[:-1], stderr[1:])
        cells = np.flatnonzero(within_reach & ~resolved & (widths > 1e-4 * xi[1:]))
        if not len(cells):
            break
        new = (xi[cells, None] + widths[cells, None] * _SPLIT).ravel()

    def border(inside: int, outward: int) -> float:
        """Where the stable stretch that ends at index `inside` gives way."""
        i = inside
        while 0 <= i + outward < len(xi) and sign[i + outward] == 0:
            i += outward
        if i + outward == len(xi):
            return math.inf if i == inside else float(xi[inside])
        if i + outward < 0:  # M(0) = 0 on a limit cycle, and stability starts at once
            return 0.0 if xi[inside] < 0.01 * xi_max else float(xi[inside])
        if sign[i + outward] < 0:  # a marginal gap between two stable stretches
            return float(xi[inside])
        while value[inside + outward] < 0:
            inside += outward
        cell = [inside, inside + outward]
        return float(np.interp(0, value[cell], xi[cell]))

    # A stretch holds together while M stays a standard error below zero.
    stretches = np.split(np.arange(len(xi)), np.flatnonzero(value >= -stderr))
    cores = [indices[sign[indices] < 0] for indices in stretches]
    ranges = [(border(core[0], -1), border(core[-1], 1)) for core in cores if len(core)]
    # A finite run makes M ripple, and at a border a ripple can pass for a range of its own.
    least_ratio = 1.01 if found.duration else 1.0
    return [(low, high) for low, high in ranges if least_ratio * low < high]
