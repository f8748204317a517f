"""The largest Lyapunov exponent of Eq. 16 along a typical orbit, with its standard error."""

from __future__ import annotations

import math

import numpy as np

from ._coupling import Coupling
from ._flow import march
from ._lanes import MAX_SUBSTEPS, Tangents, too_fast_error
from ._sweep import Pulse
from .attractors import Attractor, random_state
from .oscillator import Oscillator

BLOCKS = 128
_LONG_LAG = 8  # in blocks
_PILOT_CYCLES = 15
_WARM_UP_CYCLES = 30
_STEP_TOLERANCE = 1e-4  # in units of the tempo
_PATH_STEPS = 8192
# Single precision doubles the lanes per instruction, and its rounding is far below the standard
# error. But a very short step adds too little to each number for single precision to register.
_SINGLE_PRECISION_SUBSTEPS = 16


def typical_exponents(
    osc: Oscillator,
    found: Attractor,
    coupling: Coupling,
    xi: np.ndarray,
    nu: np.ndarray,
    phi: np.ndarray,
    substeps: int,
    block_steps: int,
    seed: int,
    pulse: Pulse,
) -> np.ndarray:
    """Rows of exponent, standard error and step. The orbit depends only on `osc` and `seed`."""
    rng = np.random.default_rng(seed)
    start, direction = random_state(osc, found, rng), rng.standard_normal(len(osc.states) + 1)
    direction[:-1] *= found.extent / found.extent.max()
    cycle_steps, scale = math.ceil(found.cycle / found.step), coupling.output_rms or 1.0

    def log_growth(lanes: np.ndarray, substeps: int, blocks: list[int], share: float) -> np.ndarray:
        """The growth of the chosen lanes up to the end of each block of steps."""
        vectors = np.outer(direction, np.ones(len(lanes)))
        vectors[-1] *= nu[lanes] > 0
        # <H²> starts near its mean, raised by as much of the present H² as it would remember.
        memory = np.minimum(1, nu[lanes] / found.tempo) * (osc.H(start) / scale) ** 2
        real = "float32" if substeps <= _SINGLE_PRECISION_SUBSTEPS else "float64"
        settings = xi[lanes], nu[lanes], phi[lanes]
        tangents = Tangents(osc, scale, settings, vectors, nu[lanes] / (1 + memory), real)
        x, record, done = start, [], 0
        for steps in blocks:
            for first in range(0, steps, _PATH_STEPS):
                path = march(osc, x, found.step, min(_PATH_STEPS, steps - first))
                tangents.advance(path, found.step, substeps, pulse)
                x, done = path[-1], done + len(path) - 1
                pulse(finished + share * done / sum(blocks))
            record.append(tangents.growth)
        return np.array(record)

    def pilot(lanes: np.ndarray, substeps: int) -> np.ndarray:
        steps = _PILOT_CYCLES * cycle_steps
        return log_growth(lanes, substeps, [steps], 0.0)[0] / (steps * found.step)

    result, pending, finished = np.full((3, len(xi)), np.nan), np.arange(len(xi)), 0.0
    blocks = [max(_WARM_UP_CYCLES * cycle_steps, 2 * block_steps)] + [block_steps] * BLOCKS
    # Each step across a jump in the Jacobian errs one way or the other. Those errors average out
    # and show in the scatter, but would swamp the short pilot's test of the step.
    has_jumps = bool(osc._switches)
    substeps *= 2 if has_jumps else 1
    tolerance = _STEP_TOLERANCE * found.tempo * (100 if has_jumps else 1)
    coarse = pilot(pending, substeps)
    while len(pending):  # each lane runs at the first step that a halving does not improve
        if substeps > MAX_SUBSTEPS:
            raise too_fast_error(xi[pending[0]], nu[pending[0]])
        fine = pilot(pending, 2 * substeps)
        with np.errstate(invalid="ignore"):
            step_error = np.abs(fine - coarse)
            is_ready = step_error <= tolerance + 1e-6 * np.abs(fine)
            if len(ready := pending[is_ready]):
                growth = log_growth(ready, substeps, blocks, len(ready) / len(xi))
                finished += len(ready) / len(xi)
                slope, scatter = _slope_and_error(growth)
                result[0, ready] = slope / (block_steps * found.step)
                bias = 0 if has_jumps else step_error[is_ready]
                error = np.hypot(scatter / (block_steps * found.step), bias)
                result[1, ready] = np.hypot(error, 1e-6 * found.tempo)  # rounding
                result[2, ready] = found.step / substeps
        again = ~np.isfinite(result[0, pending])
        pending, coarse, substeps = pending[again], fine[again], 2 * substeps
    return result


def _slope_and_error(growth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean growth per block, and its standard error.

    The log of a vector's length is a random walk plus a bounded wobble, so over a lag of n blocks
    its variance is diffusion * n + wobble. Plain batch means would count the wobble once in each
    block and overstate the error. Two lags separate the parts.
    """
    slope = (growth[-1] - growth[0]) / BLOCKS
    walk = growth - np.outer(np.arange(BLOCKS + 1), slope)
    short, long = (np.mean((walk[n:] - walk[:-n]) ** 2, axis=0) for n in (1, _LONG_LAG))
    short_lag, long_lag = (n * (1 - n / BLOCKS) for n in (1, _LONG_LAG))  # the ends are pinned
    diffusion = np.maximum(0, (long - short) / (long_lag - short_lag))
    return slope, np.sqrt(long + diffusion * (BLOCKS - long_lag)) / BLOCKS
