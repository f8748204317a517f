"""The nonlinear sender and receiver, beside the peers."""

import functools

import numpy as np

import adaptsync_helpers as ah
from adaptsync_helpers import _kernels, _nonlinear

from . import peer_numba, peer_scipy
from .measure import compile_time, figure, heading, loosest, paragraph, peer, table, timed
from .problems import GAMMA, MISMATCH, PAIR_NU, SHORT_RUN, pair_start

DURATION = 1e4
TOLERANCES = (1e-3, 1e-4, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 1e-8)


def own_solver(osc, step):
    """The kernel of `classify`, from a given start."""
    parameters = _nonlinear.node_parameters(osc, {"a": MISMATCH}, np.array([0.0, 1.0]))

    def solve(start, duration):
        rows = np.broadcast_arrays(*pair_start(start), GAMMA, PAIR_NU, 1.0, step, 0.0)
        lanes, steps = _kernels.in_lanes(np.array(rows)), round(duration / step)
        _kernels.pair_of(osc, adapts=True).advance(lanes.reshape(-1), len(GAMMA), steps, parameters)
        return lanes[:8, : len(GAMMA)]

    return solve


def report():
    heading("Sender and receiver")
    osc, heyoka = ah.rossler(), peer("heyoka")
    step = _nonlinear.choose_step(osc, GAMMA, PAIR_NU, 1.0, None).min()
    starts, steps = ah.attractor(osc).points[:4], round(DURATION / step)
    truth = np.array([peer_scipy.exact_pairs(start, SHORT_RUN) for start in starts])

    def error(solve):
        ends = np.array([solve(start, SHORT_RUN) for start in starts])
        return np.median(np.abs(ends - truth)[:, :6].max(axis=1))

    def cost(solve, duration=DURATION):
        return timed(lambda: solve(starts[0], duration), 5)[0] / len(GAMMA) / (duration / step)

    own = own_solver(osc, step)
    allowed, seconds = error(own), cost(own)

    def row(name, each, mistake="", compiling=None):
        compiling = "" if compiling is None else f"{compiling:.1f}"
        return name, figure(1e9 * each), figure(each / seconds), mistake, compiling

    def rows():
        compiling = compile_time("ah.classify(ah.rossler(), 2.0, 0.3, duration=10)")
        yield row("kernel of `classify`", seconds, f"{allowed:.0e}", compiling)
        compiling, scalar = timed(lambda: peer_numba.pair_solver(step))
        yield row("scalar numba RK4 loop", cost(scalar), f"{error(scalar):.0e}", compiling)
        if heyoka:
            width = heyoka.simd_width()
            tolerance = loosest(TOLERANCES, lambda t: error(heyoka.pair_solver(t, width)), allowed)
            makers = {
                n * width: functools.partial(heyoka.pair_solver, tolerance) for n in (1, 2, 4)
            }
            width = min(makers, key=lambda n: cost(makers[n](n), DURATION / 10))
            compiling, taylor = timed(lambda: heyoka.pair_solver(tolerance, width))
            name = f"heyoka, batches of {width}, tolerance {tolerance:.0e}"
            yield row(name, cost(taylor), f"{error(taylor):.0e}", compiling)
        for name, options in {
            "mismatch": {"mismatch": {"a": MISMATCH}},
            "drift": {"drift": 0.2},
            "noise": {"noise": 1e-4},
        }.items():
            run = functools.partial(
                ah.simulate, osc, ah.Network.pair(), 2.0, PAIR_NU, duration=DURATION, **options
            )
            yield row(f"`simulate`, one run with {name}", timed(run, 5)[0] / steps)

    paragraph(f"""
        {len(GAMMA)} mismatched Rössler pairs with gamma from {GAMMA[0]:g} to {GAMMA[-1]:g},
        nu = {PAIR_NU:g}, duration {DURATION:,.0f}, one core, double precision. A step is {step:g}
        time units. Error is the median error of the final state after {SHORT_RUN:g} time units,
        against DOP853 at tolerance 1e-12. The targets are 6 times the scalar loop, and ahead of
        heyoka.""")
    table(["Solver", "ns a run and step", "Times the kernel", "Error", "Compile (s)"], rows())
