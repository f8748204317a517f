"""The loop that a numba user would write: one sender and receiver at a time, by RK4."""

import numba
import numpy as np

from . import problems
from .peer_scipy import pair_rates  # which that module has made callable from numba


@numba.njit(fastmath=True, error_model="numpy", forceinline=True)
def moved(x, h, k):
    return (
        x[0] + h * k[0], x[1] + h * k[1], x[2] + h * k[2], x[3] + h * k[3],
        x[4] + h * k[4], x[5] + h * k[5], x[6] + h * k[6], x[7] + h * k[7],
    )  # fmt: skip


@numba.njit(fastmath=True, error_model="numpy")
def run(x, gamma, h, steps):
    peak = 0.0
    for _ in range(steps):
        k1 = pair_rates(*x, gamma)
        k2 = pair_rates(*moved(x, h / 2, k1), gamma)
        k3 = pair_rates(*moved(x, h / 2, k2), gamma)
        k4 = pair_rates(*moved(x, h, k3), gamma)
        x = moved(moved(moved(moved(x, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4)
        peak = max(peak, abs(x[0] - x[3]))
    return x, peak


def pair_solver(step):
    run((1.0,) * 8, 1.0, step, 1)

    def solve(start, duration):
        x, steps = tuple(problems.pair_start(start)), round(duration / step)
        return np.array([run(x, gamma, step, steps)[0] for gamma in problems.GAMMA]).T

    return solve
