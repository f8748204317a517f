"""The largest exponent of Eq. 16 on a periodic orbit or an equilibrium."""

from __future__ import annotations

import itertools
import math

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import brentq

from .._engine.kernels import LANES
from .._engine.progress import Pulse
from ..dynamics.coupling import Coupling
from ..dynamics.invariant import Equilibrium
from ..dynamics.orbits import SAMPLES_PER_STEP, Orbit
from ..model.oscillator import Oscillator
from .tangents import MAX_SUBSTEPS, Tangents, too_fast_error

_HALVING_TOLERANCE = 1e-5  # in units of the tempo; what is left is a fifteenth of it, or less


def invariant_set_exponents(
    osc: Oscillator,
    tempo: float,
    coupling: Coupling,
    sets: tuple[Orbit | Equilibrium, ...],
    xi: np.ndarray,
    nu: np.ndarray,
    phi: np.ndarray,
    substeps: int,
    pulse: Pulse,
) -> np.ndarray:
    """For each set, rows of exponent, numerical error and step."""
    result = np.zeros((len(sets), 3, len(xi)))
    for index, member in enumerate(sets):
        if isinstance(member, Orbit):
            result[index] = _refined(osc, tempo, coupling, member, xi, nu, phi, substeps, pulse)
        else:
            result[index, 0] = _at_rest(osc, coupling, member.x, xi, nu, phi)
        pulse((index + 1) / len(sets))
    result[:, 1] = np.hypot(result[:, 1], 1e-8 * tempo)  # the orbit itself is not exact
    return result


def _at_rest(
    osc: Oscillator,
    coupling: Coupling,
    x: np.ndarray,
    xi: np.ndarray,
    nu: np.ndarray,
    phi: np.ndarray,
) -> np.ndarray:
    """Here <H²> = H² / nu, and Eq. 16 in (x, H b) has constant coefficients."""
    size = len(x)
    matrix = np.zeros((len(xi), size + 1, size + 1), dtype=xi.dtype)
    miss = np.append(osc.DH(x), 1.0)
    matrix[:, :size, :size] = osc.DF(x)
    matrix[:, :size] -= xi[:, None, None] * np.outer(osc.Gamma, miss)
    matrix[:, size] = np.outer((phi - 2) * nu, miss)
    # Where H = 0 the gain multiplies nothing, so it cannot act.
    adapts = (nu > 0) & (abs(osc.H(x)) > 1e-9 * coupling.output_rms)
    with_gain = np.linalg.eigvals(matrix).real.max(axis=1)
    return np.where(adapts, with_gain, np.linalg.eigvals(matrix[:, :size, :size]).real.max(axis=1))


def _refined(
    osc: Oscillator,
    tempo: float,
    coupling: Coupling,
    orbit: Orbit,
    xi: np.ndarray,
    nu: np.ndarray,
    phi: np.ndarray,
    substeps: int,
    pulse: Pulse,
) -> np.ndarray:
    """Halve the step until the exponent stops changing."""
    scale = coupling.output_rms or 1.0
    weight = periodic_weight(osc.H(orbit.x[:-1]) / scale, orbit.period, nu)
    arcs, points_per_call = _smooth_arcs(osc, orbit), LANES // (len(osc.states) + 1)

    def exponents(points: np.ndarray, substeps: int) -> np.ndarray:
        groups = np.split(points, range(points_per_call, len(points), points_per_call))
        columns = [
            _once_round(osc, scale, arcs, (xi[g], nu[g], phi[g]), weight[g], substeps, pulse)
            for g in groups
        ]
        return _log_multipliers(columns) / orbit.period

    result, pending = np.empty((3, len(xi))), np.arange(len(xi))
    coarse = exponents(pending, substeps)
    while len(pending):
        substeps *= 2
        if substeps > 4 * MAX_SUBSTEPS:
            raise too_fast_error(xi[pending[0]], nu[pending[0]])
        fine = exponents(pending, substeps)
        change, step = fine - coarse, orbit.t[SAMPLES_PER_STEP] / substeps
        # RK4's error falls 16-fold with each halving, so a fifteenth of the change remains.
        result[:, pending] = fine + change / 15, np.abs(change) / 15, np.full(len(fine), step)
        again = ~(np.abs(change) <= _HALVING_TOLERANCE * tempo)
        pending, coarse = pending[again], fine[again]
    return result


def periodic_weight(output: np.ndarray, period: float, nu: np.ndarray) -> np.ndarray:
    """1 / <H²> at the start of the orbit: each harmonic of H² is divided by nu + i omega."""
    harmonics = np.fft.fft(output**2) / len(output)
    omega = 2 * np.pi * np.fft.fftfreq(len(output), period / len(output))
    rates, positions = np.unique(nu, return_inverse=True)
    weights = [1 / np.sum(harmonics / (rate + 1j * omega)).real if rate else 0 for rate in rates]
    return np.array(weights, dtype=float)[positions]


def _smooth_arcs(osc: Oscillator, orbit: Orbit) -> list[tuple[np.ndarray, float]]:
    """The orbit as (samples, spacing), cut where the Jacobian jumps: RK4 must not step across."""
    if not (switches := osc._switches):
        return [(orbit.x, orbit.t[1])]
    curve, cuts = CubicHermiteSpline(orbit.t, orbit.x, osc.F(orbit.x)), [0.0, orbit.period]

    def switch(t: float, which: int) -> float:
        return osc._evaluate(switches, curve(t))[which]

    sides = osc._evaluate(switches, curve(orbit.t)) > 0
    for i, which in np.argwhere(sides[1:] != sides[:-1]):
        cuts.append(brentq(switch, *orbit.t[i : i + 2], args=(which,), xtol=1e-9 * orbit.t[1]))
    arcs, inset = [], 1e-7 * orbit.t[1]
    for begin, end in itertools.pairwise(sorted(cuts)):
        if end - begin > 4 * inset:
            count = SAMPLES_PER_STEP * math.ceil((end - begin) / orbit.t[SAMPLES_PER_STEP])
            samples = curve(np.linspace(begin + inset, end - inset, count + 1))
            arcs.append((samples, (end - begin) / count))
    return arcs


def _once_round(
    osc: Oscillator,
    scale: float,
    arcs: list[tuple[np.ndarray, float]],
    settings: tuple[np.ndarray, np.ndarray, np.ndarray],
    weight: np.ndarray,
    substeps: int,
    pulse: Pulse,
) -> Tangents:
    """The columns of each setting's monodromy matrix, which take one lane each."""
    size, count = len(osc.states) + 1, len(weight)
    xi, nu, phi = (np.repeat(values, size) for values in settings)
    columns = np.tile(np.eye(size), count)
    # Without adaptation there is no b: its column repeats the first, and its row is zero.
    idle = (nu == 0) & (columns[-1] == 1)
    columns[-1, idle], columns[0, idle] = 0, 1
    tangents = Tangents(osc, scale, (xi, nu, phi), columns, np.repeat(weight, size), "float64")
    stride = max(1, SAMPLES_PER_STEP // substeps)
    for samples, spacing in arcs:
        between = max(1, substeps // SAMPLES_PER_STEP)
        tangents.advance(samples[::stride].copy(), stride * spacing, between, pulse)
    return tangents


def _log_multipliers(columns: list[Tangents]) -> np.ndarray:
    """All in one call, since numpy lets other threads run only during a large one."""
    vectors = np.hstack([tangents.vectors for tangents in columns])
    size, count = len(vectors), vectors.shape[1] // len(vectors)
    with np.errstate(all="ignore"):
        growth = np.hstack([tangents.growth for tangents in columns]).reshape(count, size)
        largest = growth.max(axis=1, keepdims=True)
        monodromy = vectors.reshape(size, count, size).transpose(1, 0, 2)
        monodromy = monodromy * np.exp(growth - largest)[:, None, :]
        is_finite = np.isfinite(monodromy).all(axis=(1, 2))
        radius = np.full(count, np.nan)
        radius[is_finite] = np.abs(np.linalg.eigvals(monodromy[is_finite])).max(axis=1)
        return np.log(radius) + largest[:, 0]
