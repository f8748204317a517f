"""Put laws side by side: where each is stable, and how well it follows a drift."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._engine import validate
from .._engine.display import Result
from .._engine.progress import Pulse
from .._engine.sweep import sweep
from ..dynamics.attractors import attractor
from ..dynamics.synchrony import NoMasterEquation
from ..model.choice import chosen_law
from ..model.drift import Drift, DriftLike
from ..model.law import Law
from ..model.oscillator import Oscillator
from ..network import Network
from ..simulation.bursts import find_bursts
from ..simulation.run import mean_error, simulate
from ..stability.master_stability import InvariantSet
from ..stability.ranges import Ranges
from .assessment import assess

# In units of 1 / tempo. For Rössler, a capture lasts two periods of the drift of Eq. 23.
_LULL, _CAPTURE = 100, 2000


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """What `compare` found. In a notebook it displays as a table and a figure.

    `typical` and `high_quality` hold each law's ranges of gamma, as in `assess`. They are None for
    a law that has no M on this network, and `notes` says why. The arrays have a row for each law
    and a column for each run: the mean of E over time, its peak, the number of bursts, and whether
    the run was captured. A run that diverged has infinite errors, and counts as captured.
    """

    names: tuple[str, ...]
    gamma: np.ndarray
    typical: tuple[Ranges | None, ...]
    high_quality: tuple[Ranges | None, ...]
    mean_error: np.ndarray
    peak_error: np.ndarray
    bursts: np.ndarray
    captured: np.ndarray
    duration: float
    threshold: float
    notes: tuple[str, ...] = field(repr=False)
    # The package sets this, since the figures come above the numerics.
    report: ClassVar[Callable[[Comparison], str]]

    def _repr_html_(self) -> str:
        return self.report()


def compare(
    osc: Oscillator,
    network: Network,
    laws: Iterable[Law] | Mapping[str, Law],
    drift: DriftLike = None,
    *,
    gamma: ArrayLike | None = None,
    duration: float | None = None,
    runs: int = 8,
    threshold: float = 0.5,
    orbits: Iterable[InvariantSet] | None = None,
    seed: int = 0,
) -> Comparison:
    """Assess each law, and simulate it `runs` times under the drift, from `seed` onward.

    `laws` is a list, or maps a name to each. `drift` is as in `simulate`. By default it is Eq. 23
    in the oscillator's own time, and independent for each link if there are several. `gamma` is one
    coupling or one for each law, by default the one that `assess` recommends.

    A burst is an episode with E over `threshold`, which should lie above the gain's lag. A run is
    captured if E keeps passing 1 for 2,000 units of 1 / tempo.
    """
    network, found = Network(network), attractor(osc)
    given = (
        [laws] if isinstance(laws, Law) else laws.values() if isinstance(laws, Mapping) else laws
    )
    rivals = [chosen_law(law, single=True) for law in given]
    if not rivals:
        raise ValueError("There are no laws to compare. Give a list, such as [laws.paper(0.3)].")
    names = tuple(map(str, laws if isinstance(laws, Mapping) else rivals))
    gammas = np.full(len(rivals), np.nan) if gamma is None else validate.finite("gamma", gamma)
    if gammas.shape not in ((), (len(rivals),)):
        raise ValueError(f"Give one gamma, or one for each of the {len(rivals)} laws.")
    gammas, threshold = gammas * np.ones(len(rivals)), validate.positive("threshold", threshold)
    runs, seed = validate.whole("runs", runs, 2), validate.whole("seed", seed, 0)
    duration = 2 * found.duration if duration is None else validate.positive("duration", duration)
    if drift is None:
        drift = Drift(period=1000 / found.tempo)
        if network.adjacency.nnz > 1:  # a drift that all links share would leave the nodes alike
            drift = Drift.independent(network, period=1000 / found.tempo, seed=seed)

    sets, ranges, notes = None if orbits is None else list(orbits), [], []
    for i, (name, law) in enumerate(zip(names, rivals, strict=True)):
        try:
            verdict = assess(osc, network, law=law, orbits=sets, seed=seed)
            ranges.append((verdict.typical, verdict.high_quality))
            advised, why = verdict.gamma, verdict.reason
        except NoMasterEquation as error:
            ranges.append((None, None))  # type: ignore[arg-type]
            notes.append(f"{name}: {error}")
            advised, why = None, str(error)
        if np.isnan(gammas[i]):
            if advised is None:
                raise ValueError(f"No coupling can be advised for {name}, so give gamma=. {why}")
            gammas[i] = advised

    shared = osc, network, drift, duration, threshold
    tasks = [
        (*shared, *pair, seed + n) for pair in zip(rivals, gammas, strict=True) for n in range(runs)
    ]
    scores = np.reshape(sweep(_score, tasks, "Comparing laws", None), (len(rivals), runs, 4))
    mean, peak, bursts, captured = scores.transpose(2, 0, 1)
    typical, high_quality = zip(*ranges, strict=True)
    results = mean, peak, bursts.astype(int), captured > 0
    return Comparison(
        names, gammas, typical, high_quality, *results, duration, threshold, tuple(notes)
    )


def _score(
    osc: Oscillator,
    network: Network,
    drift: DriftLike,
    duration: float,
    threshold: float,
    law: Law,
    gamma: float,
    seed: int,
    pulse: Pulse,
) -> np.ndarray:
    pulse()
    tempo = attractor(osc).tempo
    interval = min(duration / 200, max(duration / 5000, 5 / tempo), _LULL / tempo / 4)
    run = simulate(
        osc, network, gamma, law=law, duration=duration, seed=seed, drift=drift, interval=interval
    )
    bursts, apart = (find_bursts(run, level, _LULL / tempo) for level in (threshold, 1.0))
    is_captured = run.diverged or (apart.end - apart.start >= _CAPTURE / tempo).any()
    return np.array([mean_error(osc, run), run.error.max(), len(bursts), is_captured])
