"""Newton's method for a periodic orbit, with one shot from each piercing to the next."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.oscillator import Oscillator
from .attractors import Attractor
from .flow import follow


class Cycle(NamedTuple):
    points: np.ndarray  # on the section
    flights: np.ndarray  # the time from each point to the next
    return_matrix: np.ndarray  # the Jacobian of the return map, once round


def fly(
    osc: Oscillator, found: Attractor, start: np.ndarray, time: float, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Times and states from `start` up to `time`. They end early if the orbit escapes."""
    size = len(osc.states)
    scales = np.concatenate([found.extent, np.outer(found.extent, 1 / found.extent).ravel()])
    room = 2000 + int(100 * time / found.step)
    scale = scales if len(start) > size else scales[:size]
    return follow(osc, start, found.step / 4, scale, tolerance, room, until=time)


def shoot(
    osc: Oscillator,
    found: Attractor,
    axis: int,
    points: np.ndarray,
    flights: np.ndarray,
    accuracy: float,
) -> Cycle | None:
    """Refine a guess until each shot lands within `accuracy` (as a share of the extent).

    The unknowns are the points, with the flight time in place of the coordinate `axis`, which the
    section fixes. Short shots keep the problem tame however unstable the whole orbit is.
    """
    count, size = points.shape
    points, flights, identity = points.copy(), flights.copy(), np.eye(size)
    units = np.tile(found.extent, (count, 1))
    units[:, axis] = found.cycle
    for _ in range(12):
        misses, system = np.empty((count, size)), np.zeros((count, size, count, size))
        return_matrix, is_closed = identity, True
        for i in range(count):
            start, after = np.append(points[i], identity), (i + 1) % count
            times, path = fly(osc, found, start, flights[i], max(1e-3 * accuracy, 1e-14))
            if times[-1] < flights[i]:
                return None
            end, jacobian = path[-1, :size], path[-1, size:].reshape(size, size)
            velocity = osc.F(end)
            if abs(velocity[axis]) * found.cycle < 1e-9 * found.extent[axis]:
                return None  # an equilibrium on the section, or a tangency
            misses[i] = end - points[after]
            # Along the flow a miss is an error in time, however fast the motion is just there.
            late = misses[i, axis] / velocity[axis]
            across = np.abs((misses[i] - late * velocity) / found.extent).max()
            is_closed &= max(across, abs(late) / found.cycle) <= accuracy
            system[i, :, i] += jacobian
            system[i, :, after] -= identity
            system[i, :, i, axis] = velocity
            if after != i:
                system[i, :, after, axis] = 0
            onto_section = identity - np.outer(velocity, identity[axis]) / velocity[axis]
            return_matrix = onto_section @ jacobian @ return_matrix
        if is_closed:
            return Cycle(points, flights, return_matrix)
        misses /= found.extent
        scaled = system / found.extent[:, None, None] * units
        # Least squares also copes with a family of orbits, where the system is singular.
        move = np.linalg.lstsq(scaled.reshape(count * size, -1), -misses.ravel(), rcond=1e-9)[0]
        move = move.reshape(count, size) * min(1.0, 0.1 / np.abs(move).max()) * units
        flights += move[:, axis]
        move[:, axis] = 0
        points += move
        if flights.min() <= 0:
            return None
    return None
