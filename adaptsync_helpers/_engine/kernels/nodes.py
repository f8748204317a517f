"""Template: the rates of a whole network (Eqs. 1 and 2), and arithmetic on its states.

A network's state is too long for a tuple. It is (work, slot): a row for each node, in work[slot].
Each result goes in the slot after its argument's, so that a step allocates nothing.
"""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .generated import (
        SIGNALS,
        SIZE,
        free_rates,
        inline,
        node_in,
        node_rates,
        node_settings_in,
        output,
        signals_in,
        store_row,
    )  # fmt: skip

index = np.uint64  # an unsigned index spares numba's test for a negative one


@inline
def rates(x: tuple, network: tuple, moment: int) -> tuple:
    (work, slot), (settings, row_starts, senders, weights, drift, sent, received) = x, network
    states, result = work[slot], work[slot + 1]
    for i in range(index(len(states))):
        signals = output(node_in(states, i), node_settings_in(settings, i))
        for j in range(SIGNALS):
            sent[i, j] = signals[j]
    for i in range(index(len(states))):
        first, last = index(row_starts[i]), index(row_starts[i + index(1)])
        for j in range(SIGNALS):
            r = 0.0
            for link in range(first, last):
                factor = drift[moment, link if drift.shape[1] > 1 else index(0)]
                r += weights[link] * factor * sent[index(senders[link]), j]
            received[0, j] = r
        y, own = node_in(states, i), node_settings_in(settings, i)
        k = node_rates(y, own, signals_in(received, 0)) if first < last else free_rates(y, own)
        store_row(result, i, k)
    return work, slot + 1


@inline
def add_scaled(x: tuple, h: float, k: tuple) -> tuple:
    work, slot = k
    for i in range(index(work.shape[1])):
        for j in range(SIZE):
            work[slot + 1, i, j] = work[x[1], i, j] + h * work[slot, i, j]
    return work, slot + 1


@inline
def add_pairs(x: tuple, a: float, k: tuple, m: tuple, b: float, n: tuple, o: tuple) -> tuple:
    """x + a (k + m) + b (n + o), in place."""
    work, slot = x
    for i in range(index(work.shape[1])):
        for j in range(SIZE):
            first = work[k[1], i, j] + work[m[1], i, j]
            work[slot, i, j] += a * first + b * (work[n[1], i, j] + work[o[1], i, j])
    return x
