"""Template: the full nonlinear network (Eqs. 1, 2, 7, 8 and 15), with a loop over the nodes.

A row of `x` is one node: its states, then p and q. A node with nu = 0 keeps its gain fixed.
"""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .generated import (
        SIZE,
        add_scaled,
        kernel,
        load_row,
        node_rates,
        output,
        parameters_in,
        store_row,
    )

RK4_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
RK4_REACH = (0.5, 0.5, 1.0, 0.0)


@kernel(
    "i8(f8[:, ::1], i8, f8, i8, f8[:, ::1], f8[::1], f8[::1], f8, i8[::1], i8[::1], f8[::1],"
    " f8[:, ::1], f8[:, :, ::1], f8, i8, f8[::1], f8[:, :, ::1])"
)
def advance(
    x: np.ndarray,
    first_step: int,
    h: float,
    steps: int,
    parameters: np.ndarray,
    gamma: np.ndarray,
    nu: np.ndarray,
    phi: float,
    row_starts: np.ndarray,
    senders: np.ndarray,
    weights: np.ndarray,
    drift: np.ndarray,
    kicks: np.ndarray,
    escape: float,
    stride: int,
    peaks: np.ndarray,
    record: np.ndarray,
) -> int:
    """Take `steps` steps. Return the number of the step at which the run diverged, or -1.

    `drift` holds the links' factors at each half step and `kicks` the noise at each half step;
    either may be empty. `record` takes every `stride`-th state, and `peaks` the widest spread
    of the outputs since the one before.
    """
    nodes = len(x)
    stage, total, sent = x.copy(), x.copy(), np.empty(nodes)
    link_stride = 1 if drift.shape[1] > 1 else 0
    slot, left = first_step // stride + 1, stride - first_step % stride
    for step in range(steps):
        for i in range(nodes):
            if len(kicks):  # half the noise goes before the step, and half after it
                for j in range(SIZE - 2):
                    x[i, j] += kicks[2 * step, i, j]
            y = load_row(x, i)
            store_row(stage, i, y)
            store_row(total, i, y)
        for s in range(4):
            moment = 2 * step + (s + 1) // 2
            for i in range(nodes):
                sent[i] = output(load_row(stage, i), parameters_in(parameters, i))
            for i in range(nodes):
                r = 0.0
                for link in range(row_starts[i], row_starts[i + 1]):
                    factor = drift[moment, link * link_stride] if len(drift) else 1.0
                    r += weights[link] * factor * sent[senders[link]]
                p = parameters_in(parameters, i)
                k = node_rates(load_row(stage, i), p, r, gamma[i], nu[i], phi)
                store_row(total, i, add_scaled(load_row(total, i), h * RK4_WEIGHTS[s], k))
                store_row(stage, i, add_scaled(load_row(x, i), h * RK4_REACH[s], k))
        lowest, highest = np.inf, -np.inf
        for i in range(nodes):
            store_row(x, i, load_row(total, i))
            for j in range(SIZE - 2):
                if len(kicks):
                    x[i, j] += kicks[2 * step + 1, i, j]
                if not abs(x[i, j]) < escape:  # true for NaN too
                    return first_step + step + 1
            value = output(load_row(x, i), parameters_in(parameters, i))
            if not abs(value) < np.inf:
                return first_step + step + 1
            lowest, highest = min(lowest, value), max(highest, value)
        peaks[slot] = max(peaks[slot], highest - lowest)
        left -= 1
        if left == 0:
            for i in range(nodes):
                for j in range(SIZE):
                    record[slot, i, j] = x[i, j]
            slot, left = slot + 1, stride
    return -1
