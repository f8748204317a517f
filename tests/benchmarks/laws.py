"""Tune the paper's family and the tracker with equal effort: python -m tests.benchmarks.laws

It prints the tables of docs/laws.md.
"""

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc, sem

import adaptsync_helpers as ah
from adaptsync_helpers import plots
from adaptsync_helpers._engine import progress

OSC, PAIR = ah.rossler(), ah.Network.pair()
POPULATION, GENERATIONS, TUNING_SEEDS, TUNING_DURATION = 20, 20, (100, 101), 1e4
# gamma, nu, the gain's mean rate (2 - phi) nu, and the tracker's kappa nu. Where nu is small,
# phi then reaches far below zero, so the paper's law can be as quick as its rival.
BOX = np.log([(0.3, 30), (0.003, 10), (0.02, 20), (1e-4, 1)])
FAMILIES = {"paper": (ah.laws.paper(), 3), "tracker": (ah.laws.tracker(), 4)}


def setting(law, logs):
    """The coupling and the law at a point of the box, to three digits."""
    gamma, nu, *rates = np.exp(logs)
    gamma, *values = (float(f"{x:.3g}") for x in (gamma, nu, *np.divide(rates, nu)))
    values[1] = round(2 - values[1], 6)
    return gamma, law.replace(**dict(zip(law.parameters, values, strict=True)))


def peak(logs, law):
    gamma, law = setting(law, logs)
    options = {"law": law, "drift": ah.Drift(), "duration": TUNING_DURATION, "interval": 50}
    try:
        runs = [ah.simulate(OSC, PAIR, gamma, seed=seed, **options) for seed in TUNING_SEEDS]
    except ValueError:  # the gain runs away
        return 10.0
    return min(np.mean([run.error.max() for run in runs]), 10.0)


def search(law, dimensions, seed):
    box = BOX[:dimensions]
    first = qmc.scale(qmc.LatinHypercube(dimensions, seed=seed).random(POPULATION), *box.T)
    options = {"init": first, "maxiter": GENERATIONS - 1, "tol": 0, "polish": False, "seed": seed}
    found = differential_evolution(peak, box, (law,), **options)
    assert found.nfev == POPULATION * GENERATIONS
    return found.fun, *setting(law, found.x)
