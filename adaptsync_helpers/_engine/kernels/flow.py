"""Template: one uncoupled system, by the classical Runge-Kutta method (RK4)."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .generated import (
        SIZE,
        add_scaled,
        inline,
        kernel,
        load_row,
        parameters_in,
        rates,
        store_row,
    )


@inline
def rk4(x: tuple, p: tuple, h: float) -> tuple:
    k1 = rates(x, p)
    k2 = rates(add_scaled(x, h / 2, k1), p)
    k3 = rates(add_scaled(x, h / 2, k2), p)
    k4 = rates(add_scaled(x, h, k3), p)
    x = add_scaled(add_scaled(x, h / 6, k1), h / 3, k2)
    return add_scaled(add_scaled(x, h / 3, k3), h / 6, k4)


@kernel("void(f8[:, ::1], f8[:, ::1], f8)")
def march(path: np.ndarray, parameters: np.ndarray, h: float) -> None:
    """Fill `path` from its first row, in equal steps."""
    p, x = parameters_in(parameters, 0), load_row(path, 0)
    for i in range(1, len(path)):
        x = rk4(x, p, h)
        store_row(path, i, x)


@kernel("i8(f8[:, ::1], f8[::1], f8[:, ::1], f8, f8, f8, f8[::1])")
def follow(
    path: np.ndarray,
    times: np.ndarray,
    parameters: np.ndarray,
    h: float,
    until: float,
    tolerance: float,
    scale: np.ndarray,
) -> int:
    """Fill `path` and `times` in steps that follow the error, and return the rows filled.

    The error is the gap between one step and two half steps, relative to `scale`, which keeps
    the largest size each entry has had. Stops at `until`, when full, or when no step succeeds.
    """
    p, x = parameters_in(parameters, 0), load_row(path, 0)
    filled, failures, t = 1, 0, 0.0
    times[0] = 0.0
    while filled < len(path) and t < until and failures < 100:
        is_last = h >= until - t
        h = until - t if is_last else h
        fine = rk4(rk4(x, p, h / 2), p, h / 2)
        gap = add_scaled(fine, -1.0, rk4(x, p, h))
        error = 1e-10
        for j in range(SIZE):
            share = abs(gap[j]) / (15 * tolerance * max(scale[j], abs(fine[j])))
            error = max(error, share) if share < np.inf else np.inf  # NaN fails the step too
        failures += 1
        if error <= 1:
            x = add_scaled(fine, 1 / 15, gap)  # cancels the leading error
            t = until if is_last else t + h
            store_row(path, filled, x)
            times[filled] = t
            filled, failures = filled + 1, 0
            for j in range(SIZE):
                scale[j] = max(scale[j], abs(x[j]))
        h *= min(2.0, max(0.2, 0.8 * error**-0.2))
    return filled
