"""Clocks and Markdown tables."""

import importlib
import os
import subprocess
import sys
import tempfile
import textwrap
import time

import joblib
import numpy as np


def timed(work, repeats=1, cores=1):
    """The shortest time of `work()`, and its result. On one core, the time is processor time."""
    clock, times = time.process_time if cores == 1 else time.perf_counter, []
    with joblib.parallel_config(n_jobs=cores):
        for _ in range(repeats):
            start = clock()
            result = work()
            times.append(clock() - start)
    return min(times), result


def timed_in_turn(works, rounds):
    """The shortest time of each. Taking turns, all meet the machine's quiet and busy spells."""
    return np.min([[timed(work)[0] for work in works] for _ in range(rounds)], axis=0)


def compile_time(statement):
    """What a small `statement` takes the first time beyond the second, with an empty cache."""
    script = f"""
import time
import adaptsync_helpers as ah
start = time.process_time()
{statement}
middle = time.process_time()
{statement}
print(2 * middle - start - time.process_time())
"""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"ADAPTSYNC_CACHE": cache}
        run = subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, check=True
        )
    return float(run.stdout)


def peer(name):
    """The module that drives a peer, or None if the peer is not installed."""
    try:
        return importlib.import_module(f".peer_{name}", __package__)
    except ModuleNotFoundError as error:
        paragraph(f'{error.name} is left out: install it with `pip install ".[peers]"`.')
        return None


def loosest(tolerances, error_at, allowed):
    """The loosest tolerance whose error is allowed, or failing that the tightest."""
    ordered = sorted(tolerances, reverse=True)
    return next((tolerance for tolerance in ordered if error_at(tolerance) <= allowed), ordered[-1])


def figure(value):
    """Three significant digits, and no exponent."""
    return f"{float(f'{value:.3g}'):,g}" if value < 1e6 else f"{value:,.0f}"


def heading(text):
    print(f"## {text}\n", flush=True)


def paragraph(text):
    print(textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False) + "\n", flush=True)


def table(columns, rows):
    """Print each row as it arrives."""
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print(flush=True)
