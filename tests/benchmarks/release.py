"""The same work on this checkout and on the first release, each in a fresh process."""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from .measure import figure, heading, paragraph, table

ROOT, RELEASE, ROUNDS = Path(__file__).parents[2], "3e0b10c", 2
WORK = """
import json, time
import joblib, numpy as np
import adaptsync_helpers as ah

def rossler(u, v, w, a=0.2, b=0.2, c=7.0):
    return -v - w, u + a * v, b + (u - c) * w

start = time.perf_counter()
osc = ah.Oscillator(rossler, start=(1, 1, 0), output="u", drive="u")
net = ah.Network([[0, 1, 1], [1, 0, 2], [1, 2, 0]])
found = ah.assess(osc, net, nu=0.3)
ah.simulate(osc, net, found.gamma, nu=0.3, drift=ah.Drift.independent(net))
seconds = {"the README's example, empty cache": time.perf_counter() - start}

def pair(**conditions):
    return lambda: ah.simulate(osc, ah.Network.pair(), 2.0, 0.3, duration=3e4, **conditions)

def network(links, duration):
    return lambda: ah.simulate(osc, ah.Network(links), 2.0, 0.3, duration=duration)

xi, orbits = np.linspace(0, 10, 256), ah.periodic_orbits(osc)
works = {
    "`msf`, 256 points": lambda: [ah.msf(osc, xi, 2.0, seed=seed) for seed in range(3)],
    "`msf` on orbits, 2,560 points": lambda: ah.msf(osc, xi, xi[1:100:10, None], orbits=orbits),
    "`classify`, 64 points": lambda: ah.classify(osc, xi[40:104], 0.3, duration=1e4),
    "`simulate`, a pair with mismatch": pair(mismatch={"a": 0.01}),
    "`simulate`, a pair with drift": pair(drift=0.2),
    "`simulate`, a pair with noise": pair(noise=1e-4),
    "`simulate`, a mutual pair": network([[0, 1], [1, 0]], 3e4),
    "`simulate`, 10 nodes, all linked": network(1 - np.eye(10), 3e3),
}
with joblib.parallel_config(n_jobs=1):
    for name, work in [*works.items()] * 6:
        start = time.process_time()
        work()
        seconds[name] = min(seconds.get(name, np.inf), time.process_time() - start)
print(json.dumps(seconds))
"""


def measure(folder):
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"ADAPTSYNC_CACHE": cache, "PYTHONPATH": str(folder)}
        command = [sys.executable, "-c", WORK]
        run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return json.loads(run.stdout)


def report():
    heading("Against the first release")
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        command = ["git", "archive", "-o", archive, RELEASE, "adaptsync_helpers"]
        if subprocess.run(command, cwd=ROOT).returncode:
            return paragraph(f"Left out: this clone lacks commit {RELEASE}.")
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        rounds = [(measure(folder), measure(ROOT)) for _ in range(ROUNDS)]
    paragraph(f"""
        Rössler and the paper's law, on commit {RELEASE} and on this checkout in turn. The first row
        is by the clock, on all cores. The others are processor time on one core, at best.""")
    rows = []
    for name in rounds[0][0]:
        then, now = (min(each[side][name] for each in rounds) for side in (0, 1))
        rows.append((name, figure(then), figure(now), f"{then / now:.2f}"))
    table(["Work", "Release (s)", "Now (s)", "Times as fast"], rows)
