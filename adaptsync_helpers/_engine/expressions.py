"""Differential equations in symbols, and their values on arrays."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

Symbols = tuple[sp.Symbol, ...]
Expressions = tuple[sp.Expr, ...]
Values = Mapping[sp.Symbol, Any]


class System(NamedTuple):
    """d states/dt = rates. `settings` are constant in a run, and `inputs` may vary in time.

    It holds no values, which therefore never cause a compilation.
    """

    states: Symbols
    rates: Expressions
    settings: Symbols = ()
    inputs: Symbols = ()


class Group(sp.Function):
    """Brackets: the compiled code works out what they hold first, which sympy would not keep."""


def symbols(family: str, names: Iterable[object]) -> Symbols:
    """Symbols such as law.p, which no argument of a reader's function can be mistaken for."""
    return tuple(sp.Symbol(f"{family}.{name}", real=True) for name in names)


def derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative, with |x| taken piecewise: sympy would otherwise allow for a complex x."""
    piecewise = expression.replace(sp.Abs, lambda x: sp.Piecewise((x, x >= 0), (-x, True)))
    return piecewise.diff(symbol)


@functools.lru_cache(maxsize=1024)
def jacobian(expressions: Expressions, variables: Symbols) -> sp.ImmutableMatrix:
    slopes = [derivative(f, x) for f in expressions for x in variables]
    return sp.ImmutableMatrix(len(expressions), len(variables), slopes)


def needed(system: System, expressions: Iterable[sp.Expr]) -> Symbols:
    """The states on which the expressions depend, directly or through other states' rates."""
    found = sp.Tuple(*expressions).free_symbols
    for _ in system.states:
        rates = (f for x, f in zip(system.states, system.rates, strict=True) if x in found)
        found = found | sp.Tuple(*rates).free_symbols
    return tuple(x for x in system.states if x in found)


def columns(names: Symbols, array: np.ndarray) -> dict[sp.Symbol, np.ndarray]:
    """Each symbol's values, from an array whose last axis runs over the symbols."""
    return {name: array[..., j] for j, name in enumerate(names)}


def evaluate(expressions: Expressions | sp.ImmutableMatrix, values: Values) -> np.ndarray:
    """The values broadcast. The result's last axis, or last two, run over the expressions."""
    with np.errstate(all="ignore"):  # numpy also evaluates the branches that it does not take
        found = _lambdify(tuple(values), expressions)(*values.values())
    shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
    result = np.empty((*shape, len(found)))
    for j, value in enumerate(found):
        result[..., j] = value
    return result.reshape(*shape, *getattr(expressions, "shape", [len(found)]))


@functools.lru_cache(maxsize=1024)
def _lambdify(arguments: Symbols, expressions: Expressions) -> Any:
    # sympy prints a Float to 15 digits unless it is given more.
    exact = [e.xreplace({f: sp.Float(f, 20) for f in e.atoms(sp.Float)}) for e in expressions]
    special = any(e.has(sp.erf) for e in expressions)
    return sp.lambdify(arguments, exact, ["scipy", "numpy"] if special else "numpy", dummify=True)
