"""Search nu and phi for the scheme that best suits a network and its drift."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._engine import validate
from .._engine.display import Result
from .._engine.progress import progress
from ..dynamics.attractors import attractor
from ..model.drift import Drift
from ..model.oscillator import Oscillator
from ..network.graph import Network
from ..simulation.run import simulate
from ..stability.master_stability import InvariantSet
from .assessment import assess


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(Result):
    """The best setting that `tune` found, with its margin in gamma and its mean E under the drift.

    If `meets_tolerance` is false, no setting tracks well enough and this one merely comes closest.
    The grids `errors`, `margins` and `regimes` have a row for each of `phis` and a column for each
    of `nus`; the numbers are NaN where the network cannot synchronize.
    """

    nu: float
    phi: float
    gamma: float
    margin: float
    error: float
    high_quality: bool
    meets_tolerance: bool
    nus: np.ndarray = field(repr=False)
    phis: np.ndarray = field(repr=False)
    errors: np.ndarray = field(repr=False)
    margins: np.ndarray = field(repr=False)
    regimes: np.ndarray = field(repr=False)


def tune(
    osc: Oscillator,
    network: Network,
    period: float,
    amplitude: float = 0.2,
    nu: ArrayLike | None = None,
    phi: ArrayLike = (0.0, 1.0, 1.5),
    *,
    tolerance: float = 0.05,
    orbits: Iterable[InvariantSet] | None = None,
    seed: int = 0,
) -> Tuning:
    """Try every pair of `nu` and `phi`, and choose the safest one that can follow the drift.

    Each pair is assessed, and then simulated at its recommended gamma for twice `period`, with
    each link drifting as in `Drift.independent`.

    Among those whose mean E is within `tolerance`, the widest margin in gamma wins, but a pair
    that bubbles never beats one that does not. For Rössler, `nu` defaults to 0.03 to 1.
    """
    network = network if isinstance(network, Network) else Network(network)
    found, period = attractor(osc), validate.positive("period", period)
    # One drift shared by all links would leave the nodes alike, and so test nothing.
    drift = Drift.independent(network, validate.number("amplitude", amplitude), period, seed)
    default = found.tempo * np.array([0.03, 0.06, 0.12, 0.25, 0.5, 1])
    nus = validate.forgetting_rate(default if nu is None else nu).ravel()
    phis = validate.finite("phi", phi).ravel()
    tolerance = validate.positive("tolerance", tolerance)
    sets = None if orbits is None else list(orbits)
    duration = max(2 * period, 100 * found.cycle)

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

    if not np.isfinite(errors).any():
        raise ValueError(
            "No setting keeps this network synchronized under the drift. "
            + (reason or "Try other values of nu and phi, or a milder drift.")
        )
    tracks = errors <= tolerance
    candidates = tracks & (regimes == "stable") if "stable" in regimes[tracks] else tracks
    score = np.where(candidates, margins, 0) if tracks.any() else -errors
    best = np.unravel_index(np.nanargmax(score), score.shape)
    setting = float(nus[best[1]]), float(phis[best[0]]), float(gammas[best])
    quality = float(margins[best]), float(errors[best]), bool(regimes[best] == "stable")
    return Tuning(*setting, *quality, bool(tracks.any()), nus, phis, errors, margins, regimes)
