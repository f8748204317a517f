"""Helpers for the adaptsync notebooks.

The numerics are exported here. Figures and widgets are in `plots` and `controls`, which are
imported on their own, so that a script or a cluster worker never loads matplotlib or ipywidgets.
"""

from .assessment import Assessment, assess
from .attractors import Attractor, Trajectory, attractor, trajectory
from .bursts import Bursts, find_bursts
from .checks import Checker
from .drift import Drift
from .growth import Growth, growth_rate
from .invariant import Equilibrium, equilibria, invariant_sets
from .master_stability import MSF, msf
from .network import Network
from .orbits import Orbit, Piercings, periodic_orbits, piercings
from .oscillator import Oscillator
from .protocol import Classification, classify
from .ranges import regime, stable_ranges, synchronizability
from .response import mismatch_response
from .simulation import Run, simulate
from .systems import chen, chua, hindmarsh_rose, lorenz, rossler
from .tuning import Tuning, tune

__all__ = [
    "Assessment",
    "Attractor",
    "Bursts",
    "Checker",
    "Classification",
    "Drift",
    "Equilibrium",
    "Growth",
    "MSF",
    "Network",
    "Orbit",
    "Oscillator",
    "Piercings",
    "Run",
    "Trajectory",
    "Tuning",
    "assess",
    "attractor",
    "chen",
    "chua",
    "classify",
    "equilibria",
    "find_bursts",
    "growth_rate",
    "hindmarsh_rose",
    "invariant_sets",
    "lorenz",
    "mismatch_response",
    "msf",
    "periodic_orbits",
    "piercings",
    "regime",
    "rossler",
    "simulate",
    "stable_ranges",
    "synchronizability",
    "trajectory",
    "tune",
]
