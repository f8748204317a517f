"""The oscillator: its rates F, its output H and its drive Gamma (Eq. 1)."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from sympy.core.relational import Relational

from .._engine import validate
from .._engine.display import equations_in_latex, latex
from .._engine.expressions import Expressions, System, columns, evaluate, jacobian
from .tracing import Tracer, read_signature

Section = tuple[str, float, int]
Output = str | Sequence[str] | Callable[..., Any]
_SETTINGS = ("start", "output", "drive", "section")
_EXAMPLE = "def f(x, y, z, a=0.2)"


class Equations(NamedTuple):
    """An oscillator in symbols. `outputs` and the columns of `drive` run over the signals."""

    flow: System
    outputs: Expressions
    drive: tuple[tuple[float, ...], ...]

    @property
    def DF(self) -> sp.ImmutableMatrix:
        return jacobian(self.flow.rates, self.flow.states)

    @property
    def DH(self) -> sp.ImmutableMatrix:
        return jacobian(self.outputs, self.flow.states)

    @property
    def switches(self) -> Expressions:
        """Functions of the state that change sign where DF or DH jumps."""
        conditions = self.DF.atoms(Relational) | self.DH.atoms(Relational)
        return tuple(sorted({c.lhs - c.rhs for c in conditions}, key=str))


class Oscillator:
    """A system dx/dt = F(x) that sends the signal H(x) and is driven along Gamma.

    `function` takes the states, then the parameters as arguments with defaults, and returns one
    rate per state. It is traced on symbols at once, so any globals are read at that moment.

    `start` is a point in the basin of the attractor. `output` is a state's name or a function
    of states and parameters, by name. `drive` is a state's name or a vector, used as given. Both
    default to the first state. For several signals, give several names to each, or a function
    with several values and a matrix with a column for each. `section` is (state, level, direction)
    for the orbit search; by default one is found.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        start: ArrayLike,
        output: Output | None = None,
        drive: str | Sequence[str] | ArrayLike | None = None,
        *,
        section: Section | None = None,
    ) -> None:
        self._name = getattr(function, "__name__", "oscillator")
        states, self._parameters = read_signature(function, _EXAMPLE)
        if not states:
            raise TypeError("The function has no states. They are the arguments without defaults.")
        for name in self._parameters.keys() & _SETTINGS:
            raise ValueError(f"The parameter {name!r} has the name of a setting. Rename it.")
        self._states = tuple(sp.Symbol(name, real=True) for name in states)
        self._symbols = tuple(sp.Symbol(name, real=True) for name in self._parameters)
        self._set_start(start)
        self._rates = Tracer(function)(self._states, self._symbols)
        if len(self._rates) != len(states):
            raise ValueError(
                f"{self._name} returns {len(self._rates)} rates for the {len(states)} states "
                f"{', '.join(states)}. Return one rate per state, and give parameters defaults."
            )
        self._set_output(states[0] if output is None else output)
        self._set_drive(states[0] if drive is None else drive)
        self._set_section(section)
        self._check_equations()

    def replace(self, **changes: Any) -> Oscillator:
        """A copy with other parameter values, or another start, output, drive or section."""
        other = copy.copy(self)
        other._parameters = dict(self._parameters)
        for name, value in changes.items():
            if name in _SETTINGS:
                getattr(other, f"_set_{name}")(value)
            elif name in self._parameters:
                other._parameters[name] = validate.number(name, value)
            else:
                known = ", ".join([*self._parameters, *_SETTINGS])
                raise ValueError(f"{self._name} has no setting {name!r}. Choose from {known}.")
        other._check_equations()
        return other

    @property
    def name(self) -> str:
        """The name of the function that defined it."""
        return self._name

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in order."""
        return tuple(symbol.name for symbol in self._states)

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameter values, read-only: change them with `replace`."""
        return MappingProxyType(self._parameters)

    @property
    def start(self) -> np.ndarray:
        """The point from which the attractor is reached."""
        return np.array(self._start)

    @property
    def section(self) -> Section | None:
        """The section that was given, if any."""
        return self._section

    @property
    def signals(self) -> int:
        """The number of signals. With several, Gamma, H and DH have an axis that runs over them."""
        return len(self._outputs)

    @property
    def Gamma(self) -> np.ndarray:
        """The drive: a vector, or a matrix with a column for each signal."""
        return self._for_readers(np.array(self._drive), -1)

    @property
    def rates(self) -> sp.Matrix:
        """F in symbols."""
        return sp.Matrix(self._rates)

    @property
    def jacobian(self) -> sp.Matrix:
        """DF in symbols."""
        return sp.Matrix(self.equations.DF)

    @property
    def output(self) -> sp.Expr | sp.Tuple:
        """H in symbols."""
        return sp.Tuple(*self._outputs) if self.signals > 1 else self._outputs[0]

    @property
    def equations(self) -> Equations:
        """F, H and Gamma in the form that the analyses take."""
        return Equations(
            System(self._states, self._rates, self._symbols), self._outputs, self._drive
        )

    def F(self, x: ArrayLike) -> np.ndarray:
        """The rates at x. Here and in DF, H and DH, the last axis of x runs over the states."""
        return self.evaluate(self._rates, x)

    def DF(self, x: ArrayLike) -> np.ndarray:
        """The Jacobian matrix at x."""
        return self.evaluate(self.equations.DF, x)

    def H(self, x: ArrayLike) -> np.ndarray:
        """The output at x."""
        return self._for_readers(self.evaluate(self._outputs, x), -1)

    def DH(self, x: ArrayLike) -> np.ndarray:
        """The gradient of the output at x."""
        return self._for_readers(self.evaluate(self.equations.DH, x), -2)

    def evaluate(self, expressions: Expressions | sp.ImmutableMatrix, x: ArrayLike) -> np.ndarray:
        """A tuple of expressions in the states and parameters, at x."""
        points = np.asarray(x, dtype=float)
        if points.shape[-1:] != (len(self._states),):
            raise ValueError(
                f"x has shape {points.shape}. Its last axis must hold {', '.join(self.states)}."
            )
        values = columns(self._states, points) | columns(self._symbols, values_of(self))
        return evaluate(expressions, values)

    def _for_readers(self, array: np.ndarray, signal_axis: int) -> np.ndarray:
        return array if self.signals > 1 else array.squeeze(signal_axis)

    def _set_start(self, start: ArrayLike) -> None:
        vector = np.atleast_1d(validate.finite("start", start))
        if vector.shape != (len(self._states),):
            raise ValueError(
                f"start has shape {vector.shape}, but {self._name} has the states {self.states}. "
                "Give one number per state. Each state is an argument of its own, with no time "
                f"argument, and parameters have defaults, as in: {_EXAMPLE}."
            )
        self._start = tuple(vector.tolist())

    def _set_output(self, output: Output) -> None:
        if callable(output):
            self._outputs = Tracer(output)(*self._arguments_of(output))
        elif names := _names_in(output):
            self._outputs = tuple(self._states[index_of(self, name, "output")] for name in names)
        else:
            raise TypeError(
                f"output is {output!r}. Give a state's name, several names, or a function such as "
                f"lambda {self.states[0]}: {self.states[0]}**2."
            )

    def _arguments_of(self, output: Callable[..., Any]) -> tuple[tuple, tuple]:
        """Positional and named symbols for `output`: by name, or else all the states in order."""
        try:
            wanted = inspect.signature(output).parameters
        except ValueError:  # a numpy function
            wanted = MappingProxyType({})
        states = tuple(state for state in self._states if state.name in wanted)
        parameters = tuple(symbol for symbol in self._symbols if symbol.name in wanted)
        known = {symbol.name for symbol in states + parameters}
        others = [name for name, a in wanted.items() if a.default is a.empty and name not in known]
        if states and not others:
            return (), states + parameters
        if not states and len(others) == len(self._states):
            return self._states, parameters
        raise TypeError(
            f"The output takes ({', '.join(wanted)}). Name its arguments after the states that "
            f"it uses, from {self.states}, as in lambda {self.states[0]}: {self.states[0]}**2."
        )

    def _set_drive(self, drive: str | Sequence[str] | ArrayLike) -> None:
        size = len(self._states)
        if names := _names_in(drive):
            drive = np.eye(size)[:, [index_of(self, name, "drive") for name in names]]
        matrix = np.atleast_1d(validate.finite("drive", drive))
        if len(matrix) != size or matrix.ndim > 2:
            raise ValueError(
                f"drive has shape {matrix.shape}, but {self._name} has the states {self.states}. "
                "Give a name or one number per state, or a row per state and a column per signal."
            )
        if not matrix.any():
            raise ValueError("The drive vector is zero, so nothing is coupled. Name a state.")
        self._drive = tuple(map(tuple, matrix.reshape(size, -1).tolist()))

    def _set_section(self, section: Section | None) -> None:
        if section is not None:
            if not isinstance(section, Sequence) or len(section) != 3 or section[2] not in (1, -1):
                raise ValueError(
                    f"section is {section!r}. Give (state, level, direction) with direction 1 "
                    f"or -1, as in ({self.states[0]!r}, 0.0, 1)."
                )
            index_of(self, section[0], "section's variable")
            section = section[0], validate.number("The level", section[1]), int(section[2])
        self._section = section

    def _check_equations(self) -> None:
        if (driven := len(self._drive[0])) != self.signals:
            raise ValueError(
                f"The output has {self.signals} signals and the drive takes {driven}. Change both "
                f"together, as in output={self.states[:2]}, drive={self.states[:2]}."
            )
        labels = [f"d{state}/dt" for state in self.states] + ["The output"] * self.signals
        for label, expression in zip(labels, self._rates + self._outputs, strict=True):
            if not np.isfinite(self.evaluate((expression,), self.start)).all():
                raise ValueError(
                    f"{label} = {expression} is not finite at start={self._start}. "
                    "Choose another start, or check the parameters."
                )
            for condition in expression.atoms(Relational):
                if self._jumps(expression, condition.lhs - condition.rhs):
                    raise ValueError(
                        f"{label} jumps at the border of {condition}, and a Jacobian would "
                        "miss the jump. Smooth it, as in np.tanh(50 * x) for sign(x)."
                    )

    @np.errstate(all="ignore")
    def _jumps(self, expression: sp.Expr, switch: sp.Expr) -> bool:
        """Bisect random chords down to where `switch` changes sign, and compare the two sides."""
        reach = np.logspace(-3, 4, 256)[:, None] * (np.abs(self.start).max() or 1.0)
        a, b = self.start + reach * np.random.default_rng(0).normal(size=(2, 256, len(self.start)))
        side, gaps = self.evaluate((switch,), a) > 0, []
        for halvings in range(51):
            if halvings % 25 == 0:
                left, right = self.evaluate((expression,), a), self.evaluate((expression,), b)
                gaps.append(np.abs(left - right))
            middle = (a + b) / 2
            same = (self.evaluate((switch,), middle) > 0) == side
            a, b = np.where(same, middle, a), np.where(same, b, middle)
        # A jump has stopped shrinking, and is more than round-off.
        return bool((gaps[2] > 0.5 * gaps[1] + 1e-6 * (gaps[0] + np.abs(left))).any())

    def _identity(self) -> tuple[Any, ...]:
        return self.equations, tuple(self._parameters.items()), self._start, self._section

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Oscillator) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_output" in state:  # pickled in format 1, which had one signal
            self._outputs = (vars(self).pop("_output"),)
            self._set_drive(state["_drive"])

    def __repr__(self) -> str:
        settings = [f"{name}={value:g}" for name, value in self._parameters.items()]
        drive = self._drive if self.signals > 1 else tuple(self.Gamma.tolist())
        return f"{self._name}({', '.join([*settings, f'output={self.output}', f'{drive=}'])})"

    def _repr_latex_(self) -> str:
        facts = [f"{latex(p)} = {self._parameters[p.name]:g}" for p in self._symbols]
        drive = ", ".join(f"({', '.join(f'{x:g}' for x in c)})" for c in np.array(self._drive).T)
        facts += [f"H = {latex(self.output)}", rf"\Gamma = {drive}"]
        return equations_in_latex(self._states, self._rates, *facts)


def values_of(osc: Oscillator) -> np.ndarray:
    """The parameters as the kernels take them."""
    return np.array([*osc.parameters.values()], dtype=float)


def index_of(osc: Oscillator, state: str, role: str) -> int:
    if state not in osc.states:
        raise ValueError(f"The {role} {state!r} is not a state. Choose from {osc.states}.")
    return osc.states.index(state)


def _names_in(value: Any) -> list[str]:
    items = list(value) if isinstance(value, list | tuple) else [value]
    return items if all(isinstance(item, str) for item in items) else []
