"""Integrate one uncoupled oscillator, and find where its path pierces a section."""

import functools
from types import ModuleType

import numpy as np
import sympy as sp
from scipy.optimize import root

from .._engine import source
from .._engine.compiler import compiled
from .._engine.expressions import System, jacobian, symbols
from ..model.oscillator import Oscillator, Section, values_of


def escape_error(osc: Oscillator) -> ValueError:
    return ValueError(
        f"The orbit of {osc!r} from start={tuple(osc.start.tolist())} escapes: it grows without "
        "bound or leaves the domain of the equations. Choose a start in the basin of an attractor, "
        "or check the signs and parameters. Write a periodic force as an oscillator of its own, "
        "not as a growing phase."
    )


@functools.cache
def kernel_of(flow: System, has_jacobian: bool = False) -> ModuleType:
    """With `has_jacobian`, the states are followed by the flow's Jacobian matrix, row by row."""
    if has_jacobian:
        size = len(flow.states)
        entries = symbols("jacobian", range(size * size))
        rates = jacobian(flow.rates, flow.states) * sp.Matrix(size, size, entries)
        flow = System(flow.states + entries, (*flow.rates, *rates), flow.settings)
    return compiled(["flow"], source.system(flow))


def march(osc: Oscillator, start: np.ndarray, step: float, steps: int) -> np.ndarray:
    """The states at 0, step, ..., steps * step."""
    path = np.empty((steps + 1, len(start)))
    path[0] = start
    kernel_of(osc.equations.flow).march(path, 1, values_of(osc)[None], step)
    if not np.isfinite(path[-1]).all():
        raise escape_error(osc)
    return path


def step_each(osc: Oscillator, points: np.ndarray, step: float, steps: int) -> np.ndarray:
    """Where each point is after that many steps."""
    path = np.tile(points, (steps + 1, 1))
    kernel_of(osc.equations.flow).march(path, len(points), values_of(osc)[None], step)
    return path[-len(points) :]


def follow(
    osc: Oscillator,
    start: np.ndarray,
    first_step: float,
    scale: np.ndarray,
    tolerance: float,
    max_steps: int,
    until: float = np.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """Times and states in error-controlled steps. A longer `start` also carries a Jacobian."""
    kernel = kernel_of(osc.equations.flow, len(start) > len(osc.states))
    path, times = np.empty((max_steps + 1, len(start))), np.empty(max_steps + 1)
    path[0] = start
    rows = kernel.follow(
        path, times, values_of(osc)[None], first_step, until, tolerance, scale.copy()
    )
    return times[:rows], path[:rows]


def zeros_near(osc: Oscillator, points: np.ndarray, extent: np.ndarray) -> list[np.ndarray]:
    """The distinct equilibria that Newton's method reaches from points on the attractor."""
    speeds = np.abs(osc.F(points) / extent).max(axis=1)
    order, zeros = speeds.argsort(), np.empty((0, len(extent)))
    for guess in points[np.append(order[:10], order[:: len(order) // 40])]:
        with np.errstate(all="ignore"):
            x = root(osc.F, guess, jac=osc.DF, tol=1e-14).x
            is_zero = np.abs(osc.F(x) / extent).max() < 1e-9 * np.median(speeds)
        if is_zero and (np.abs((zeros - x) / extent).max(axis=1) > 1e-6).all():
            zeros = np.vstack([zeros, np.where(np.abs(x) < 1e-12 * extent, 0.0, x)])
    return list(zeros)


def crossings(values: np.ndarray, level: float, direction: int) -> np.ndarray:
    """The indices just before `values` passes `level` in that direction."""
    below = values < level if direction > 0 else values > level
    return np.flatnonzero(below[:-1] & ~below[1:])


def pierce(
    osc: Oscillator, path: np.ndarray, step: float, section: Section
) -> tuple[np.ndarray, np.ndarray]:
    """Times and states at which an evenly stepped path passes through the section."""
    state, level, direction = section
    axis = osc.states.index(state)
    before = crossings(path[:, axis], level, direction)
    a, b = path[before], path[before + 1]
    slope_a, slope_b = step * osc.F(a) - (b - a), step * osc.F(b) - (b - a)

    def cubic(s: np.ndarray) -> np.ndarray:
        s = s[:, None]
        return a + s * (b - a) + s * (1 - s) * ((1 - s) * slope_a - s * slope_b)

    s = np.zeros(len(before))
    for _ in range(4):  # the cubic is nearly straight, so its chord serves as the slope
        s = np.clip(s + (level - cubic(s)[:, axis]) / (b - a)[:, axis], 0, 1)
    points = cubic(s)
    points[:, axis] = level
    return (before + s) * step, points
