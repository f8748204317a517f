"""The size of the output on the attractor, and how fast coupling and adaptation act."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..model.oscillator import Oscillator
from .attractors import attractor


@dataclass(frozen=True)
class Coupling:
    """`reach[k]` is the largest |DH DF^k Gamma|: the drive's effect on the output via k states."""

    output_rms: float
    reach: tuple[float, ...]
    xi_unit: float

    def fastest_rate(self, xi: np.ndarray, nu: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """An estimate of the fastest rate that the coupling and the gain add to the motion."""
        pulls = [(np.abs(xi) * reach) ** (1 / (k + 1)) for k, reach in enumerate(self.reach)]
        # H² / <H²> peaks near 2 nu, just after H crosses zero.
        return np.maximum(np.max(pulls, axis=0) + 2 * nu * np.abs(2 - phi), 3 * nu)

    def require_signal(self, osc: Oscillator, purpose: str) -> None:
        if self.output_rms == 0:
            raise ValueError(
                f"The output H = {osc.output} is zero on the attractor of {osc.name}, so "
                f"{purpose}. Choose another output."
            )


@functools.lru_cache(maxsize=256)
def coupling_of(osc: Oscillator) -> Coupling:
    found = attractor(osc)
    with np.errstate(all="ignore"):
        output, gradient = osc.H(found.points), osc.DH(found.points)
    if not (np.isfinite(output).all() and np.isfinite(gradient).all()):
        raise ValueError(
            f"The output H = {osc.output}, or its slope, is not finite everywhere on the "
            "attractor. Choose an output that is defined wherever the oscillator goes."
        )
    rms = float(np.sqrt(np.mean(output**2)))
    if rms <= 1e-8 * (np.abs(gradient) @ found.extent).mean():  # round-off, or a dying state
        rms = 0.0
    jacobian = osc.DF(found.points)
    pushed, reach = np.broadcast_to(osc.Gamma, gradient.shape), []
    for _ in osc.states:
        reach.append(float(np.abs(np.sum(gradient * pushed, axis=1)).max()))
        pushed = np.einsum("nij,nj->ni", jacobian, pushed)
    # A bursting system has a slow cycle, but its coupling must keep up with the spikes.
    rate = max(found.tempo, float(np.median(np.abs(np.linalg.eigvals(jacobian)).max(axis=1))) / 10)
    unit = next((rate ** (k + 1) / value for k, value in enumerate(reach) if value), rate)
    return Coupling(rms, tuple(reach), float(f"{unit:.0e}"))
