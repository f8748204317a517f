"""Set up tangent vectors in the lanes of the `tangent` kernel, and carry them along a path."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev

from .._engine import kernels
from .._engine.kernels import LANES, NODES
from .._engine.progress import Pulse
from ..model.oscillator import Oscillator

MAX_SUBSTEPS = 2**14
LONGEST_SEGMENT = 32  # steps: too few for a vector to leave the range of single precision
_LANE_STEPS_PER_CALL = 2e7  # a few hundredths of a second, so that Ctrl-C is prompt
_POINTS = chebyshev.chebpts2(NODES)
_FIT = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1))


class Tangents:
    """Up to LANES solutions of Eq. 16. `vectors` has a column (x, b) for each.

    `weight` is the starting 1 / <H²>, with H in units of `output_scale`. Where nu is 0 there is
    no adaptation: b is then zero and stays so.
    """

    def __init__(
        self,
        osc: Oscillator,
        output_scale: float,
        settings: tuple[np.ndarray, np.ndarray, np.ndarray],
        vectors: np.ndarray,
        weight: np.ndarray,
        real: str,
    ) -> None:
        xi, nu, phi = settings
        self._is_complex = np.iscomplexobj(xi)
        self._kernel = kernels.tangent_of(osc, self._is_complex, real)
        self._parameters, self._output_scale = osc._values[None], output_scale
        self._count, self._size = len(xi), len(vectors)
        parts = [vectors.real, vectors.imag] if self._is_complex else [vectors]
        rows = np.vstack([*parts, weight, xi.real, xi.imag, nu, phi - 2])
        self._lanes = kernels.in_lanes(rows, real)
        self._lane_count, self._segment = _padded(len(xi)), LONGEST_SEGMENT
        self._band = np.empty(0, real)
        self._stretch, self._growth = np.ones(LANES), np.zeros(LANES)

    def advance(self, path: np.ndarray, step: float, substeps: int, pulse: Pulse) -> None:
        rows = max(1, int(_LANE_STEPS_PER_CALL / (max(self._count, 64) * substeps)))
        for first in range(0, len(path) - 1, rows):
            pulse()
            self._kernel.advance(
                self._lanes.reshape(-1), self._lane_count, self._band.reshape(-1),
                _padded(self._count), self._segment, self._stretch, self._growth,
                path[first : first + rows + 1], step, substeps, self._parameters,
                self._output_scale,
            )  # fmt: skip

    @property
    def growth(self) -> np.ndarray:
        """The logarithm of the factor by which each vector has grown."""
        return self._growth[: self._count].copy()

    @property
    def vectors(self) -> np.ndarray:
        """The vectors with their growth taken out."""
        lanes = (self._band if len(self._band) else self._lanes)[:, : self._count]
        size = self._size
        return lanes[:size] + 1j * lanes[size : 2 * size] if self._is_complex else lanes[:size]


class Band(Tangents):
    """Tangents that differ only in a real xi, and so can share a few integrations.

    The matrix that carries a vector over `segment` steps is found at Chebyshev points in xi, and
    interpolated. The error is near rounding while exp(-xi t) varies little over one segment.
    """

    def __init__(
        self,
        osc: Oscillator,
        output_scale: float,
        settings: tuple[np.ndarray, np.ndarray, np.ndarray],
        vectors: np.ndarray,
        weight: np.ndarray,
        real: str,
        segment: int,
    ) -> None:
        (xi, nu, phi), size = settings, len(vectors)
        middle, radius = (xi.max() + xi.min()) / 2, np.ptp(xi) / 2
        nodes = np.tile(middle + radius * _POINTS, size)
        nu, phi, weight = (np.full(len(nodes), values[0]) for values in (nu, phi, weight))
        columns = np.repeat(np.eye(size), NODES, axis=1)
        super().__init__(osc, output_scale, (nodes, nu, phi), columns, weight, real)
        shares = chebyshev.chebvander((xi - middle) / (radius or 1), NODES - 1) @ _FIT
        self._band = kernels.in_lanes(np.vstack([vectors, vectors, shares.T]), real)
        self._count, self._segment = len(xi), segment


def narrowest_band(osc: Oscillator) -> int:
    """The fewest settings that are worth gathering into a band."""
    return 3 * (len(osc.states) + 1) * NODES // 2


def band_pays(osc: Oscillator, count: int, segment: int) -> bool:
    """Interpolating one setting's matrix costs about as much as a step for each of its columns."""
    size = len(osc.states) + 1
    return count >= narrowest_band(osc) and size * (NODES * segment + count) < count * segment


def _padded(count: int) -> int:
    """Rounded up to whole SIMD registers."""
    return -(-count // 16) * 16


def too_fast_error(xi: complex, nu: float) -> ValueError:
    setting = f"xi = {xi:g}" + (f", nu = {nu:g}" if nu else "")
    return ValueError(
        f"At {setting} the master equation is too fast to integrate reliably: it needs over "
        f"{MAX_SUBSTEPS:,} steps for each step of the oscillator. Use a smaller xi, nu or phi."
    )
