"""Search nu and phi for the scheme that best suits a network and its drift."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import _validate
from ._display import Result
from ._sweep import progress
from .assessment import assess
from .attractors import attractor
from .drift import Drift
from .master_stability import InvariantSet
from .network import Network
from .oscillator import Oscillator
from .simulation import simulate


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(Result):
    """The best setting that `tune` found, with its margin in gamma and its mean E under the drift.

    `high_quality` is false if every setting with enough margin bubbles. The grids `errors`,
    `margins` and `regimes` have a row for each of `phis` and a column for each of `nus`; the
    numbers are NaN where the network cannot synchronize.
    """

    nu: float
    phi: float
    gamma: float
    margin: float
    error: float
    high_quality: bool
    nus: np.ndarray = field(repr=False)
    phis: np.ndarray = field(repr=False)
    errors: np.ndarray = field(repr=False)
    margins: np.ndarray = field(repr=False)
    regimes: np.ndarray = field(repr=False)


def tune(
    osc: Oscillator,
    network: Network,
    drift: Drift,
    nu: ArrayLike | None = None,
    phi: ArrayLike = (0.0, 1.0, 1.5),
    *,
    margin: float = 1.1,
    orbits: Iterable[InvariantSet] | None = None,
    seed: int = 0,
) -> Tuning:
    """Try every pair of `nu` and `phi`, and choose the one that follows `drift` best.

    Each pair is assessed, and then simulated at its recommended gamma for two periods of the
    drift. Among those with at least `margin` in gamma, the least mean E wins, but a pair that
    bubbles never beats one that does not. `nu` defaults to six values from 0.03 to 1 for Rössler.
    """
    if not isinstance(drift, Drift):
        raise TypeError("drift must be a Drift, such as Drift(amplitude=0.2, period=1000).")
    network = network if isinstance(network, Network) else Network(network)
    found = attractor(osc)
    default = found.tempo * np.array([0.03, 0.06, 0.12, 0.25, 0.5, 1])
    nus = _validate.forgetting_rate(default if nu is None else nu).ravel()
    phis, margin = _validate.finite("phi", phi).ravel(), _validate.positive("margin", margin)
    sets = None if orbits is None else list(orbits)
    duration = max(2 * np.max(np.asarray(drift.period)), 100 * found.cycle)

    gammas, margins, errors = np.full((3, len(phis), len(nus)), np.nan)
    regimes, reason = np.full(gammas.shape, "unstable"), None
    with progress("Tuning", gammas.size) as pulses:
        for at, pulse in zip(np.ndindex(gammas.shape), pulses, strict=True):
            scheme = nus[at[1]], phis[at[0]]
            verdict = assess(osc, network, *scheme, orbits=sets, seed=seed)
            if verdict.gamma is None:
                reason = reason or f"At ν = {scheme[0]:g}, φ = {scheme[1]:g}: {verdict.reason}"
            else:
                run = simulate(osc, network, verdict.gamma, *scheme, duration, seed, drift=drift)
                gammas[at], margins[at], errors[at] = (
                    verdict.gamma,
                    verdict.margin,
                    run.error.mean(),
                )
                regimes[at] = "stable" if verdict.high_quality else "bubbling"
            pulse(1.0)

    is_usable = (margins >= margin) & np.isfinite(errors)
    if not is_usable.any():
        raise ValueError(
            f"No setting synchronizes this network under the drift with a margin of {margin:g}. "
            + (reason or "Lower margin=, or try other values of nu and phi.")
        )
    is_best_kind = is_usable & (regimes == "stable")
    candidates = is_best_kind if is_best_kind.any() else is_usable
    row, column = np.unravel_index(np.where(candidates, errors, np.inf).argmin(), errors.shape)
    gamma, margin, error = (float(grid[row, column]) for grid in (gammas, margins, errors))
    setting = float(nus[column]), float(phis[row]), gamma, margin, error
    return Tuning(*setting, bool(is_best_kind.any()), nus, phis, errors, margins, regimes)
