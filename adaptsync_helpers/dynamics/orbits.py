"""Periodic orbits inside the attractor: close returns to a section, refined by shooting."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial import KDTree

from .._engine import validate
from .._engine.display import Result
from .._engine.progress import Pulse, progress
from ..model.oscillator import Oscillator, Section
from .attractors import Attractor, attractor, random_state
from .flow import crossings, march, pierce
from .shooting import Cycle, fly, shoot

SAMPLES_PER_STEP = 8
_LONGEST = 12
_LONGEST_CYCLE = 64
_USUAL_PERIOD = 4
_PLENTY = 20  # orbits
# Distances are shares of the attractor's extent.
_CLOSE_RETURN = 0.03
_SAME_POINT = 1e-5
_TIME_WEIGHT = 0.3  # the distance that a difference of one cycle in flight time counts as


@dataclass(frozen=True, eq=False, repr=False)
class Orbit(Result):
    """A periodic orbit that pierces the section `piercings` times, at `points`, in one `period`.

    `multiplier` is the return map's largest eigenvalue, once round. `t` and `x` sample the orbit
    evenly, and the last row of `x` repeats the first.
    """

    piercings: int
    period: float
    multiplier: float | complex
    points: np.ndarray = field(repr=False)
    t: np.ndarray = field(repr=False)
    x: np.ndarray = field(repr=False)
    oscillator: Oscillator = field(repr=False)

    @property
    def label(self) -> str:
        """A short name for legends and reports."""
        return f"period-{self.piercings} orbit (T = {self.period:.5g})"


@dataclass(frozen=True, eq=False, repr=False)
class Piercings(Result):
    """Successive passages through `section`: their times `t`, and states `x` one to a row."""

    t: np.ndarray
    x: np.ndarray
    section: Section


def piercings(
    osc: Oscillator, count: int = 2000, section: Section | None = None, seed: int = 0
) -> Piercings:
    """The first `count` passages of a typical orbit through a section (Appendix II).

    `section` is (state, level, direction). By default it is that of `attractor(osc)`.
    """
    found, count = attractor(osc), validate.whole("count", count, 1)
    validate.require_memory(f"{count:,} piercings", 16 * count * (len(osc.states) + 1))
    section = _checked(osc, section) or found.section
    if section is None or found.kind == "fixed point":
        raise ValueError(
            f"{osc!r} comes to rest at a fixed point, so it has no section and no periodic orbit. "
            "Change its parameters or its start; `equilibria` gives the point itself."
        )
    x = random_state(osc, found, np.random.default_rng(validate.whole("seed", seed, 0)))
    steps = math.ceil(min(500 * found.cycle / found.step, 1e6))
    times: list[np.ndarray] = []
    states: list[np.ndarray] = []
    with progress("Piercings") as (pulse,):
        while (so_far := sum(map(len, times))) < count:
            pulse(so_far / count)
            path = march(osc, x, found.step, steps)
            t, points = pierce(osc, path, found.step, section)
            if not len(t):
                values = path[:, osc.states.index(section[0])]
                raise ValueError(
                    f"The attractor does not cross the section {section}: {section[0]} stays "
                    f"between {values.min():.4g} and {values.max():.4g}. Try section="
                    f"{found.section}."
                )
            times.append(t + len(times) * steps * found.step)
            states.append(points)
            x = path[-1]
    return Piercings(np.concatenate(times)[:count], np.concatenate(states)[:count], section)


def periodic_orbits(
    osc: Oscillator, max_period: int = 4, section: Section | None = None, seed: int = 0
) -> list[Orbit]:
    """Each prime orbit on the attractor with up to `max_period` piercings, shortest first.

    An orbit is found when a long typical run, chosen by `seed`, passes close to it, so one that
    such a run hardly ever visits can be missed. `section` is as in `piercings`.
    """
    max_period = validate.whole("max_period", max_period, 1)
    if max_period > (_LONGEST_CYCLE if attractor(osc).kind == "limit cycle" else _LONGEST):
        raise ValueError(
            f"max_period is {max_period}, but beyond {_LONGEST} there are too many orbits for a "
            "search by close returns to find them all. Ask for fewer piercings."
        )
    return list(_search(osc, max_period, _checked(osc, section), validate.whole("seed", seed, 0)))


def short_orbits(osc: Oscillator, section: Section | None = None) -> list[Orbit]:
    """The orbits up to four piercings: fewer once there are 20 orbits, more until there is one."""
    return list(_search(osc, None, _checked(osc, section), 0))


def _checked(osc: Oscillator, section: Section | None) -> Section | None:
    return osc.section if section is None else osc.replace(section=section).section


@functools.lru_cache(maxsize=32)
def _search(
    osc: Oscillator, max_period: int | None, section: Section | None, seed: int
) -> list[Orbit]:
    found, aim = attractor(osc), max_period or _USUAL_PERIOD
    is_cycle = found.kind == "limit cycle"
    longest = max_period or (_LONGEST_CYCLE if is_cycle else _LONGEST)
    affordable = int(np.clip(5e6 * found.step / found.cycle, 2**13, 2**15))
    returns = piercings(osc, 300 if is_cycle else max(affordable, 2 ** (aim + 7)), section, seed)
    orbits: list[Orbit] = []
    with progress("Periodic orbits", aim) as pulses:
        for period in range(1, longest + 1):
            orbits += _orbits_of_period(osc, found, returns, period, pulses[min(period, aim) - 1])
            is_enough = period >= aim or is_cycle or (not max_period and len(orbits) >= _PLENTY)
            if orbits and is_enough:
                break
    if not orbits:
        z = returns.x / found.extent
        gaps = [np.abs(z[n:] - z[:-n]).max(axis=1).min() for n in range(1, 33)]
        longer = [n for n, gap in enumerate(gaps, start=1) if n > longest and gap < 2e-3]
        raise ValueError(
            f"No periodic orbit of {osc.name} on the attractor pierces {returns.section} "
            f"{longest} times or fewer. "
            + (
                f"The first close return takes {longer[0]}: raise max_period to that."
                if longer and (is_cycle or longer[0] <= _LONGEST)
                else "The motion does not repeat so soon, and may be quasi-periodic. If so, it has "
                "no periodic orbits and msf(osc, xi) alone decides. If not, try another section."
            )
        )
    return sorted(orbits, key=lambda orbit: (orbit.piercings, round(orbit.period / found.cycle, 8)))


def _orbits_of_period(
    osc: Oscillator, found: Attractor, returns: Piercings, period: int, pulse: Pulse
) -> list[Orbit]:
    axis, z = osc.states.index(returns.section[0]), returns.x / found.extent
    gaps = np.abs(z[period:] - z[:-period]).max(axis=1)
    waiting = np.argsort(gaps)[: np.count_nonzero(gaps < _CLOSE_RETURN)]
    is_cycle = found.kind == "limit cycle"
    waiting = waiting[:1] if is_cycle else waiting
    visited, total = KDTree(z), len(waiting)

    def signature(points: np.ndarray, flights: np.ndarray) -> np.ndarray:
        """Near an equilibrium, orbits that pierce at almost the same points differ in time."""
        scaled = points / found.extent
        scaled[:, axis] = _TIME_WEIGHT * flights / found.cycle
        return scaled

    marks = signature(returns.x[:-1], np.diff(returns.t))
    cycles: list[np.ndarray] = []
    orbits = []
    while len(waiting):
        pulse(1 - len(waiting) / total)
        first, waiting = waiting[0], waiting[1:]
        guess = slice(first, first + period)
        flights = np.diff(returns.t[first : first + period + 1])
        cycle = shoot(osc, found, axis, returns.x[guess], flights, 1e-7)
        points = marks[guess] if cycle is None else signature(cycle.points, cycle.flights)
        # A return that keeps about as close to these points as to its own start leads here too.
        for explained in (points, marks[guess]):
            stretches = marks[waiting[:, None] + np.arange(period)]
            waiting = waiting[_distance(stretches, explained) > 2 * gaps[waiting] + _SAME_POINT]
        if cycle is None or (cycles and _distance(np.array(cycles), points).min() < _SAME_POINT):
            continue
        cycles.append(points)
        is_repeat = (np.abs(points[1:] - points[0]).max(axis=1) < _SAME_POINT).any()
        if is_cycle:  # near a period doubling, only stability tells the cycle from its parent
            is_near = visited.query(cycle.points / found.extent)[0].max() < _CLOSE_RETURN
            belongs = is_near and np.abs(np.linalg.eigvals(cycle.return_matrix)).max() < 1 + 1e-4
        else:
            belongs = _on_attractor(cycle.points / found.extent, visited)
        if is_repeat or not belongs:
            continue
        cycle = shoot(osc, found, axis, cycle.points, cycle.flights, 1e-11)
        if cycle is not None and (orbit := _sampled(osc, found, cycle, returns.section)):
            orbits.append(orbit)
    return orbits


def _distance(stretches: np.ndarray, points: np.ndarray) -> np.ndarray:
    """How far each stretch of piercings strays from the cycle, entered at its best point."""
    entry = np.abs(stretches[:, :1] - points).max(axis=2).argmin(axis=1)
    aligned = points[(entry[:, None] + np.arange(len(points))) % len(points)]
    return np.abs(stretches - aligned).max(axis=(1, 2))


def _on_attractor(points: np.ndarray, visited: KDTree) -> bool:
    """Is each point as near to the typical run as that run's own piercings are to each other?"""
    distance, nearest = visited.query(points)
    spacing = visited.query(visited.data[nearest], k=[10])[0][:, 0]
    return bool((distance <= np.maximum(3 * spacing, 3e-4)).all())


def _sampled(osc: Oscillator, found: Attractor, cycle: Cycle, section: Section) -> Orbit | None:
    """The orbit, or None if shooting found an equilibrium or skipped a piercing."""
    period, count = float(cycle.flights.sum()), len(cycle.points)
    t = np.linspace(0, period, SAMPLES_PER_STEP * math.ceil(period / found.step) + 1)
    x = np.empty((len(t), len(osc.states)))
    begins = np.cumsum(cycle.flights) - cycle.flights
    for point, begin, flight in zip(cycle.points, begins, cycle.flights, strict=True):
        times, path = fly(osc, found, point, flight, 1e-14)
        here = (t >= begin) & (t <= begin + flight * (1 + 1e-9))
        x[here] = CubicHermiteSpline(times, path, osc.F(path))(t[here] - begin)
    x[-1] = x[0]
    passes = crossings(x[:, osc.states.index(section[0])], *section[1:])
    if len(passes) != count or (np.ptp(x, axis=0) < 1e-3 * found.extent).all():
        return None
    multiplier = max(np.linalg.eigvals(cycle.return_matrix), key=abs)
    multiplier = complex(multiplier) if multiplier.imag else float(multiplier.real)
    for array in (cycle.points, t, x):
        array.flags.writeable = False  # the search is remembered, so its results are shared
    return Orbit(count, period, multiplier, cycle.points, t, x, osc)
