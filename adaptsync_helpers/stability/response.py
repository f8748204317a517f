"""The error that a small mismatch keeps up where synchrony is stable: Eq. 16 with a forcing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

from .._engine import validate
from .._engine.progress import progress
from ..dynamics.attractors import attractor
from ..dynamics.coupling import coupling_of
from ..dynamics.invariant import invariant_sets
from ..dynamics.orbits import Orbit
from ..model.oscillator import Oscillator
from ..model.tracing import derivative
from ..simulation import conditions
from .floquet import periodic_weight
from .master_stability import InvariantSet, _own_sets, msf

_POINTS_PER_SOLVE = 128
_Coefficients = Callable[[np.ndarray], np.ndarray]


def mismatch_response(
    osc: Oscillator,
    gamma: ArrayLike,
    nu: ArrayLike | None = None,
    phi: ArrayLike = 1.0,
    *,
    mismatch: Mapping[str, float] | None = None,
    orbits: InvariantSet | Iterable[InvariantSet] | None = None,
) -> np.ndarray:
    """The largest E of a receiver with `mismatch`, to first order, as the sender follows `orbits`.

    The mismatch changes the receiver's F and H by dF and dH, which force Eq. 16:

        dx/dt = DF x - gamma Gamma e + dF,    db/dt = (phi - 2) e H / <H²>,    e = DH x + H b + dH.

    On an orbit with M < 0 this has one periodic solution, whose error is DH x + dH. The result is
    its peak on the worst orbit, scaled as in Eq. 22, and inf where any M is positive or all but
    zero. A chaotic sender can give more, on other paths, or less, if it leaves an orbit before the
    error has built up.

    gamma, nu and phi broadcast. `mismatch` is relative, by default 1% in the first parameter, and
    `orbits` default to `invariant_sets(osc)`.
    """
    grids = validate.pair_settings(gamma, nu, phi)
    sender, receiver = conditions.pair_parameters(osc, mismatch)
    coupling_of(osc).require_signal(osc, "the receiver hears nothing")
    sets = _own_sets(osc, invariant_sets(osc) if orbits is None else orbits)
    unit = conditions.error_unit(osc)
    settings = gammas, nus, phis = np.array([grid.ravel() for grid in grids])
    damped = np.flatnonzero(
        msf(osc, gammas, None if nu is None else nus, phis, orbits=sets).value <= 0
    )
    # Points of one solve share its step, so those that need a short one go together.
    damped = damped[coupling_of(osc).fastest_rate(*settings[:, damped]).argsort()]
    batches = [damped[i : i + _POINTS_PER_SOLVE] for i in range(0, len(damped), _POINTS_PER_SOLVE)]
    # Solving for a mismatch of size one keeps the forced column within the solver's tolerance.
    size = np.abs((receiver - sender) / np.where(sender, sender, 1)).max()
    coefficients = _coefficients(osc, (receiver - sender) / size)

    peaks = np.full(len(gammas), np.inf)
    peaks[damped] = 0
    with progress("Response to mismatch", len(batches)) as pulses:
        for batch, pulse in zip(batches, pulses, strict=True):
            for done, member in enumerate(sets, 1):
                found = _peak_error(osc, coefficients, member, *settings[:, batch])
                peaks[batch] = np.maximum(peaks[batch], found * size / unit)
                pulse(done / len(sets))
    return peaks.reshape(grids[0].shape)[()]


def _coefficients(osc: Oscillator, change: np.ndarray) -> _Coefficients:
    """The matrix [[DF, 0, dF], [DH, H, dH]], which acts on (x, b, 1), as a function of the state.

    States are in units of their spread and H in units of its size, so one tolerance suits all.
    """

    def first_order(f: sp.Expr) -> sp.Expr:
        terms = zip(osc._symbols, change.tolist(), strict=True)
        return sp.Add(*(derivative(f, parameter) * step for parameter, step in terms if step))

    rows = [[*osc.jacobian.row(i), sp.S.Zero, first_order(f)] for i, f in enumerate(osc.rates)]
    rows.append([*osc._gradient, osc.output, first_order(osc.output)])
    entries, units = tuple(sp.flatten(rows)), conditions.state_units(attractor(osc))
    scales = np.append(units, [1, 1]) / np.append(units, coupling_of(osc).output_rms)[:, None]
    return lambda x: osc._evaluate(entries, x).reshape(*x.shape[:-1], *scales.shape) * scales


def _peak_error(
    osc: Oscillator,
    coefficients: _Coefficients,
    member: InvariantSet,
    gamma: np.ndarray,
    nu: np.ndarray,
    phi: np.ndarray,
) -> np.ndarray:
    """The largest |DH x + dH| of the periodic solution on one orbit, for each setting."""
    found, scale = attractor(osc), coupling_of(osc).output_rms
    if isinstance(member, Orbit):
        t, x = member.t, member.x
    else:  # an equilibrium repeats with any period
        t, x = np.linspace(0, found.cycle, 5), np.tile(member.x, (5, 1))
    along = coefficients(x)
    if not np.isfinite(along).all():  # a NaN can stall the solver for ever
        raise ValueError(
            f"On the {member.label}, the equations have no finite slope in the mismatched "
            "parameter. Choose another, or measure the error with simulate."
        )
    path, output = CubicHermiteSpline(t, x, osc.F(x)), osc.H(x[:-1]) / scale
    # At phi = 2 the gain never moves, and where H = 0 it multiplies nothing.
    nu = np.where((phi != 2) & (np.abs(output).max() > 1e-9), nu, 0.0)
    states, count = len(osc.states), len(gamma)
    push = np.outer(osc.Gamma / conditions.state_units(found) * scale, gamma)[:, None]

    def rates(time: float, y: np.ndarray) -> np.ndarray:
        """`y` is a matrix of solutions (x, b, 1) for each setting, and then 1 / <H²>."""
        matrix, weight = coefficients(path(time)), y[-count:]
        products = (matrix @ y[:-count].reshape(states + 2, -1)).reshape(states + 1, -1, count)
        e, H = products[-1], matrix[-1, -2]
        parts = products[:-1] - push * e, (phi - 2) * H * weight * e, np.zeros_like(e)
        return np.concatenate([*parts, weight * (nu - H * H * weight)], axis=None)

    start = np.append(np.eye(states + 2).repeat(count), periodic_weight(output, t[-1], nu))
    solved = solve_ivp(rates, (0, t[-1]), start, t_eval=t[::4], rtol=1e-6, atol=1e-9)
    if not solved.success:
        raise ValueError(f"On the {member.label}: {solved.message} Use simulate instead.")
    solutions = solved.y[:-count].reshape(states + 2, states + 2, count, -1)
    once_round = solutions[:-1, :, :, -1].transpose(2, 0, 1).copy()
    once_round[nu == 0, -1] = 0  # without adaptation, b = 0
    linear, forced = once_round[..., :-1], once_round[..., -1:]
    # On the border itself there is no periodic solution.
    attracts = np.abs(np.linalg.eigvals(linear)).max(axis=1) < 1 - 1e-5
    linear[~attracts] = 0
    fixed = np.ones((count, states + 2))
    fixed[:, :-1] = np.linalg.solve(np.eye(states + 1) - linear, forced)[..., 0]
    reading = along[::4, -1]
    reading[:, -2] = 0  # the error compares the outputs before the gain
    errors = np.einsum("ti,ijkt,kj->kt", reading, solutions, fixed)
    return np.where(attracts, scale * np.abs(errors).max(axis=1), np.inf)
