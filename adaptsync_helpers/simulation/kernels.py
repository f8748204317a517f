"""The compiled loops for an oscillator and a law."""

import functools
from types import ModuleType

import sympy as sp

from .._engine import source
from .._engine.compiler import compiled
from .._engine.expressions import short_way
from ..model import node
from ..model.law import Rule
from ..model.oscillator import Equations


@functools.cache
def network_kernel(osc: Equations, law: Rule, is_pair: bool, turns: tuple = (0.0,)) -> ModuleType:
    """`turns` holds the period of each signal that is an angle, and zero for any other."""
    one, parameters = node.node(osc, law), len(osc.flow.settings)
    of_node = functools.partial(source.formula, real="float64", x=one.states, settings=one.settings)
    shared = [
        source.constants(IS_PAIR=is_pair, LAW_STATES=len(law.states), SIGNALS=len(law.h)),
        source.constants(TURNS=turns),
        source.row_reader("node_in", len(one.states)),
        source.row_reader("node_settings_in", len(one.settings)),
        source.row_reader("parameters_in", parameters),
        of_node("output", osc.outputs),
    ]
    if is_pair:
        both = source.system(node.pair(osc, law, with_twin=False)[0], first_setting=parameters)
        return compiled(["network"], both, *shared)
    free = of_node("free_rates", (sp.S.Zero,) * len(law.states) + osc.flow.rates)
    own = [source.system(one), "node_rates = rates\n", source.row_reader("signals_in", len(law.h))]
    return compiled(["nodes", "network"], *own, free, *shared)


@functools.cache
def pair_kernel(osc: Equations, law: Rule, held_apart: bool, turns: tuple = (0.0,)) -> ModuleType:
    system, gaps = node.pair(osc, law, with_twin=held_apart)
    gap = sp.Add(*(short_way(gap, turn) ** 2 for gap, turn in zip(gaps, turns, strict=True)))
    return compiled(
        ["pair", "held_apart"] if held_apart else ["pair"],
        source.system(system),
        source.constants(LAW_STATES=len(law.states)),
        source.row_reader("parameters_in", len(osc.flow.settings)),
        source.formula("squared_gap", gap, "float64", x=system.states, inputs=system.inputs),
    )
