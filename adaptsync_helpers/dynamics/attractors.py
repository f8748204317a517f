"""Survey an oscillator's attractor for its time scale, a safe step and a good section.

Nothing here assumes units: the survey counts error-controlled steps, not time.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import root

from .._engine import validate
from .._engine.display import Result
from .._engine.progress import progress
from ..model.oscillator import Oscillator, Section
from .flow import crossings, escape_error, follow, march, pierce, step_each, zeros_near

_SURVEY_STEPS = 60_000
_SURVEY_ROUNDS = 12
_SURVEY_ATTEMPTS = 6
_TAIL_STEPS = 2_000_000
_SETTLING_CYCLES = 60
_ERROR_PER_RADIAN = 1e-5  # RK4's mean local error, as a share of the attractor's extent
_ROUND_NUMBERS = np.array([1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.4, 8, 10])


@dataclass(frozen=True, eq=False, repr=False)
class Attractor(Result):
    """What `attractor` found.

    `kind` is "aperiodic" (chaotic, as a rule), "limit cycle" or "fixed point". `cycle` is the mean
    time between piercings of `section`, and `step` the RK4 step of the uncoupled system. `points`
    are states spread evenly in time, and `extent` is the range of each state.
    """

    kind: str
    cycle: float
    step: float
    section: Section | None
    extent: np.ndarray
    points: np.ndarray = field(repr=False)

    @property
    def tempo(self) -> float:
        """2 pi / cycle to one digit: the natural unit of xi and nu. It is 1 for Rössler."""
        return float(f"{2 * math.pi / self.cycle:.0e}")

    @property
    def duration(self) -> float:
        """The default length of a run: 10,000 units of 1 / tempo, about 1,600 cycles."""
        return 1e4 / self.tempo


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Result):
    """Times `t`, and states `x` with one row per time."""

    t: np.ndarray
    x: np.ndarray


def attractor(osc: Oscillator) -> Attractor:
    """The attractor that `osc` reaches from its start. The survey is made once and remembered."""
    if not isinstance(osc, Oscillator):
        raise TypeError(
            f"{osc!r:.60} is no Oscillator. Call a built-in, as in rossler(), or wrap your "
            "function, as in Oscillator(function, start=(1, 1, 0))."
        )
    # The output and the drive play no part, so all their variants share one survey.
    return _survey(_uncoupled(osc))


def trajectory(osc: Oscillator, duration: float, seed: int = 0) -> Trajectory:
    """A stretch of uncoupled motion on the attractor, from a random point chosen by `seed`."""
    found = attractor(osc)
    steps = validate.step_count(validate.positive("duration", duration), found.step)
    validate.require_memory(f"A trajectory of {steps:,} steps", 8 * steps * (len(osc.states) + 1))
    path = np.empty((steps + 1, len(osc.states)))
    path[0] = random_state(osc, found, np.random.default_rng(validate.whole("seed", seed, 0)))
    with progress("Trajectory") as (pulse,):
        for first in range(0, steps, 10**6):
            count = min(10**6, steps - first)
            path[first : first + count + 1] = march(osc, path[first], found.step, count)
            pulse((first + count) / steps)
    return Trajectory(found.step * np.arange(steps + 1), path)


def random_state(osc: Oscillator, found: Attractor, rng: np.random.Generator) -> np.ndarray:
    """A surveyed point, nudged and then given time to forget the nudge."""
    point = found.points[rng.integers(len(found.points))]
    nudged = point + 1e-6 * found.extent * rng.standard_normal(len(point))
    steps = math.ceil(_SETTLING_CYCLES * found.cycle / found.step)
    return march(osc, nudged, found.step, steps)[-1]


@functools.lru_cache(maxsize=256)
def _uncoupled(osc: Oscillator) -> Oscillator:
    return osc.replace(output=osc.states[0], drive=osc.states[0])


@functools.lru_cache(maxsize=64)
def _survey(osc: Oscillator) -> Attractor:
    """Describe the motion, then check in a long run that it was not a transient."""
    start = osc.start
    for attempt in range(_SURVEY_ATTEMPTS):
        found, start = _describe(osc, start)
        if found.section is None:
            return found
        tail = march(osc, start, found.step, _TAIL_STEPS)
        returns = pierce(osc, tail, found.step, found.section)[1] / found.extent
        start, last = tail[-1].copy(), returns[-130:]
        size = (np.ptp(tail[-_TAIL_STEPS // 4 :].T.copy(), axis=1) / found.extent).max()
        if not (len(returns) >= 8 and 0.6 < size < 10):
            continue
        if not any(np.abs(last[n:] - last[:-n]).max() < 1e-4 for n in range(1, len(last) // 2 + 1)):
            return found
        # The first description may include the approach to the cycle, so it is never kept.
        if attempt and np.abs(last - returns[0]).max(axis=1).min() < 5e-3:
            return replace(found, kind="limit cycle")
    raise _unsettled_error(osc)


def _describe(osc: Oscillator, start: np.ndarray) -> tuple[Attractor, np.ndarray]:
    """The motion from `start`, taken to be aperiodic unless it stops, and its last state."""
    times, path, scale = _settle(osc, start)
    scale.flags.writeable = path.flags.writeable = False  # the survey is remembered and shared
    if len(path) == 1:
        rate, before = np.abs(np.linalg.eigvals(osc.DF([path[0], osc.start]))).max(axis=1).tolist()
        rate = rate if rate > 1e-12 * before else before or 1.0  # DF can vanish at the point
        cycle, step = 2 * math.pi / rate, _round(0.1 / rate)
        return Attractor("fixed point", cycle, step, None, scale, path), path[0]
    # A state that has died away keeps a small extent, so that dividing by it is safe.
    extent = np.maximum(np.ptp(path, axis=0), 1e-6 * scale)
    section, cycle = _choose_section(osc, times, path, extent)
    moments = np.random.default_rng(0).uniform(0, times[-1], 2000)
    points = path[np.searchsorted(times, moments)]
    # The survey's own steps crowd into brief fast episodes, which evenly spread points can miss.
    step = _choose_step(osc, path[1::7], np.diff(times)[::7], extent, cycle)
    extent.flags.writeable = points.flags.writeable = False
    return Attractor("aperiodic", cycle, step, section, extent, points), path[-1]


def _unsettled_error(osc: Oscillator) -> ValueError:
    return ValueError(
        f"From start={tuple(osc.start.tolist())}, {osc!r} settles neither to rest nor to a steady "
        "oscillation. Move its parameters away from a bifurcation, move every entry of the start "
        "a little, or, if it is very stiff, bring its time scales closer."
    )


def _settle(osc: Oscillator, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Integrate until the range of the motion stops changing. A fixed point comes as one row."""
    rate = np.nan_to_num(np.abs(osc.DF(x)).max(), nan=1.0, posinf=1.0) or 1.0
    step, spans = 1e-3 / rate, []
    floor = 1e-9 * (np.abs(x).max() or np.abs(osc.F(x)).max() / rate or 1.0)
    # After a long decay, the first start still tells how large each state can be.
    scale = np.maximum(np.maximum(np.abs(x), np.abs(osc.start)), floor)
    for _ in range(_SURVEY_ROUNDS):
        times, path = follow(osc, x, step, scale, 1e-9, _SURVEY_STEPS, until=1e15 / rate)
        x, scale = path[-1], np.maximum(scale, np.abs(path).max(axis=0))
        is_cut_short = len(path) <= _SURVEY_STEPS  # the steps grew for ever, or none succeeded
        late = path[times > 1e-3 * times[-1]] if is_cut_short else path[len(path) // 2 :]
        stalled = len(path) < 3 or times[-1] - times[len(path) // 2] <= 1e-9 * times[-1]
        if stalled or scale.max() > 1e100:
            raise escape_error(osc)
        if (rest := _resting_point(osc, late, scale)) is not None:
            return times[:1], rest[None], scale
        if is_cut_short:
            raise escape_error(osc)
        step = float(np.median(np.diff(times)))
        spans.append(np.array([path.min(axis=0), path.max(axis=0)]))
        room = 0.2 * np.ptp(path, axis=0) + 1e-6 * scale
        if len(spans) > 1 and (np.abs(spans[-1] - spans[-2]) <= room).all():
            return times, path, scale
        scale = np.maximum(np.abs(late).max(axis=0), 1e-3 * scale)  # forget a far-off start
    if np.abs(spans[-1]).max() > 4 * np.abs(spans[0]).max():
        raise escape_error(osc)
    return times, path, scale  # a slow decay, which the long run will carry further


def _resting_point(osc: Oscillator, late: np.ndarray, scale: np.ndarray) -> np.ndarray | None:
    """The stable equilibrium that the path has reached, if it has reached one."""
    spread = (np.ptp(late, axis=0) / scale).max()
    if spread > 1e-4:  # an error-controlled step jitters about a fixed point at up to this level
        return None
    x = root(osc.F, late[-1], jac=osc.DF, tol=1e-14).x
    if not (np.abs(x - late[-1]) <= 1e-4 * scale).all():
        return None
    rates = np.linalg.eigvals(osc.DF(x))
    if rates.real.max() <= 1e-9 * np.abs(rates).max():
        return x
    if spread < 1e-12 or not np.ptp(late, axis=0).all() or len(late) < _SURVEY_STEPS // 2:
        raise ValueError(
            f"From start={tuple(osc.start.tolist())}, {osc.name} comes to rest on an unstable "
            "equilibrium. Move every entry of the start a little."
        )
    return None


def _choose_section(
    osc: Oscillator, times: np.ndarray, path: np.ndarray, extent: np.ndarray
) -> tuple[Section, float]:
    """The section that is crossed most often, regularly and squarely, and its mean return time."""

    def judge(section: Section) -> tuple[float, float]:
        axis = osc.states.index(section[0])
        before = crossings(path[:, axis], *section[1:])
        if len(before) < 4:
            return math.inf, math.nan
        waits, speeds = np.diff(times[before]), np.abs(osc.F(path[before])[:, axis])
        grazing = np.median(speeds) / max(np.quantile(speeds, 0.01), 1e-300)
        # A section that some loops pass by would hide the orbits made of those loops.
        rarity = (times[-1] / len(before)) ** 2
        # Where a relaxation oscillator jumps, a tiny error in time is a large one in position.
        haste = max(1.0, np.median(speeds) * waits.mean() / (30 * extent[axis])) ** 0.25
        return float(waits.max() / waits.min() * grazing**0.5 * rarity * haste), float(waits.mean())

    if osc.section is not None:
        flaw, cycle = judge(osc.section)
        if flaw < math.inf:
            return osc.section, cycle
    # Loops wind round equilibria, so a plane through one catches even the smallest.
    grid = path.min(axis=0) + np.outer(np.linspace(0.15, 0.85, 15), extent)
    levels = np.vstack([*zeros_near(osc, path, extent), grid]).T
    candidates = [
        (state, round(float(level), 3 - math.floor(math.log10(width))), direction)
        for state, row, width in zip(osc.states, levels, extent, strict=True)
        for level in row
        for direction in (1, -1)
    ]
    flaws, cycles = np.array([judge(section) for section in candidates]).T
    if flaws.min() == math.inf:
        raise _unsettled_error(osc)
    best = int(flaws.argmin())
    return candidates[best], float(cycles[best])


def _choose_step(
    osc: Oscillator, points: np.ndarray, weights: np.ndarray, extent: np.ndarray, cycle: float
) -> float:
    """The longest round step that is stable everywhere and accurate on average."""
    fastest = np.abs(np.linalg.eigvals(osc.DF(points))).max()
    step = _round(min(cycle / 100, 1 / max(fastest, 1 / cycle)))
    for _ in range(60):
        with np.errstate(all="ignore"):
            gaps = step_each(osc, points, step / 2, 2) - step_each(osc, points, step, 1)
        error = np.average(np.abs(gaps / extent).max(axis=1), weights=weights)
        if error <= _ERROR_PER_RADIAN * 2 * math.pi * step / cycle:
            break
        step = _round(0.9 * step)
    return step


def _round(value: float) -> float:
    """The largest round number not above `value`."""
    power = math.floor(math.log10(value))
    digits = _ROUND_NUMBERS[_ROUND_NUMBERS * 10.0**power <= value * (1 + 1e-9)][-1]
    return float(f"{digits}e{power}")
