"""Will this network synchronize, for which gamma, and will it bubble?"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from .._engine import validate
from .._engine.display import Result
from ..dynamics.attractors import attractor
from ..dynamics.coupling import coupling_of
from ..dynamics.invariant import invariant_sets
from ..model.choice import chosen_law
from ..model.law import Law
from ..model.oscillator import Oscillator
from ..model.scheme import PapersLaw
from ..network.graph import Network
from ..stability.master_stability import InvariantSet, msf
from ..stability.ranges import Ranges, default_xi_max, synchronizability
from ..stability.separation import common_row_sum
from .modes import Evaluate, Ray, intersect, limiting_mode, stable_gammas

_NAMES_SHOWN = 5


class Limit(NamedTuple):
    """At `gamma` the mode `alpha` turns unstable on `orbit`. None stands for a typical orbit."""

    gamma: float
    alpha: float | complex
    orbit: InvariantSet | None


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Result):
    """What `assess` found. In a notebook it displays as a report.

    `typical` holds the ranges of gamma in which the network synchronizes, and `high_quality` those
    in which it does not bubble either. `gamma` is the recommended value, or None: the middle of the
    widest high-quality range, or else of the widest typical one. It can be multiplied or divided
    by `margin` and stay in that range, whose ends are described in `limits`. `reason` says why a
    kind of synchrony is out of reach, and `notes` what the answer assumes.
    """

    typical: Ranges
    high_quality: Ranges
    gamma: float | None
    margin: float | None
    limits: tuple[Limit, ...] = field(repr=False)
    reason: str | None
    notes: tuple[str, ...] = field(repr=False)
    network: Network = field(repr=False)
    oscillator: Oscillator = field(repr=False)
    nu: float | None = field(repr=False)
    phi: float = field(repr=False)
    _picture: Picture | None = field(default=None, repr=False)
    law: Law | None = field(default=None, repr=False)
    # The package sets this, since the figures come above the numerics.
    report: ClassVar[Callable[[Assessment, Picture | None], str]]

    def _repr_html_(self) -> str:
        return self.report(self._picture)


class Picture(NamedTuple):
    """What the report needs to draw the modes on the stable region."""

    modes: np.ndarray
    typical: Evaluate
    worst: Evaluate
    typical_rays: list[Ray]
    worst_rays: list[Ray]


_Picture = Picture  # its name in pickles of format 1


def assess(
    osc: Oscillator,
    network: Network,
    nu: float | None = None,
    phi: float = 1.0,
    *,
    law: Law | None = None,
    orbits: Iterable[InvariantSet] | None = None,
    xi_max: float | None = None,
    duration: float | None = None,
    seed: int = 0,
) -> Assessment:
    """The ranges of gamma in which every transverse mode of the network is stable.

    The law is as in `msf`, but one that depends on the row sum k needs the same k at all nodes.
    `orbits` decide bubbling, and default to `invariant_sets(osc)`. By default the search in xi
    widens, up to a hundredfold, while the answer may lie further out; `xi_max` fixes its end.
    `duration` and `seed` are as in `msf`, but by default a close call gets ten times the duration.
    """
    network = network if isinstance(network, Network) else Network(network)
    law = chosen_law(law, nu, validate.number("phi", phi), single=True)
    nu, phi = law.parameters.values() if isinstance(law, PapersLaw) else (None, float(phi))
    result = functools.partial(Assessment, network=network, oscillator=osc, nu=nu, phi=phi, law=law)
    if obstacle := _obstacle(network, nu, phi):
        return result([], [], None, None, (), obstacle, ())

    modes, filled = _modes_of(network)
    k = common_row_sum(osc, law, network.row_sums)
    sets = invariant_sets(osc) if orbits is None else list(orbits)
    typical_m = functools.partial(msf, osc, law=law, row_sum=k, duration=duration, seed=seed)
    worst_m = functools.partial(msf, osc, law=law, row_sum=k, orbits=sets)
    reaches = [default_xi_max(osc, law=law, row_sum=k) * 10**power for power in range(3)]
    if xi_max is not None:
        reaches = [validate.positive("xi_max", xi_max)]

    typical, typical_rays, reach = _widening_search(typical_m, modes, filled, reaches)
    # Where a typical orbit is unstable the periodic ones do not matter.
    top = max((high for ray in typical_rays for _, high in ray.stable), default=reaches[0])
    if top < math.inf:
        reaches = [1.05 * top if not np.iscomplexobj(modes) else reach]
    worst, worst_rays, worst_reach = _widening_search(worst_m, modes, filled, reaches)
    high_quality = intersect(typical, worst)

    notes = _assumptions(network, filled, typical_rays + worst_rays)
    for kind, ranges, end in ("", typical, reach), (" of high quality", high_quality, worst_reach):
        if ranges and ranges[-1][1] == math.inf:
            notes.append(f"Stability{kind} lasts to ξ = {end:g}, and is assumed to last beyond.")
    picture = Picture(modes, typical_m, worst_m, typical_rays, worst_rays)
    if not typical:
        reason = _why_not("synchrony", "s_t", modes, typical_rays, reach)
        if _is_close_call(typical_m, typical_rays, reach):
            if duration is None:
                longer = 10 * attractor(osc).duration
                return assess(
                    osc, network, law=law, orbits=sets, xi_max=xi_max, duration=longer, seed=seed
                )
            reason += " It is a close call: at the best γ, M cannot be told from zero."
        return result([], [], None, None, (), reason, tuple(notes), _picture=picture)

    best = max(high_quality or typical, key=lambda ends: synchronizability([ends]))
    gamma, margin = _middle(*best, unit=coupling_of(osc).xi_unit / np.abs(modes).max())
    limits = []
    for end in (end for end in best if 0 < end < math.inf):
        mode, distance = limiting_mode(typical_rays, end)
        orbit = None
        if high_quality and (periodic := limiting_mode(worst_rays, end))[1] <= distance:
            mode = periodic[0]
            orbit = sets[worst_m(end * mode).worst]  # type: ignore[index]
        limits.append(Limit(end, _alpha(mode), orbit))
    reason_for_bubbling = None
    candidates = np.concatenate([ray.modes for ray in worst_rays])
    if high_quality:
        # A typical orbit is an average of periodic ones, so it cannot be worse than all of them.
        xi = gamma * candidates[[0, -1]]
        if ((m := typical_m(xi)).value - 3 * m.stderr > worst_m(xi).value).any():
            notes.append(
                "A typical orbit is less stable here than any periodic orbit tried, so longer ones "
                "matter and it may bubble after all. Pass orbits=invariant_sets(osc, 7)."
            )
    else:
        found = worst_m(gamma * candidates)
        index = found.value.argmax()
        rays = worst_rays
        if not np.iscomplexobj(modes):
            rays = [Ray(modes, intersect(typical_rays[0].stable, worst_rays[0].stable))]
        reason_for_bubbling = (
            _why_not("high-quality synchrony", "s_p", modes, rays, reach)
            + f" At γ = {gamma:.3g} the mode α = {_alpha(candidates[index]):.3g} comes off worst: "
            f"M = {found.value[index]:.2g} on the {sets[found.worst[index]].label}."  # type: ignore[index]
        )
    findings = typical, high_quality, gamma, margin, tuple(limits), reason_for_bubbling
    return result(*findings, tuple(notes), _picture=picture)


def _obstacle(network: Network, nu: float | None, phi: float) -> str | None:
    """What rules out synchrony at any gamma, without need of M."""
    if len(roots := network.roots) > 1:

        def some(items: list[str], total: int) -> str:
            return ", ".join(items) + (f" and {total - len(items):,} more" * (total > len(items)))

        parts = [
            "{" + some([network.names[node][:40] for node in root[:_NAMES_SHOWN]], len(root)) + "}"
            for root in roots[:_NAMES_SHOWN]
        ]
        return (
            f"{len(roots):,} parts of the network hear nothing from outside themselves, so nothing "
            f"can bring them into step: {some(parts, len(roots))}. Link them, or assess each alone."
        )
    if nu is not None and phi == 2:
        return (
            "At φ = 2 an error in the gain neither grows nor decays, so synchrony is at best "
            "marginal. Choose φ below 2, or nu=None for a fixed gain."
        )
    if nu is not None and phi > 2 and network.maestro is None:
        return (
            f"For φ > 2 and no maestro, an error shared by all the gains grows at the rate "
            f"(φ − 2) ν = {(phi - 2) * nu:.3g}, whatever γ is. Choose φ below 2."
        )
    return None


def _modes_of(network: Network) -> tuple[np.ndarray, bool]:
    """The distinct 1 - alpha, and whether they are only the two ends of a real spectrum."""
    if not network.has_full_spectrum:
        return np.sort(1 - np.array(network.eigenvalue_range)), True
    if not np.iscomplexobj(network.eigenvalues):
        _ = network.eigenvalue_range  # refuses a network that is all but disconnected
    modes = 1 - network.eigenvalues
    modes = modes[modes.imag >= 0]  # M is the same at complex conjugates
    return modes[np.unique(np.round(np.log(modes), 9), return_index=True)[1]], False


def _widening_search(
    evaluate: Evaluate, modes: np.ndarray, filled: bool, reaches: list[float]
) -> tuple[Ranges, list[Ray], float]:
    """Look ten times further if a ray is empty or open, and again if the modes need the room."""
    for attempt, reach in enumerate(reaches):
        gammas, rays = stable_gammas(evaluate, modes, filled, reach)
        is_open = any(ray.stable and ray.stable[-1][1] == math.inf for ray in rays)
        is_empty = not any(ray.stable for ray in rays)
        needs_room = is_open and bool(gammas) and 2 * gammas[-1][0] * np.abs(modes).max() > reach
        if not (needs_room or (attempt == 0 and (is_open or is_empty))):
            break
    return gammas, rays, reach


def _is_close_call(evaluate: Evaluate, rays: list[Ray], reach: float) -> bool:
    """Whether some gamma leaves the outermost modes marginal, and none of them surely unstable."""
    modes = np.unique([ray.modes[end] for ray in rays for end in (0, -1)])
    gammas = reach / np.abs(modes).max() * np.linspace(0.02, 1, 64) ** 2
    return bool((evaluate(np.outer(gammas, modes)).sign <= 0).all(axis=1).any())


def _middle(low: float, high: float, unit: float) -> tuple[float, float]:
    """The geometric middle of a range and the factor to its ends; 2 if an end is open."""
    if low > 0 and high < math.inf:
        return math.sqrt(low * high), math.sqrt(high / low)
    if low == 0 and high == math.inf:
        return float(unit), math.inf
    return (2 * low if low > 0 else high / 2), 2.0


def _alpha(mode: complex) -> float | complex:
    return complex(1 - mode).conjugate() if mode.imag else float(1 - mode.real)


def _why_not(kind: str, ratio: str, modes: np.ndarray, rays: list[Ray], reach: float) -> str:
    opening = f"No γ gives {kind}"
    if not np.iscomplexobj(modes):
        if not rays[0].stable:
            advice = "Try another ν, or another law."
            return f"{opening}: no ξ up to {reach:.3g} does, whatever the network. {advice}"
        spread, room = modes[-1] / modes[0], synchronizability(rays[0].stable)
        if spread >= room:
            return (
                f"{opening}: the eigenvalues spread over (1 − α_min)/(1 − α_max) = {spread:.4g}, "
                f"and the stable range has room for only {ratio} = {room:.3g} (Eq. 20)."
            )
    elif blocked := [ray for ray in rays if not ray.stable]:
        return (
            f"{opening}: as γ grows, the mode α = {_alpha(blocked[0].modes[0]):.3g} moves along a "
            "line in the complex ξ plane that misses the stable region."
        )
    return f"{opening}: the modes never all lie in the stable region at once."


def _assumptions(network: Network, filled: bool, rays: list[Ray]) -> list[str]:
    notes = []
    if filled and any(len(ray.stable) > 1 for ray in rays):
        notes.append(
            "Only the two extreme eigenvalues were computed, so a γ that would put the others in "
            "separate stable pieces is left out."
        )
    if network.directed and network.size > 2:
        notes.append(
            "One-way links can amplify a disturbance on its way downstream even when every mode is "
            "stable. Confirm with simulate and a little noise."
        )
    return notes
