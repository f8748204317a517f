"""The master stability function M(xi, nu, phi): Eqs. 13 and 16, and the case without adaptation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._engine import validate
from .._engine.display import Result
from .._engine.kernels import LANES
from .._engine.sweep import Cache, sweep
from ..dynamics.attractors import attractor
from ..dynamics.coupling import coupling_of
from ..dynamics.invariant import Equilibrium, equilibria
from ..dynamics.orbits import Orbit
from ..model.oscillator import Oscillator
from .floquet import invariant_set_exponents
from .lyapunov import BLOCKS, typical_exponents
from .tangents import MAX_SUBSTEPS, narrowest_band, too_fast_error

InvariantSet = Orbit | Equilibrium
_STABLE_STEP = 1.6  # rate x step; RK4 itself turns unstable at 2.78


@dataclass(frozen=True, eq=False, repr=False)
class MSF(Result):
    """What `msf` found. Each array has the broadcast shape of xi, nu and phi.

    `stderr` is the standard error of `value` for a typical orbit, and its numerical error for
    periodic orbits. With orbits, `per_orbit[k]` is the exponent of the k-th, and `worst` the index
    of the largest. `step` is the integration step that each value needed.
    """

    value: np.ndarray
    stderr: np.ndarray
    xi: np.ndarray
    step: np.ndarray = field(repr=False)
    duration: float | None = None
    worst: np.ndarray | None = None
    per_orbit: np.ndarray | None = field(default=None, repr=False)

    @property
    def sign(self) -> np.ndarray:
        """-1 or 1 where `value` is over three standard errors from zero, and 0 where it is not."""
        return np.where(np.abs(self.value) > 3 * self.stderr, np.sign(self.value), 0).astype(int)


def msf(
    osc: Oscillator,
    xi: ArrayLike,
    nu: ArrayLike | None = None,
    phi: ArrayLike = 1.0,
    duration: float | None = None,
    seed: int = 0,
    *,
    orbits: InvariantSet | Iterable[InvariantSet] | None = None,
    cache: Cache = None,
) -> MSF:
    """The growth rate of a small difference from synchrony: the largest exponent of

        dx/dt = DF x - xi Gamma e,    db/dt = (phi - 2) e H / <H²>,    e = DH x + H b.

    xi, nu and phi broadcast, and xi may be complex. nu=None means no adaptation, so b = 0.

    The equation follows one typical orbit, chosen by `seed`, for `duration` (by default
    `attractor(osc).duration`, which is 1e4 for Rössler). Given `orbits`, it follows each of those
    instead and reports the worst. `cache=True`, or a folder, keeps finished chunks on disk, so
    that an interrupted sweep resumes.
    """
    settings = {
        "xi": validate.finite("xi", xi, allow_complex=True),
        "nu": validate.forgetting_rate(nu),
        "phi": validate.finite("phi", phi),
    }
    duration = None if duration is None else validate.positive("duration", duration)
    seed = validate.whole("seed", seed, 0)
    sets = None if orbits is None else _own_sets(osc, orbits)
    grids = validate.broadcast(200 + 60 * len(sets or ()), **settings)
    shape = grids[0].shape
    xis, nus, phis = (grid.ravel() for grid in grids)
    xis = xis if xis.imag.any() else xis.real

    found, coupling = attractor(osc), coupling_of(osc)
    if nu is not None:
        coupling.require_signal(osc, "the gain has nothing to adapt to (nu=None still works)")
    # At phi = 2, b never changes. Its exponent is exactly 0, and x evolves as without adaptation.
    is_neutral = (phis == 2) & (nus > 0)
    nus = np.where(is_neutral, 0.0, nus)
    need = np.maximum(1, coupling.fastest_rate(xis, nus, phis) * found.step / _STABLE_STEP)
    if (need > MAX_SUBSTEPS).any():
        raise too_fast_error(xis[need.argmax()], nus[need.argmax()])
    is_typical = sets is None and found.kind != "fixed point"
    narrowest = narrowest_band(osc) if is_typical and np.isrealobj(xis) else math.inf
    groups = list(_groups(2 ** np.ceil(np.log2(need)).astype(int), xis, nus, phis, narrowest))
    lanes = [(xis[points], nus[points], phis[points], substeps) for points, substeps in groups]

    if is_typical:
        steps = validate.step_count(duration or found.duration, found.step)
        validate.step_count(duration or found.duration, found.step / need.max(initial=1))
        block = math.ceil(steps / BLOCKS)
        tasks: list[tuple] = [(osc, found, coupling, *group, block, seed) for group in lanes]
        chunks = sweep(typical_exponents, tasks, "Master stability function", cache)
        duration = block * BLOCKS * found.step
    else:
        members, duration = sets or tuple(equilibria(osc)), None
        tasks = [(osc, found.tempo, coupling, members, *group) for group in lanes]
        chunks = sweep(invariant_set_exponents, tasks, "Floquet exponents", cache)

    table = np.empty((len(sets or [None]), 3, len(xis)))
    for (points, _), chunk in zip(groups, chunks, strict=True):
        table[..., points] = chunk
    worst = table[:, 0].argmax(axis=0)
    values, errors = table[:, 0], table[:, 1]
    errors[is_neutral & (values < -3 * errors)] = 0
    values[is_neutral & (values < 0)] = 0
    value, stderr, step = (row.reshape(shape)[()] for row in table[worst, :, range(len(xis))].T)
    if sets is None:
        return MSF(value, stderr, grids[0][()], step, duration)
    per_orbit = values.reshape(len(sets), *shape)
    return MSF(value, stderr, grids[0][()], step, None, worst.reshape(shape)[()], per_orbit)


def _groups(
    substeps: np.ndarray, xi: np.ndarray, nu: np.ndarray, phi: np.ndarray, narrowest: float
) -> Iterator[tuple[np.ndarray, int]]:
    """Points that share a step, in chunks that do not depend on the number of workers.

    Where at least `narrowest` of them also share nu and phi, they get chunks of their own: bands.
    """
    width = LANES if len(substeps) > 2 * LANES else LANES // 2  # small jobs also use two cores
    for level in np.unique(substeps)[::-1]:  # the slowest first
        points = np.flatnonzero(substeps == level)
        points = points[np.lexsort((xi.real[points], phi[points], nu[points]))]
        changes = (np.diff(nu[points]) != 0) | (np.diff(phi[points]) != 0)
        edges = np.concatenate([[0], 1 + np.flatnonzero(changes), [len(points)]])
        is_wide = np.diff(edges) >= narrowest
        for first, end in zip(edges[:-1][is_wide], edges[1:][is_wide], strict=True):
            for band in np.array_split(points[first:end], math.ceil((end - first) / LANES)):
                yield band, int(level)
        points = points[~np.repeat(is_wide, np.diff(edges))]
        for first in range(0, len(points), width):
            yield points[first : first + width], int(level)


def _own_sets(
    osc: Oscillator, orbits: InvariantSet | Iterable[InvariantSet]
) -> tuple[InvariantSet, ...]:
    sets = tuple(orbits) if isinstance(orbits, Iterable) else (orbits,)
    if not sets or not all(isinstance(member, InvariantSet) for member in sets):
        raise ValueError("orbits must hold at least one result of periodic_orbits or equilibria.")
    for member in sets:
        if member.oscillator._flow[:3] != osc._flow[:3]:
            raise ValueError(
                f"These orbits belong to {member.oscillator!r}, whose equations or parameters "
                f"differ from those of {osc!r}. Find them again with periodic_orbits(osc)."
            )
    return sets
