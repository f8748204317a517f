"""The compiled inner loops.

`flow`, `tangent`, `network` and `pair` are templates, never imported as they stand. `source`
writes the oscillator's equations as Python, and `compiler` joins that text to a template.
"""

from __future__ import annotations

from types import ModuleType

import numpy as np
import sympy as sp

from ...model.oscillator import Oscillator
from . import source
from .compiler import compiled
from .source import LANES
from .source import NODES as NODES


def in_lanes(rows: np.ndarray, real: str = "float64") -> np.ndarray:
    """The columns of `rows` as lanes. Spare lanes repeat the last column.

    The array starts on a cache line: a SIMD load that straddles two lines takes twice as long.
    """
    size = len(rows) * LANES * np.dtype(real).itemsize
    raw = np.empty(size + 64, dtype=np.uint8)
    skip = -raw.ctypes.data % 64
    lanes = raw[skip : skip + size].view(real).reshape(len(rows), LANES)
    lanes[:, : rows.shape[1]], lanes[:, rows.shape[1] :] = rows, rows[:, -1:]
    return lanes


def flow_of(osc: Oscillator) -> ModuleType:
    return compiled("flow", source.flow(source.Symbolic.of(osc, coupled=False)))


def variational_of(osc: Oscillator) -> ModuleType:
    """The flow of the state followed by its Jacobian matrix, row by row."""
    return compiled("flow", source.variational(source.Symbolic.of(osc, coupled=False)))


def tangent_of(osc: Oscillator, is_complex: bool, real: str) -> ModuleType:
    return compiled("tangent", source.tangent(source.Symbolic.of(osc), is_complex, real))


def network_of(osc: Oscillator, q_function: sp.Expr | None, nodes: int) -> ModuleType:
    equations = source.node(source.Symbolic.of(osc), q_function)
    return compiled("network", f"TWO_NODES = {nodes == 2}\n{equations}")


def pair_of(osc: Oscillator, adapts: bool) -> ModuleType:
    """Either every lane adapts or none does, which spares the loop a test of nu."""
    return compiled("pair", source.pair(source.Symbolic.of(osc), adapts))
