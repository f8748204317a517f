"""heyoka's Taylor integrator in SIMD batch mode."""

import heyoka as hy
import numpy as np

from . import problems

# So that its compile time is measured, and nothing is left on disk.
if hasattr(hy.llvm_state, "set_diskcache_enabled"):
    hy.llvm_state.set_diskcache_enabled(False)


def simd_width(real=np.float64):
    return hy.recommended_simd_size(real)


def integrator(system, parameters, tolerance, real):
    hy.llvm_state.clear_memcache()
    state = np.ones((len(system), parameters.shape[1]), real)
    options = {"tol": real(tolerance), "pars": parameters.astype(real), "fp_type": real}
    return hy.taylor_adaptive_batch(system, state, fast_math=True, **options)


def msf_solver(xi, tolerance, shared=1, real=np.float64):
    """Each SIMD lane holds an orbit and the tangent vectors of `shared` values of xi."""

    def number(value):
        return hy.expression(real(value))

    u, _, w, average = orbit = hy.make_vars("u", "v", "w", "average")
    system = list(zip(orbit, problems.orbit_rates(*orbit, number), strict=True))
    for k in range(shared):
        vector = hy.make_vars(*(f"{name}{k}" for name in "xyzb"))
        rates = problems.tangent_rates(*vector, hy.par[k], u, w, u / average, number)
        system += zip(vector, rates, strict=True)
    batches = xi.reshape(-1, shared, simd_width(real))
    taylor = integrator(system, batches[0], tolerance, real)

    def advance(orbit, vectors, time):
        # The lanes' orbits drift apart, so each keeps its own.
        taylor.state[:4] = orbit.reshape(4, -1)
        taylor.state[4:] = vectors.reshape(4, shared, -1).swapaxes(0, 1).reshape(4 * shared, -1)
        taylor.propagate_for(real(time))
        vectors = taylor.state[4:].reshape(shared, 4, -1).swapaxes(0, 1).reshape(4, -1)
        return taylor.state[:4].copy(), vectors

    def solve(start, duration):
        values = []
        for batch in batches:
            taylor.pars[:] = batch
            taylor.set_time(real(0))
            values.append(problems.exponents(advance, start, batch.size, duration))
        return np.concatenate(values)

    return solve


def pair_solver(tolerance, width):
    """It is spared the search for each run's peak error, which the other solvers make."""
    states = hy.make_vars(*"uvwxyzpq")
    system = list(zip(states, problems.pair_rates(*states, hy.par[0]), strict=True))
    batches = problems.GAMMA.reshape(-1, 1, width)
    taylor = integrator(system, batches[0], tolerance, np.float64)

    def solve(start, duration):
        ends = []
        for batch in batches:
            taylor.pars[:], taylor.state[:] = batch, problems.pair_start(start)[:, None]
            taylor.propagate_for(duration)
            ends.append(taylor.state.copy())
        return np.hstack(ends)

    return solve
