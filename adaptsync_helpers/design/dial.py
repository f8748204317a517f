"""The parameter of a law that a chapter varies, and example points in its plane."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from ..dynamics.attractors import attractor
from ..dynamics.coupling import coupling_of
from ..dynamics.invariant import invariant_sets
from ..model.choice import chosen_law
from ..model.law import Law, with_idle_parameter
from ..model.oscillator import Oscillator
from ..simulation.protocol import classify
from ..stability.master_stability import msf
from ..stability.ranges import regime

_GREEK = {"nu": "ν", "phi": "φ", "eta": "η"}
_CLEARLY = 0.01  # in units of the tempo
_TRIED_FOR_BURSTS = 48


class Dial:
    """One parameter of a law, to turn. `dial(values)` is the law there, and None a fixed gain.

    It takes the parameter `name`, or failing that the law's first. `unit` is the scale for its
    values: the oscillator's tempo for nu, and the law's own value for any other. `symbol` and
    `label` are for figures.
    """

    def __init__(self, osc: Oscillator, law: Law, name: str = "nu") -> None:
        law = chosen_law(law, None, None, single=True)
        if not law.parameters:
            print(f"The law {law.name} has no parameter, so nothing below changes with {name}.")
            law = with_idle_parameter(law, name)
        elif name not in law.parameters:
            missing, name = name, next(iter(law.parameters))
            print(f"The law {law.name} has no {missing}, so the figures vary its {name}.")
        self._osc, self._law, self.name, self.symbol = osc, law, name, _GREEK.get(name, name)
        self.unit = attractor(osc).tempo if name == "nu" else law.parameters[name] or 1.0
        self.label = f"{'forgetting rate' if name == 'nu' else 'parameter'} {self.symbol}"

    def __call__(self, values: ArrayLike | None) -> Law:
        return chosen_law(None if values is None else self._law.replace(**{self.name: values}))

    def __repr__(self) -> str:
        return f"<Dial: {self.name} of {self._law!r}, in units of {self.unit:g}>"

    def describe(self, value: float | None) -> str:
        """A value in words, for a legend."""
        return "no adaptation" if value is None else f"{self.symbol} = {value:.3g}"

    def example(self, wanted: str, gamma: float, value: float) -> tuple[float, float]:
        """The point (gamma, value) if a pair is in that regime there, or else the nearest that is.

        It says so if the point moves, or if the regime is nowhere to be found. Of bubbling points
        it prefers one at which a 0.1% mismatch is seen to cause a burst.
        """
        if wanted not in ("stable", "bubbling", "unstable"):
            raise ValueError(f"The regime is {wanted!r}. Choose stable, bubbling or unstable.")
        if regime(self._osc, gamma, law=self(value)) == wanted and wanted != "bubbling":
            return gamma, value
        points, typical, worst = self._map
        synchronizes, asked = typical < -_CLEARLY, np.array([[gamma], [value]])
        fits = {
            "stable": synchronizes & (worst < -_CLEARLY),
            "bubbling": synchronizes & (worst > 0),
            "unstable": typical > _CLEARLY,
        }[wanted]
        if not fits.any():
            instead = synchronizes if wanted == "stable" and synchronizes.any() else None
            use = "it stays where it is" if instead is None else "it is one that synchronizes"
            print(f"No point of this map is clearly {wanted}, so the example is not: {use}.")
            if instead is None:
                return gamma, value
            fits = instead
        distances = np.abs(np.log(points[:, fits] / np.maximum(asked, 1e-300))).sum(axis=0)
        near = points[:, fits][:, distances.argsort()[:_TRIED_FOR_BURSTS]]
        if wanted == "bubbling":
            if regime(self._osc, gamma, law=self(value)) == wanted:
                near = np.hstack([asked, near])
            near = self._bursting_first(near)
        if (point := (float(near[0, 0]), float(near[1, 0]))) != (gamma, value):
            print(f"The {wanted} example moves to γ = {point[0]:.3g}, {self.describe(point[1])}.")
        return point

    def _bursting_first(self, points: np.ndarray) -> np.ndarray:
        mismatch = {name: 1e-3 for name, value in self._osc.parameters.items() if value}
        if not mismatch:
            return points
        trial = {
            "mismatch": dict([next(iter(mismatch.items()))]),
            "duration": 3 * attractor(self._osc).duration,
        }
        labels = classify(self._osc, points[0], law=self(points[1]), **trial).labels  # type: ignore[arg-type]
        if "bubbling" not in labels:
            print("Theory finds bubbling, but no trial run burst: its worst orbit is seldom met.")
        return points[:, np.argsort(labels != "bubbling", kind="stable")]

    @functools.cached_property
    def _map(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A wide grid of points, and the typical and the worst M at each, in units of the tempo."""
        found = attractor(self._osc)
        gammas = coupling_of(self._osc).xi_unit * np.geomspace(0.05, 60, 24)
        points = np.reshape(np.meshgrid(gammas, self.unit * np.geomspace(0.02, 5, 9)), (2, -1))
        points = np.vectorize(lambda x: float(f"{x:.2g}"))(points)
        M = functools.partial(msf, self._osc, points[0], law=self(points[1]))
        typical, worst = M(duration=found.duration / 4), M(orbits=invariant_sets(self._osc))
        return points, typical.value / found.tempo, worst.value / found.tempo
