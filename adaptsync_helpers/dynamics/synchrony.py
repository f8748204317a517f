"""Whether a law has one synchronous solution, about which small errors can be studied."""

import numpy as np

from .._engine.expressions import System, evaluate, jacobian, needed
from ..model.oscillator import Oscillator
from .settling import Settled, typical_signals

_NO_SOLUTION = "has no synchronous solution"
_UNSETTLED = (
    f"{_NO_SOLUTION} that it settles to: on a perfect signal, r = k h, its states run away or "
    "never come to rest. Check the signs of its rates and its start, and smooth any jump. "
    "simulate runs it as it is."
)
_BIASED = (
    f"{_NO_SOLUTION}: once its states have settled on a perfect signal, r = k h, its input is "
    "still not zero, so it has no M. Remove the leak or bias, or use simulate to measure the "
    "error that remains."
)
_FROZEN = (
    "merely freezes: in synchrony its states stay wherever they happen to be, so it has no M of "
    "its own. Use simulate, then judge the network that the final gains make: scale each row of "
    "the Laplacian by run.sigma[-1], and take msf(osc, xi) at gamma times its eigenvalues."
)


class NoMasterEquation(ValueError):
    """The law has no M, or none on this network. It can still be simulated."""


def require_synchrony(osc: Oscillator, settled: Settled) -> None:
    law, count = settled.law, osc.signals
    if law.is_papers or not len(settled.settings):
        return
    refuse(settled, ~np.isfinite(settled.jacobian).all(axis=(1, 2)), _UNSETTLED)
    h, scales = typical_signals(osc), settled.scales
    values = settled.hearing(h)
    slopes = np.nan_to_num(evaluate(jacobian(law.input, law.h + law.states), values))
    by_states = slopes[..., count:] * scales[:, None]
    size = np.abs(slopes[..., :count] * h[:, None, None]).sum(-1) + np.abs(by_states).sum(-1)
    size = size.max(axis=(0, 2)) + 1e-300
    is_biased = ~(np.abs(evaluate(law.input, values)).max(axis=(0, 2)) <= 1e-6 * size)
    active = [law.states.index(z) for z in needed(System(law.states, law.rates), law.input)]
    if active:
        change = (settled.jacobian * scales[:, None] / scales[..., None])[:, active][..., active]
        refuse(settled, np.abs(np.linalg.eigvals(change) + 1).max(axis=1) > 1 + 1e-7, _UNSETTLED)
        # A direction in which the states stay put is harmless if the input objects to it, as it
        # does to an integral's: the oscillator then pulls it back.
        felt = (
            np.hstack([*by_states[..., active]]) / size[:, None, None] * ~is_biased[:, None, None]
        )
        weakest = np.linalg.svd(np.hstack([change / 1e-9, felt / 1e-6]), compute_uv=False)[:, -1]
        refuse(settled, weakest < 1, _FROZEN)
    refuse(settled, is_biased, _BIASED)


def refuse(settled: Settled, fails: np.ndarray, why: str) -> None:
    """Name the first setting that fails, if any does."""
    for row in settled.settings[fails][:1]:
        pairs = zip(settled.law.parameters, row, strict=True)
        setting = ", ".join(f"{symbol.name[4:]}={value:g}" for symbol, value in pairs)
        raise NoMasterEquation(f"The law {settled.law.name}({setting}) {why}")
