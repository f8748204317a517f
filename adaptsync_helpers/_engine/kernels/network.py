"""Template: the full nonlinear network (Eqs. 1, 2, 7, 8 and 15).

A row of `x` is one node: its states, then p and q. A node with nu = 0 keeps its gain fixed.
Two nodes, the case that is run longest, are compiled apart, so that a step stays in registers.
"""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .generated import (
        SIZE,
        TWO_NODES,
        add_scaled,
        inline,
        kernel,
        load_row,
        node_rates,
        output,
        parameters_in,
        rk4_sum,
        store_row,
    )

RK4_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
RK4_REACH = (0.5, 0.5, 1.0, 0.0)
index = np.uint64  # an unsigned index spares numba's test for a negative one


@inline
def link_factor(drift: np.ndarray, moment: int, link: int) -> float:
    if not len(drift):
        return 1.0
    return drift[index(moment), link if drift.shape[1] > 1 else index(0)]


@inline
def find_link(wiring: tuple, receiver: int, sender: int) -> tuple:
    """The link's weight and its number. A missing link has weight zero."""
    row_starts, senders, weights = wiring
    weight, number = 0.0, 0
    for link in range(row_starts[receiver], row_starts[receiver + 1]):
        if senders[link] == sender:
            weight, number = weight + weights[link], link
    return weight, index(number)


@inline
def two_node_matrix(links: tuple, drift: np.ndarray, moment: int) -> tuple:
    return (
        links[0][0] * link_factor(drift, moment, links[0][1]),
        links[1][0] * link_factor(drift, moment, links[1][1]),
        links[2][0] * link_factor(drift, moment, links[2][1]),
        links[3][0] * link_factor(drift, moment, links[3][1]),
    )


@inline
def two_node_rates(a: tuple, b: tuple, A: tuple, settings: tuple) -> tuple:
    pa, pb, gamma_a, gamma_b, nu_a, nu_b, phi = settings
    Ha, Hb = output(a, pa), output(b, pb)
    return (
        node_rates(a, pa, A[0] * Ha + A[1] * Hb, gamma_a, nu_a, phi),
        node_rates(b, pb, A[3] * Hb + A[2] * Ha, gamma_b, nu_b, phi),
    )


@inline
def two_node_step(a: tuple, b: tuple, h: float, matrices: tuple, settings: tuple) -> tuple:
    start, middle, end = matrices
    a1, b1 = two_node_rates(a, b, start, settings)
    a2, b2 = two_node_rates(add_scaled(a, h / 2, a1), add_scaled(b, h / 2, b1), middle, settings)
    a3, b3 = two_node_rates(add_scaled(a, h / 2, a2), add_scaled(b, h / 2, b2), middle, settings)
    a4, b4 = two_node_rates(add_scaled(a, h, a3), add_scaled(b, h, b3), end, settings)
    return rk4_sum(a, h / 6, h / 3, a1, a2, a3, a4), rk4_sum(b, h / 6, h / 3, b1, b2, b3, b4)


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
    nodes = index(2 if TWO_NODES else len(x))
    if TWO_NODES:
        wiring = row_starts, senders, weights
        into_first = find_link(wiring, 0, 0), find_link(wiring, 0, 1)
        links = (*into_first, find_link(wiring, 1, 0), find_link(wiring, 1, 1))
        pa, pb = parameters_in(parameters, 0), parameters_in(parameters, 1)
        settings = pa, pb, gamma[0], gamma[1], nu[0], nu[1], phi
        end = two_node_matrix(links, drift, 0)
    else:
        stage, total = np.empty(x.shape), np.empty(x.shape)
        sent, received = np.empty(len(x)), np.empty(len(x))
    slot, left = first_step // stride + 1, stride - first_step % stride
    for step in range(steps):
        if len(kicks):  # half the noise goes before the step, and half after it
            for i in range(nodes):
                for j in range(SIZE - 2):
                    x[i, j] += kicks[2 * step, i, j]
        if TWO_NODES:
            start, middle = end, two_node_matrix(links, drift, 2 * step + 1)
            end = two_node_matrix(links, drift, 2 * step + 2)
            a, b = two_node_step(load_row(x, 0), load_row(x, 1), h, (start, middle, end), settings)
            store_row(x, 0, a)
            store_row(x, 1, b)
        else:
            for i in range(nodes):
                sent[i] = output(load_row(x, i), parameters_in(parameters, i))
            for s in range(4):
                moment = 2 * step + (s + 1) // 2
                for i in range(nodes):
                    r = 0.0
                    for link in range(index(row_starts[i]), index(row_starts[i + index(1)])):
                        strength = weights[link] * link_factor(drift, moment, link)
                        r += strength * sent[index(senders[link])]
                    received[i] = r
                for i in range(nodes):
                    p, old = parameters_in(parameters, i), load_row(x, i)
                    y, so_far = (load_row(stage, i), load_row(total, i)) if s else (old, old)
                    k = node_rates(y, p, received[i], gamma[i], nu[i], phi)
                    so_far = add_scaled(so_far, h * RK4_WEIGHTS[s], k)
                    if s == 3:
                        store_row(x, i, so_far)
                    else:
                        y = add_scaled(old, h * RK4_REACH[s], k)
                        store_row(total, i, so_far)
                        store_row(stage, i, y)
                        sent[i] = output(y, p)
        lowest, highest = np.inf, -np.inf
        for i in range(nodes):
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
                store_row(record[slot], i, load_row(x, i))
            slot, left = slot + 1, stride
    return -1
