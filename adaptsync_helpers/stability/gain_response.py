"""How a law answers a small error dh in its node's output: the law's part of the master equation.

It is the law's Jacobian in synchrony, less the modes that never reach the input.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.linalg import qr

from .._engine.expressions import (
    Expressions,
    Symbols,
    System,
    columns,
    evaluate,
    jacobian,
    needed,
    symbols,
)  # fmt: skip
from ..dynamics.settling import Settled, synchronous, typical_signals
from ..dynamics.synchrony import refuse
from ..model.law import Rule
from ..model.oscillator import Oscillator

_UNFELT = 1e-6  # a share of the largest effect on the input


class GainResponse(NamedTuple):
    """`input` and the `errors`' `rates` are linear in dh and the errors.

    Their coefficients use the signal h and the `carried` states. `starts` gives those in terms of
    the law's states, and `kept` names the states of which these are the errors, if any.
    """

    input: Expressions
    errors: Symbols = ()
    rates: Expressions = ()
    carried: System = System((), ())
    starts: Expressions = ()
    kept: Symbols = ()


def output_errors(law: Rule) -> Symbols:
    return symbols("error", law.h)


def no_adaptation(law: Rule) -> GainResponse:
    return GainResponse(tuple(-dh for dh in output_errors(law)))


@functools.lru_cache(maxsize=16)
def papers_response(law: Rule) -> GainResponse:
    """Eq. 16, reduced by hand so that it needs no division: g = 1 / <H²>, and b = g beta."""
    (nu, phi, k), (b, g), h = law.parameters, symbols("gain", "bg"), sp.Matrix(law.h)
    e = sp.Matrix(output_errors(law)) + h * b
    weight = System((g,), (g * (nu - g * h.dot(h)),), law.parameters)
    rate = (phi - 2) * g * h.dot(e)
    return GainResponse(tuple(-e), (b,), (rate,), weight, (k**2 / law.states[1],))


def derived_responses(osc: Oscillator, found: Settled) -> Iterator[tuple[np.ndarray, GainResponse]]:
    """Rows of `found`, and the response that they share. Only special values give several."""
    law, h = found.law, typical_signals(osc)
    readings, moments = _readings(found, h)
    # Keeping the states that dh disturbs leaves the others at zero, and the equation simple.
    disturbed = [z for z in law.states if sp.Tuple(*_rates_behind(law, z)).has(*law.h)]
    order = np.argsort([z not in disturbed for z in law.states], kind="stable")
    ranks = [_rank(readings[..., order[: j + 1]]) for j in range(len(order))]
    is_kept = np.diff(np.reshape(ranks, (len(order), len(readings))).T, prepend=0) > 0
    roles = is_kept[:, order.argsort()] * 1 + (np.abs(readings) > _UNFELT).any(axis=1)
    for role in np.unique(roles, axis=0):  # 2: kept; 1: felt, but only as the kept ones are
        rows = np.flatnonzero((roles == role).all(axis=1))
        kept = tuple(z for z, number in zip(law.states, role, strict=True) if number == 2)
        folded = tuple(z for z in disturbed if role[law.states.index(z)] == 1)
        _require_smooth(found.take(rows), h, kept + folded)
        best = (
            qr(readings[rows[0]][:, role == 2].T, pivoting=True)[2][: len(kept)] if folded else []
        )
        yield rows, _reduced(law, kept, folded, tuple(moments[i] for i in best))


def _rates_behind(law: Rule, state: sp.Symbol) -> list[sp.Expr]:
    return [law.rates[law.states.index(z)] for z in needed(System(law.states, law.rates), [state])]


@functools.lru_cache(maxsize=256)
def _reduced(law: Rule, kept: Symbols, folded: Symbols, moments: tuple) -> GainResponse:
    """An error in a `folded` state counts as the error in the `kept` ones that has its effect."""
    errors, rate_of = symbols("error", kept), dict(zip(law.states, law.rates, strict=True))

    def linearised(expressions: Expressions) -> sp.Matrix:
        slopes = law.in_synchrony(jacobian(expressions, law.h + kept))
        return slopes * sp.Matrix(output_errors(law) + errors)

    inputs, rates = (linearised(part) for part in (law.input, tuple(map(rate_of.get, kept))))
    if folded:
        effects = tuple(
            _future_input(law, order)[signal].xreplace(dict(probes))
            for order, signal, probes in moments
        )
        shares = jacobian(effects, kept).LUsolve(jacobian(effects, folded)).applyfunc(sp.factor)
        rates += shares * linearised(tuple(map(rate_of.get, folded)))
    system = synchronous(law)
    states = needed(system, [*inputs, *rates])
    carried = System(
        states, tuple(system.rates[law.states.index(z)] for z in states), law.parameters
    )
    return GainResponse(tuple(inputs), errors, tuple(rates), carried, states, kept)


def _probes(law: Rule, order: int) -> Symbols:
    return symbols(f"probe{order}", law.h)


@functools.lru_cache(maxsize=256)
def _future_input(law: Rule, order: int) -> Expressions:
    """The input's time derivative of that order, with a signal of its own at each stage."""
    signal = dict(zip(law.h, _probes(law, order), strict=True))
    if order == 0:
        return tuple(f.xreplace(signal) for f in law.in_synchrony(law.input))
    rates = sp.Matrix(synchronous(law).rates).xreplace(signal)
    return tuple(jacobian(_future_input(law, order - 1), law.states) * rates)


def _readings(found: Settled, h: np.ndarray) -> tuple[np.ndarray, list[tuple]]:
    """How each state moves the input, now and later: a matrix a setting, and what its rows are.

    An error to which every row is blind never reaches the input.
    """
    law, h = found.law, np.vectorize(lambda x: float(f"{x:.2g}"))(h)
    readings, moments = np.zeros((len(found.states), 0, len(law.states))), []
    probes: dict[sp.Symbol, np.ndarray] = {}
    for order in range(len(law.states)):
        probes |= columns(_probes(law, order), np.roll(h, order, axis=0)[:, None])
        slopes = evaluate(jacobian(_future_input(law, order), law.states), found.values | probes)
        rows = np.hstack([*np.nan_to_num(slopes)]) * found.scales[:, None]
        more = np.hstack([readings, rows / (np.abs(rows).max(axis=(1, 2), keepdims=True) + 1e-300)])
        if order and (_rank(more) == _rank(readings)).all():
            break
        readings = more
        for i, signal in np.ndindex(h.shape):
            moments.append(
                (order, signal, tuple((x, sp.Float(v[i, 0])) for x, v in probes.items()))
            )
    return readings, moments


def _rank(matrices: np.ndarray) -> np.ndarray:
    return np.linalg.matrix_rank(matrices, tol=_UNFELT)


def _require_smooth(found: Settled, h: np.ndarray, felt: Symbols) -> None:
    """Just above and just below synchrony, the values and the slopes must come together."""
    law = found.law
    parts = law.input + tuple(law.rates[law.states.index(z)] for z in felt)
    parts += tuple(jacobian(parts, law.h + felt))
    at = {x: evaluate(parts, found.hearing(h, x)) for x in (0, 1e-4, -1e-4, 1e-7, -1e-7)}
    wide, narrow = (np.abs(at[x] - at[-x]).max(axis=0) for x in (1e-4, 1e-7))
    is_smooth = narrow <= 0.03 * wide + 1e-10 * np.abs(at[0]).max(axis=0)
    why = (
        "has a kink or a jump at synchrony, so a small error has no linear equation. Smooth it, "
        "as in np.tanh(50 * miss) for np.sign(miss), or use simulate."
    )
    refuse(found, ~is_smooth.all(axis=1), why)
