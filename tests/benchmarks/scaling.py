"""Time and memory when the duration, the grid or the network grows tenfold."""

import functools
import tracemalloc

import networkx as nx
import numpy as np

import adaptsync_helpers as ah
from tests.zoo import LEAST_SQUARES

from .measure import figure, heading, paragraph, table, timed


def cases(osc):
    """For each name, the smaller size and the work as a function of the size."""
    xi, orbits, pair = np.linspace(0, 10, 200), ah.periodic_orbits(osc, 2), ah.Network.pair()

    networks = {n: ah.Network(nx.random_regular_graph(4, n, seed=0)) for n in (2000, 20_000)}

    def nu(points):
        return np.linspace(0.5, 2, points // len(xi))[:, None]

    def gamma(points):
        return np.linspace(1.5, 3.5, points)

    return {
        "`msf`, duration": (100_000, lambda n: ah.msf(osc, xi, 2.0, duration=n)),
        "`msf`, points": (4000, lambda n: ah.msf(osc, xi, nu(n), duration=1e3)),
        "`msf` on orbits, points": (4000, lambda n: ah.msf(osc, xi, nu(n), orbits=orbits)),
        "`msf` with a reader's law, points": (
            4000,
            lambda n: ah.msf(osc, xi, law=LEAST_SQUARES.replace(nu=nu(n)), duration=1e3),
        ),
        "`simulate` with a reader's law, duration": (
            100_000,
            lambda n: ah.simulate(osc, pair, 2.0, law=LEAST_SQUARES.replace(nu=0.3), duration=n),
        ),
        "`classify`, duration": (10_000, lambda n: ah.classify(osc, gamma(128), 0.3, duration=n)),
        "`classify`, points": (128, lambda n: ah.classify(osc, gamma(n), 0.3, duration=1e4)),
        "`simulate`, duration": (100_000, lambda n: ah.simulate(osc, pair, 2.0, 0.3, duration=n)),
        "`simulate`, nodes": (
            2000,
            lambda n: ah.simulate(osc, networks[n], 2.0, 0.3, duration=20, interval=1),
        ),
    }


def measure(work):
    """Seconds, the peak of memory allocated, and the bytes in the result."""
    tracemalloc.start()
    _, result = timed(work)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    held = sum(value.nbytes for value in vars(result).values() if isinstance(value, np.ndarray))
    return timed(work, 2)[0], most / 1e6, held / 1e6


def rows():
    for name, (size, work) in cases(ah.rossler()).items():
        work(size)  # compiles
        small, large = (measure(functools.partial(work, n)) for n in (size, 10 * size))
        spans = [f"{figure(a)} to {figure(b)}" for a, b in zip(small, large, strict=True)]
        yield f"{name} from {size:,}", spans[0], f"{large[0] / small[0]:.1f}", *spans[1:]


def report():
    heading("Ten times the work")
    paragraph("One core. Memory is the peak that the call allocates, by `tracemalloc`.")
    table(["What grows", "Time (s)", "Ratio", "Memory (MB)", "Result (MB)"], rows())
