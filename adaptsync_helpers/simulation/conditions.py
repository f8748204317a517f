"""What every nonlinear run needs first: a step, each node's parameters, and the function Q."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from .._engine import validate
from .._engine.kernels.source import Z
from ..dynamics.attractors import Attractor, attractor
from ..dynamics.coupling import Coupling, coupling_of
from ..dynamics.flow import march
from ..model.oscillator import Oscillator
from ..model.tracing import derivative, trace

_ACCURATE_STEP = 0.8  # rate x step


def choose_step(
    osc: Oscillator, xi: ArrayLike, nu: ArrayLike, phi: ArrayLike, given: float | None
) -> np.ndarray:
    """At most half the attractor's step, since a burst can go where the motion is faster."""
    rate = coupling_of(osc).fastest_rate(np.asarray(xi), np.asarray(nu), np.asarray(phi))
    halves = np.maximum(2, np.ceil(rate * attractor(osc).step / _ACCURATE_STEP))
    step = attractor(osc).step / halves
    if given is None:
        return step
    if validate.positive("step", given) > 2.5 * step.min(initial=np.inf):
        raise ValueError(
            f"step={given:g} is too long for this coupling and oscillator, and could invent an "
            f"instability. Leave it out, or use about {step.min():.2g}."
        )
    return np.full(step.shape, float(given))


@functools.lru_cache(maxsize=256)
def error_unit(osc: Oscillator) -> float:
    """The denominator of Eq. 22. At a fixed point, where that is zero, E is left unscaled."""
    found, rms = attractor(osc), coupling_of(osc).output_rms
    if found.kind == "fixed point":
        return 1.0
    # The survey's scattered points would leave 1% of noise in every E, so this takes a long run.
    output = osc.H(march(osc, found.points[0], found.step, 10**6))
    spread = float(output[np.isfinite(output)].std())
    if not rms or spread <= 1e-8 * rms:
        raise ValueError(
            f"The output H = {osc.output} does not vary on the attractor, so it carries no signal "
            "and the error E is undefined. Choose another output."
        )
    return spread


def escape_size(found: Attractor) -> float:
    """A state beyond this has diverged."""
    return 1e6 * float(np.abs(found.points).max() + found.extent.max())


def state_units(found: Attractor) -> np.ndarray:
    """Each state's standard deviation, in which a displacement is measured."""
    return np.maximum(found.points.std(axis=0), 0.1 * found.extent)


def starting_average(
    found: Attractor, coupling: Coupling, output: ArrayLike, nu: ArrayLike
) -> np.ndarray:
    """nu <H²> at the start: the mean of H², plus as much of the present H² as it would recall."""
    recall = np.minimum(1, np.divide(nu, found.tempo))
    return (coupling.output_rms or 1.0) ** 2 + recall * np.square(output)


def node_parameters(
    osc: Oscillator, mismatch: Mapping[str, ArrayLike] | None, shares: np.ndarray
) -> np.ndarray:
    """A row of parameters for each node. Node i takes `shares[i]` of a single mismatch."""
    if not isinstance(mismatch, Mapping | None):
        raise TypeError("mismatch maps a parameter to a relative change, as in {'a': 1e-3}.")
    rows = np.tile(osc._values, (len(shares), 1))
    for name, value in (mismatch or {}).items():
        if name not in osc.parameters:
            known = ", ".join(osc.parameters) or "none: give its function arguments with defaults"
            raise ValueError(f"{osc.name} has no parameter {name!r} to mismatch. It has {known}.")
        change = validate.finite("mismatch", value)
        if change.shape not in ((), shares.shape):
            raise ValueError(
                f"Give one mismatch in {name}, or one for each of {len(shares)} nodes."
            )
        if osc.parameters[name] == 0 and change.any():
            raise ValueError(f"{name} is 0, so a relative mismatch does nothing. Choose another.")
        rows[:, list(osc.parameters).index(name)] *= 1 + (
            change if change.ndim else change * shares
        )
    return rows


def pair_parameters(osc: Oscillator, mismatch: Mapping[str, float] | None) -> np.ndarray:
    """Rows for a sender and its mismatched receiver, by default 1% off in the first parameter."""
    changes = {next(iter(osc.parameters), "a"): 0.01} if mismatch is None else mismatch
    rows = node_parameters(osc, changes, np.array([0.0, 1.0]))
    if (rows[0] == rows[1]).all():
        raise ValueError("Without mismatch nothing starts a burst. Give, say, {'a': 0.01}.")
    return rows


def read_q_function(function: Callable[[Any], Any]) -> tuple[sp.Expr, float]:
    """Q(z) in symbols, and phi = Q'(1)."""
    if not callable(function):
        raise TypeError(f"Q is {function!r}. Give a function such as lambda z: z, or give phi=.")
    values = trace(function, [Z])
    if len(values) != 1:
        raise ValueError(f"Q returns {len(values)} values. Return just one.")
    (q_function,) = values
    with np.errstate(all="ignore"):
        probes = np.array([1, -2, -0.3, 0.3, 2, 1e2, -1e2, 1e4, -1e4])
        heights = np.broadcast_to(sp.lambdify(Z, q_function)(probes), probes.shape)
    if not abs(heights[0] - 1) < 1e-12:
        raise ValueError(
            f"Q(1) is {heights[0]:g}, so synchrony does not solve Eq. 15. Scale Q to make Q(1) = 1."
        )
    if np.isnan(heights).any():
        raise ValueError(
            f"Q(z) = {q_function} is undefined at z = {probes[np.isnan(heights)][0]:g}, and z "
            "takes every value when H crosses zero. Try Q(z) = (2 - phi) * z + (phi - 1) * z**2."
        )
    if not np.abs(heights[-2:]).max() <= 3e4 * np.abs(heights[-4:-2]).max():
        warnings.warn(
            f"Q(z) = {q_function} grows faster than z², so Eq. 15 is singular wherever H crosses "
            "zero and the run may diverge. Prefer a Q that grows no faster than z².",
            stacklevel=3,
        )
    slope = derivative(q_function, Z)
    left, phi, right = (complex(slope.subs(Z, 1 + offset)) for offset in (-1e-12, 0, 1e-12))
    if not abs(left - phi) + abs(right - phi) <= 1e-6 * (1 + abs(left)):
        raise ValueError(f"Q(z) = {q_function} has no slope at z = 1. Make it smooth there.")
    return q_function, phi.real
