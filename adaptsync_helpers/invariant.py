"""Equilibria that lie inside the attractor. Like periodic orbits, they can cause bubbling."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import root

from ._display import Result
from ._flow import march
from .attractors import Attractor, attractor
from .orbits import Orbit, periodic_orbits
from .oscillator import Oscillator, Section

_TOUCHING = 0.005  # as a share of the attractor's extent


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium(Result):
    """A state `x` at which F(x) = 0."""

    x: np.ndarray
    oscillator: Oscillator = field(repr=False)

    @property
    def label(self) -> str:
        """A short name for legends and reports."""
        return f"equilibrium at ({', '.join(f'{value:.3g}' for value in self.x)})"


def equilibria(osc: Oscillator) -> list[Equilibrium]:
    """The equilibria that the attractor contains: Lorenz's origin, but none for Rössler."""
    return list(_search(osc))


def invariant_sets(
    osc: Oscillator, max_period: int = 4, section: Section | None = None
) -> list[Orbit | Equilibrium]:
    """The periodic orbits and then the equilibria in the attractor: all that decides bubbling."""
    at_rest = attractor(osc).kind == "fixed point"
    return [*([] if at_rest else periodic_orbits(osc, max_period, section)), *equilibria(osc)]


@functools.lru_cache(maxsize=32)
def _search(osc: Oscillator) -> list[Equilibrium]:
    found = attractor(osc)
    if found.kind != "aperiodic":
        return [Equilibrium(found.points[0].copy(), osc)] if found.kind == "fixed point" else []
    slowness = np.abs(osc.F(found.points) / found.extent).max(axis=1).argsort()
    roots: list[np.ndarray] = []
    for guess in found.points[np.append(slowness[:10], slowness[::50])]:
        with np.errstate(all="ignore"):
            x = root(osc.F, guess, jac=osc.DF, tol=1e-14).x
            is_root = np.abs(osc.F(x) / found.extent).max() * found.cycle < 1e-9
        if is_root and all(np.abs((x - other) / found.extent).max() > 1e-6 for other in roots):
            roots.append(np.where(np.abs(x) < 1e-12 * found.extent, 0.0, x))
    steps = math.ceil(min(3000 * found.cycle / found.step, 2e6))
    path = march(osc, found.points[0], found.step, steps)
    return [Equilibrium(x, osc) for x in roots if _can_be_reached(osc, found, path, x)]


def _can_be_reached(osc: Oscillator, found: Attractor, path: np.ndarray, x: np.ndarray) -> bool:
    """Steer the closest passages closer still, with tiny nudges given several cycles earlier.

    A typical run seldom comes near an equilibrium even when the attractor contains it. The nudged
    runs are back on the attractor by the time they pass, so they cannot enter a hole in it.
    """

    def distance(states: np.ndarray) -> np.ndarray:
        return np.abs((states - x) / found.extent).max(axis=1)

    cycle_steps, rng = math.ceil(found.cycle / found.step), np.random.default_rng(0)
    lead, gaps = 6 * cycle_steps, distance(path)
    gaps[:lead] = np.inf
    if gaps.min() > 0.3:
        return False
    for _passage in range(3):
        closest = int(gaps.argmin())
        start, best = path[closest - lead], gaps[closest]
        gaps[closest - cycle_steps : closest + cycle_steps] = np.inf
        direction = found.extent * rng.standard_normal(len(x))
        for width in 1e-3 * 0.4 ** np.arange(30):
            for trial in start + np.outer([-width, -width / 2, width / 2, width], direction):
                run = march(osc, trial, found.step, lead + 8 * cycle_steps)
                if (gap := distance(run[lead - cycle_steps :]).min()) < best:
                    start, best = trial, gap
            if best < _TOUCHING:
                return True
    return False
