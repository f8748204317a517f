"""Template: many independent sender and receiver pairs (Eq. 21), one in each SIMD lane.

The rows of `lanes` are the sender's states, the receiver's, p and q, then gamma, nu, phi, the
lane's own step, and the largest gap between the two outputs so far.
"""

import math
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

STATES = SIZE // 2 - 1
PEAK = SIZE + 4
STEPS_PER_LOOK = 1000
LOCKED = 1e-14  # a separation this small is mostly round-off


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
            gap, peak = output_gap(x, sender, receiver), lane_at(lanes, PEAK, k)
            lanes[np.uint64(PEAK * LANES + k)] = gap if gap > peak else peak


@kernel("void(f8[::1], i8, i8, f8[:, ::1], f8[::1], f8, f8, f8[:, ::1])")
def advance_held_apart(
    lanes: np.ndarray,
    count: int,
    steps: int,
    parameters: np.ndarray,
    units: np.ndarray,
    displacement: float,
    threshold: float,
    ledger: np.ndarray,
) -> None:
    """Advance, and at each look scale a separation that has shrunk back up to `displacement`.

    `ledger` has a row for each run: the logarithm of the factor applied so far, that of the true
    separation, the looks in a row with a gap over `threshold`, and the largest gap in this call.
    """
    p, q = 2 * STATES * LANES, (2 * STATES + 1) * LANES
    for first in range(0, steps, STEPS_PER_LOOK):
        advance(lanes, count, min(STEPS_PER_LOOK, steps - first), parameters)
        for k in range(len(ledger)):
            gap, lanes[PEAK * LANES + k] = lane_at(lanes, PEAK, k), 0.0
            ledger[k, 2] = ledger[k, 2] + 1 if gap > threshold else 0.0
            ledger[k, 3] = max(ledger[k, 3], gap) if first else gap
            size = abs(lanes[p + k] / lanes[q + k] - 1)
            for j in range(STATES):
                apart = abs(lane_at(lanes, STATES + j, k) - lane_at(lanes, j, k)) / units[j]
                size = np.maximum(size, apart)  # which keeps a NaN
            if not size < np.inf:
                continue
            true_size = math.log(max(size, LOCKED)) - ledger[k, 0]
            debt = max(0.0, math.log(displacement) - true_size)
            ledger[k, 0], ledger[k, 1] = debt, true_size
            factor = 0.0 if size < LOCKED else math.exp(true_size + debt) / size
            lanes[p + k] = lanes[q + k] + factor * (lanes[p + k] - lanes[q + k])
            for j in range(STATES):
                sender, receiver = lane_at(lanes, j, k), lane_at(lanes, STATES + j, k)
                apart = displacement * units[j] if size < LOCKED else factor * (receiver - sender)
                lanes[(STATES + j) * LANES + k] = sender + apart
    for k in range(len(ledger)):
        lanes[PEAK * LANES + k] = ledger[k, 3]
