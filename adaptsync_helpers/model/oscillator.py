"""The oscillator: its rates F, its output H and its drive vector Gamma (Eq. 1)."""

from __future__ import annotations

import copy
import functools
import inspect
import numbers
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from sympy.core.relational import Relational

from .._engine import validate
from .tracing import derivative, trace

Section = tuple[str, float, int]
_SETTINGS = ("start", "output", "drive", "section")


class Oscillator:
    """A system dx/dt = F(x) that sends the signal H(x) and is driven along Gamma.

    `function` takes the states, then the parameters as arguments with defaults, and returns one
    rate per state. It is traced on symbols at once, so any globals are read at that moment.

    `start` is a point in the basin of the attractor. `output` is a state's name or a function
    of states and parameters, by name. `drive` is a state's name or a vector, used as given. Both
    default to the first state. `section` is (state, level, direction) for the orbit search; by
    default one is found.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        start: ArrayLike,
        output: str | Callable[..., Any] | None = None,
        drive: str | ArrayLike | None = None,
        *,
        section: Section | None = None,
    ) -> None:
        self._name = getattr(function, "__name__", "oscillator")
        states, self._parameters = _read_signature(function)
        self._states = tuple(sp.Symbol(name, real=True) for name in states)
        self._symbols = tuple(sp.Symbol(name, real=True) for name in self._parameters)
        self._set_start(start)
        self._rates = tuple(trace(function, self._states, self._symbols))
        if len(self._rates) != len(states):
            raise ValueError(
                f"{self._name} returns {len(self._rates)} rates for the {len(states)} states "
                f"{', '.join(states)}. Return one rate per state, and give parameters defaults."
            )
        self._jacobian = tuple(derivative(f, x) for f in self._rates for x in self._states)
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
    def Gamma(self) -> np.ndarray:
        """The drive vector."""
        return np.array(self._drive)

    @property
    def rates(self) -> sp.Matrix:
        """F in symbols."""
        return sp.Matrix(self._rates)

    @property
    def jacobian(self) -> sp.Matrix:
        """DF in symbols."""
        return sp.Matrix(len(self._states), len(self._states), self._jacobian)

    @property
    def output(self) -> sp.Expr:
        """H in symbols."""
        return self._output

    def F(self, x: ArrayLike) -> np.ndarray:
        """The rates at x. Here and in DF, H and DH, the last axis of x runs over the states."""
        return self._evaluate(self._rates, x)

    def DF(self, x: ArrayLike) -> np.ndarray:
        """The Jacobian matrix at x."""
        flat = self._evaluate(self._jacobian, x)
        return flat.reshape(*flat.shape[:-1], len(self._states), len(self._states))

    def H(self, x: ArrayLike) -> np.ndarray:
        """The output at x."""
        return self._evaluate((self._output,), x)[..., 0]

    def DH(self, x: ArrayLike) -> np.ndarray:
        """The gradient of the output at x."""
        return self._evaluate(self._gradient, x)

    def _evaluate(self, expressions: tuple[sp.Expr, ...], x: ArrayLike) -> np.ndarray:
        points = np.asarray(x, dtype=float)
        if points.shape[-1:] != (len(self._states),):
            raise ValueError(
                f"x has shape {points.shape}. Its last axis must hold {', '.join(self.states)}."
            )
        function = _lambdify(self._states + self._symbols, expressions)
        with np.errstate(all="ignore"):  # numpy also evaluates the branches that it does not take
            values = function(*points.T, *self._values[: len(self._symbols)])
        if points.ndim == 1:
            return np.array(values, dtype=float)
        result = np.empty((*points.shape[:-1], len(values)))
        for row, value in zip(result.T, values, strict=True):
            row[...] = value
        return result

    @property
    def _values(self) -> np.ndarray:
        """The parameters as the kernels take them; never empty, since numba cannot type that."""
        return np.array([*self._parameters.values()] or [0.0])

    @property
    def _switches(self) -> tuple[sp.Expr, ...]:
        """Functions of the state that change sign where DF or DH jumps."""
        conditions = sp.Tuple(*self._jacobian, *self._gradient).atoms(Relational)
        return tuple(sorted({c.lhs - c.rhs for c in conditions}, key=str))

    @property
    def _flow(self) -> tuple[Any, ...]:
        """All that the uncoupled motion depends on."""
        return self._states, self._rates, tuple(self._parameters.items()), self._start

    @property
    def _identity(self) -> tuple[Any, ...]:
        return *self._flow, self._output, self._drive, self._section

    def _index(self, state: str, role: str) -> int:
        if state not in self.states:
            raise ValueError(f"The {role} {state!r} is not a state. Choose from {self.states}.")
        return self.states.index(state)

    def _vector(self, role: str, value: ArrayLike) -> tuple[float, ...]:
        vector = np.atleast_1d(validate.finite(role, value))
        if vector.shape != (len(self._states),):
            hint = (
                "Each state is an argument of its own, with no time argument, and parameters "
                "have defaults, as in: def f(x, y, z, a=0.2)."
            )
            raise ValueError(
                f"{role} has shape {vector.shape}, but {self._name} has the states {self.states}. "
                "Give one number per state" + (f". {hint}" if role == "start" else ", or a name.")
            )
        return tuple(vector.tolist())

    def _set_start(self, start: ArrayLike) -> None:
        self._start = self._vector("start", start)

    def _set_output(self, output: str | Callable[..., Any]) -> None:
        if callable(output):
            values = trace(output, *self._arguments_of(output))
            if len(values) != 1:
                raise ValueError(f"The output returns {len(values)} values. Return just one.")
            self._output = values[0]
        elif isinstance(output, str):
            self._output = self._states[self._index(output, "output")]
        else:
            raise TypeError(
                f"output is {output!r}. Give a state's name, or a function such as "
                f"lambda {self.states[0]}: {self.states[0]}**2."
            )
        self._gradient = tuple(derivative(self._output, x) for x in self._states)

    def _arguments_of(self, output: Callable[..., Any]) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
        """Positional and named symbols for `output`: by name, or else all the states in order."""
        try:
            wanted = inspect.signature(output).parameters
        except ValueError:  # a numpy function
            wanted = MappingProxyType({})
        states = [state for state in self._states if state.name in wanted]
        parameters = [symbol for symbol in self._symbols if symbol.name in wanted]
        known = {symbol.name for symbol in states + parameters}
        others = [name for name, a in wanted.items() if a.default is a.empty and name not in known]
        if states and not others:
            return [], states + parameters
        if not states and len(others) == len(self._states):
            return list(self._states), parameters
        raise TypeError(
            f"The output takes ({', '.join(wanted)}). Name its arguments after the states that "
            f"it uses, from {self.states}, as in lambda {self.states[0]}: {self.states[0]}**2."
        )

    def _set_drive(self, drive: str | ArrayLike) -> None:
        if isinstance(drive, str):
            drive = np.eye(len(self._states))[self._index(drive, "drive")]
        self._drive = self._vector("drive", drive)
        if not any(self._drive):
            raise ValueError("The drive vector is zero, so nothing is coupled. Name a state.")

    def _set_section(self, section: Section | None) -> None:
        if section is not None:
            if not isinstance(section, Sequence) or len(section) != 3 or section[2] not in (1, -1):
                raise ValueError(
                    f"section is {section!r}. Give (state, level, direction) with direction 1 "
                    f"or -1, as in ({self.states[0]!r}, 0.0, 1)."
                )
            self._index(section[0], "section's variable")
            section = section[0], validate.number("The level", section[1]), int(section[2])
        self._section = section

    def _check_equations(self) -> None:
        labels = [f"d{state}/dt" for state in self.states] + ["The output"]
        with np.errstate(all="ignore"):
            for label, expression in zip(labels, (*self._rates, self._output), strict=True):
                if not np.isfinite(self._evaluate((expression,), self.start)).all():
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

    def _jumps(self, expression: sp.Expr, switch: sp.Expr) -> bool:
        """Bisect random chords down to where `switch` changes sign, and compare the two sides."""
        reach = np.logspace(-3, 4, 256)[:, None] * (np.abs(self.start).max() or 1.0)
        a, b = self.start + reach * np.random.default_rng(0).normal(size=(2, 256, len(self.start)))
        side, gaps = self._evaluate((switch,), a) > 0, []
        for halvings in range(51):
            if halvings % 25 == 0:
                left, right = self._evaluate((expression,), a), self._evaluate((expression,), b)
                gaps.append(np.abs(left - right))
            middle = (a + b) / 2
            same = (self._evaluate((switch,), middle) > 0) == side
            a, b = np.where(same, middle, a), np.where(same, b, middle)
        # A jump has stopped shrinking, and is more than round-off.
        return bool((gaps[2] > 0.5 * gaps[1] + 1e-6 * (gaps[0] + np.abs(left))).any())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Oscillator) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        settings = [f"{name}={value:g}" for name, value in self._parameters.items()]
        settings += [f"output={self._output}", f"drive={self._drive}"]
        return f"{self._name}({', '.join(settings)})"

    def _repr_latex_(self) -> str:
        # A trailing underscore, as in lambda_, only steps round a Python keyword.
        names = {s: sp.latex(sp.Symbol(s.name.rstrip("_"))) for s in self._states + self._symbols}
        latex = functools.partial(sp.latex, symbol_names=names)
        rows = [
            rf"\dot{{{latex(x)}}} &= {latex(rate)}"
            for x, rate in zip(self._states, self._rates, strict=True)
        ]
        values = zip(self._symbols, self._parameters.values(), strict=True)
        facts = [f"{latex(symbol)} = {value:g}" for symbol, value in values]
        drive = ", ".join(f"{entry:g}" for entry in self._drive)
        facts += [f"H = {latex(self._output)}", rf"\Gamma = ({drive})"]
        rows.append("& " + r",\quad ".join(facts))
        return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


def _read_signature(function: Callable[..., Any]) -> tuple[list[str], dict[str, float]]:
    if not callable(function):
        raise TypeError(f"{function!r:.60} is no function. Write def f(x, y, z, a=0.2): return ...")
    states, parameters = [], {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            raise TypeError(f"Name each state instead of *{name}, as in: def f(x, y, z, a=0.2).")
        if argument.default is argument.empty:
            states.append(name)
        elif name in _SETTINGS:
            raise ValueError(f"The parameter {name!r} has the name of a setting. Rename it.")
        elif _is_number(argument.default):
            parameters[name] = validate.number(name, argument.default)
    if not states:
        raise TypeError("The function has no states. They are the arguments without defaults.")
    return states, parameters


def _is_number(value: Any) -> bool:
    value = value[()] if isinstance(value, np.ndarray) else value
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


@functools.lru_cache(maxsize=256)
def _lambdify(symbols: tuple[sp.Symbol, ...], expressions: tuple[sp.Expr, ...]) -> Any:
    # sympy prints a Float to 15 digits unless it is given more.
    exact = [e.xreplace({f: sp.Float(f, 20) for f in e.atoms(sp.Float)}) for e in expressions]
    special = any(e.has(sp.erf) for e in expressions)
    return sp.lambdify(symbols, exact, ["scipy", "numpy"] if special else "numpy", dummify=True)
