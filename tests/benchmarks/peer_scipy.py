"""scipy's `solve_ivp`: the baseline, and at a tight tolerance the reference for every error."""

import numba
import numpy as np
from numba.extending import register_jitable
from scipy.integrate import solve_ivp

from . import problems
from .problems import orbit_rates, pair_rates, tangent_rates

for function in (problems.rossler, orbit_rates, tangent_rates, pair_rates):
    register_jitable(function)


@numba.njit(fastmath=True, error_model="numpy")
def master_rates(t, state, xi):
    rates, n = np.empty_like(state), len(xi)
    u, v, w, average = state[0], state[1], state[2], state[3]
    rates[0], rates[1], rates[2], rates[3] = orbit_rates(u, v, w, average, np.float64)
    y, dy = state[4:].reshape(4, n), rates[4:].reshape(4, n)
    for k in range(n):
        dy[0, k], dy[1, k], dy[2, k], dy[3, k] = tangent_rates(
            y[0, k], y[1, k], y[2, k], y[3, k], xi[k], u, w, u / average, np.float64
        )
    return rates


def msf_solver(xi, tolerance, method="DOP853"):
    """Every xi in one system along one orbit, with the rates compiled by numba."""
    master_rates(0.0, np.ones(4 + 4 * len(xi)), xi)

    def advance(orbit, vectors, time):
        state, options = np.append(orbit, vectors), {"rtol": tolerance, "atol": tolerance}
        end = solve_ivp(master_rates, (0, time), state, method, args=(xi,), **options).y[:, -1]
        return end[:4], end[4:].reshape(4, -1)

    return lambda start, duration: problems.exponents(advance, start, len(xi), duration)


def exact_pairs(start, duration):
    def rates(t, flat):
        return np.ravel(pair_rates(*flat.reshape(8, -1), problems.GAMMA))

    state = np.repeat(problems.pair_start(start), len(problems.GAMMA))
    end = solve_ivp(rates, (0, duration), state, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    return end.reshape(8, -1)
