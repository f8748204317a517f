"""How long Ctrl-C takes to stop work that would run for hours."""

import signal
import threading
import time

import networkx as nx
import numpy as np

import adaptsync_helpers as ah

from .measure import heading, paragraph, table

DELAYS = (0.4, 0.7, 1.1)


def latency(work, delay):
    """Seconds from the signal until the prompt is back, and until every thread has stopped."""
    before, pressed = set(threading.enumerate()), []

    def press():
        pressed.append(time.perf_counter())
        signal.raise_signal(signal.SIGINT)

    threading.Timer(delay, press).start()
    try:
        work()
    except KeyboardInterrupt:
        prompt = time.perf_counter()
    else:
        raise RuntimeError("The work ended before Ctrl-C.")
    for thread in set(threading.enumerate()) - before:
        thread.join()
    return prompt - pressed[0], time.perf_counter() - pressed[0]


def rows():
    osc, xi, nu = ah.rossler(), np.linspace(0, 22, 200), np.linspace(0.06, 6, 1000)[:, None]
    orbits, large = ah.periodic_orbits(osc), ah.Network(nx.random_regular_graph(4, 10**5, seed=0))
    pair, ring = ah.Network.pair(), ah.Network(nx.cycle_graph(3))
    ah.msf(osc, [3.0, 1e4], 2.0, duration=10), ah.msf(osc, 3.0, orbits=orbits)  # these compile
    ah.classify(osc, 2.0), ah.simulate(osc, pair, 2.0), ah.simulate(osc, ring, 2.0)
    for name, work in {
        "`msf`, a map": lambda: ah.msf(osc, xi, nu, duration=1e8),
        "`msf`, xi up to 100,000": lambda: ah.msf(osc, np.linspace(6e4, 1e5, 256), 2.0),
        "`msf` on orbits": lambda: ah.msf(osc, xi, nu, orbits=orbits),
        "`classify`": lambda: ah.classify(osc, xi, nu[::10], duration=1e8),
        "`simulate`, a pair": lambda: ah.simulate(osc, pair, 2.0, 0.3, duration=1e9),
        f"`simulate`, {large.size:,} nodes": lambda: ah.simulate(osc, large, 2.0, 0.3),
    }.items():
        worst = np.max([latency(work, delay) for delay in DELAYS], axis=0)
        yield name, *(f"{seconds:.3f}" for seconds in worst)


def report():
    heading("Ctrl-C")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start deaf to it
    paragraph(f"The longest wait in {len(DELAYS)} trials, on all cores.")
    table(["Work", "Prompt returns (s)", "Threads have stopped (s)"], rows())
