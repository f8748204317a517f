"""Set up tangent vectors in the lanes of the `tangent` kernel, and carry them along a path."""

from __future__ import annotations

import numpy as np

from . import _kernels
from ._kernels import LANES
from ._sweep import Pulse
from .oscillator import Oscillator

MAX_SUBSTEPS = 2**14
_LANE_STEPS_PER_CALL = 2e7  # a few hundredths of a second, so that Ctrl-C is prompt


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
        self._kernel = _kernels.tangent_of(osc, self._is_complex, real)
        self._parameters, self._output_scale = osc._values[None], output_scale
        self._count, self._size = len(xi), len(vectors)
        parts = [vectors.real, vectors.imag] if self._is_complex else [vectors]
        rows = np.vstack([*parts, weight, xi.real, xi.imag, nu, phi - 2])
        self._lanes = _kernels.in_lanes(rows, real)
        self._padded = -(-len(xi) // 16) * 16  # whole SIMD registers
        self._stretch, self._growth = np.ones(LANES), np.zeros(LANES)

    def advance(self, path: np.ndarray, step: float, substeps: int, pulse: Pulse) -> None:
        rows = max(1, int(_LANE_STEPS_PER_CALL / (max(self._padded, 64) * substeps)))
        for first in range(0, len(path) - 1, rows):
            pulse()
            self._kernel.advance(
                self._lanes.reshape(-1), self._padded, self._stretch, self._growth,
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
        lanes, size = self._lanes[:, : self._count], self._size
        return lanes[:size] + 1j * lanes[size : 2 * size] if self._is_complex else lanes[:size]


def too_fast_error(xi: complex, nu: float) -> ValueError:
    setting = f"xi = {xi:g}" + (f", nu = {nu:g}" if nu else "")
    return ValueError(
        f"At {setting} the master equation is too fast to integrate reliably: it needs over "
        f"{MAX_SUBSTEPS:,} steps for each step of the oscillator. Use a smaller xi, nu or phi."
    )
