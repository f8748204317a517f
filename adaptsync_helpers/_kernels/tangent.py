"""Template: the master equation (Eq. 16) for many settings at once, along one reference path.

With g = 1 / <H²>, b = g beta and e = DH x + H b, the equation needs no division:

    dx/dt = DF x - xi Gamma e,    db/dt = (phi - 2) g H e,    dg/dt = g (nu - g H²).

Each setting is a lane: a column of the flattened array `lanes`, whose rows are x, b and g, then
xi's real and imaginary parts, nu and phi - 2. The loops over lanes compile to SIMD instructions.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .generated import (
        LANES,
        REAL,
        SIZE,
        add_scaled,
        blend,
        coefficients,
        inline,
        kernel,
        lane_at,
        load_lane,
        master_rates,
        parameters_in,
        rates,
        real,
        state_in,
        store_lane,
    )

# Both are in steps, and short enough that the numbers cannot leave their floating-point range.
RESCALE_EVERY = 32
LOGARITHM_EVERY = 256


@inline
def hermite_weights(s: float, step: float) -> tuple:
    """Weights of the cubic through two points and their slopes, a fraction s along."""
    rise = s * s * (3 - 2 * s)
    return 1 - rise, step * s * (1 - s) ** 2, rise, step * s * s * (s - 1)


@inline
def rk4_lanes(
    lanes: np.ndarray, count: int, h: float, start: tuple, middle: tuple, end: tuple
) -> None:
    whole, half, third, sixth = real(h), real(h / 2), real(h / 3), real(h / 6)
    for k in range(count):
        xi, xi_imag = lane_at(lanes, SIZE, k), lane_at(lanes, SIZE + 1, k)
        nu, pull = lane_at(lanes, SIZE + 2, k), lane_at(lanes, SIZE + 3, k)
        y = load_lane(lanes, k)
        k1 = master_rates(y, start, xi, xi_imag, nu, pull)
        k2 = master_rates(add_scaled(y, half, k1), middle, xi, xi_imag, nu, pull)
        k3 = master_rates(add_scaled(y, half, k2), middle, xi, xi_imag, nu, pull)
        k4 = master_rates(add_scaled(y, whole, k3), end, xi, xi_imag, nu, pull)
        y = add_scaled(add_scaled(y, sixth, k1), third, k2)
        store_lane(lanes, k, add_scaled(add_scaled(y, third, k3), sixth, k4))


@inline
def rescale(lanes: np.ndarray, count: int, stretch: np.ndarray) -> None:
    """Bring x and b back to unit size, and multiply the factor into `stretch`."""
    for k in range(count):
        size = real(0)
        for row in range(SIZE - 1):
            size += abs(lane_at(lanes, row, k))
        shrink = real(1) / size
        for row in range(SIZE - 1):
            lanes[np.uint64(row * LANES + k)] *= shrink
        stretch[k] /= shrink


@inline
def collect(count: int, stretch: np.ndarray, growth: np.ndarray) -> None:
    for k in range(count):
        growth[k] += math.log(stretch[k])
        stretch[k] = 1.0


@kernel(f"void({REAL}[::1], i8, f8[::1], f8[::1], f8[:, ::1], f8, i8, f8[:, ::1], f8)")
def advance(
    lanes: np.ndarray,
    count: int,
    stretch: np.ndarray,
    growth: np.ndarray,
    path: np.ndarray,
    step: float,
    substeps: int,
    parameters: np.ndarray,
    output_scale: float,
) -> None:
    """Carry the lanes along `path`, adding the logarithm of each one's growth to `growth`."""
    p, share, taken = parameters_in(parameters, 0), 1 / substeps, 0
    a = state_in(path, 0)
    da, start = rates(a, p), coefficients(a, p, output_scale)
    for i in range(1, len(path)):
        b = state_in(path, i)
        db = rates(b, p)
        for s in range(substeps):
            x = blend(hermite_weights((s + 0.5) * share, step), a, da, b, db)
            middle = coefficients(x, p, output_scale)
            x = blend(hermite_weights((s + 1) * share, step), a, da, b, db)
            end = coefficients(x, p, output_scale)
            rk4_lanes(lanes, count, step * share, start, middle, end)
            start, taken = end, taken + 1
            is_last = i == len(path) - 1 and s == substeps - 1
            if taken % RESCALE_EVERY == 0 or is_last:
                rescale(lanes, count, stretch)
                if taken % LOGARITHM_EVERY == 0 or is_last:
                    collect(count, stretch, growth)
        a, da = b, db
