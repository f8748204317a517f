"""JiTCODE: rates compiled to C, under an integrator of `scipy.integrate.ode`."""

import contextlib
import tempfile

import numpy as np
import symengine
from jitcode import jitcode, y

from . import problems


def compile_msf(shared):
    """One orbit, and the tangent vectors of `shared` values of xi."""
    xi, pull = [symengine.Symbol(f"xi{k}") for k in range(shared)], symengine.Symbol("pull")
    vectors = [
        problems.tangent_rates(*(y(4 + j * shared + k) for j in range(4)), xi[k], y(0), y(2), pull)
        for k in range(shared)
    ]
    rates = [*problems.orbit_rates(*map(y, range(4))), *(v[j] for j in range(4) for v in vectors)]
    ode = jitcode(rates, helpers=[(pull, y(0) / y(3))], control_pars=xi, verbose=False)
    ode.generate_f_C(simplify=False, chunk_size=0)
    # It builds with setuptools, which would read this project's pyproject.toml.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        ode.compile_C()
    return ode


def msf_solver(ode, xi, tolerance, method):
    def advance(orbit, vectors, time):
        ode.set_initial_value(np.append(orbit, vectors), 0.0)
        end = ode.integrate(time)
        return end[:4], end[4:].reshape(4, -1)

    def solve(start, duration):
        ode.set_integrator(method, rtol=tolerance, atol=tolerance)
        values = []
        for batch in xi.reshape(-1, len(ode.control_pars)):
            ode.set_parameters(*batch)
            values.append(problems.exponents(advance, start, len(batch), duration))
        return np.concatenate(values)

    return solve
