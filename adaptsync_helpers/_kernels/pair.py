"""Template: many independent sender and receiver pairs (Eq. 21), one in each SIMD lane.

The rows of `lanes` are the sender's states, the receiver's, p and q, then gamma, nu, phi, the
lane's own step, and the largest gap between the two outputs so far.
"""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .generated import (
        LANES,
        SIZE,
        add_scaled,
        kernel,
        lane_at,
        load_lane,
        output_gap,
        pair_rates,
        parameters_in,
        rk4_sum,
        store_lane,
    )


@kernel("void(f8[::1], i8, i8, f8[:, ::1])")
def advance(lanes: np.ndarray, count: int, steps: int, parameters: np.ndarray) -> None:
    sender, receiver = parameters_in(parameters, 0), parameters_in(parameters, 1)
    for _ in range(steps):
        for k in range(count):
            gamma, nu = lane_at(lanes, SIZE, k), lane_at(lanes, SIZE + 1, k)
            phi, h = lane_at(lanes, SIZE + 2, k), lane_at(lanes, SIZE + 3, k)
            half, third, sixth = h * 0.5, h * (1 / 3), h * (1 / 6)
            x = load_lane(lanes, k)
            k1 = pair_rates(x, sender, receiver, gamma, nu, phi)
            k2 = pair_rates(add_scaled(x, half, k1), sender, receiver, gamma, nu, phi)
            k3 = pair_rates(add_scaled(x, half, k2), sender, receiver, gamma, nu, phi)
            k4 = pair_rates(add_scaled(x, h, k3), sender, receiver, gamma, nu, phi)
            x = rk4_sum(x, sixth, third, k1, k2, k3, k4)
            store_lane(lanes, k, x)
            # A NaN is dropped here but stays in the states, where the caller looks for it.
            gap, peak = output_gap(x, sender, receiver), lane_at(lanes, SIZE + 4, k)
            lanes[np.uint64((SIZE + 4) * LANES + k)] = gap if gap > peak else peak
