"""Write an oscillator's equations as the Python functions that the kernel templates call.

Vectors are tuples, which the compiler keeps in registers. `generated.pyi` lists the functions.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from ...model.oscillator import Oscillator

LANES = 256  # the fixed row length of a lane array tells the compiler that rows never overlap
NODES = 12  # values of xi between which a band interpolates
Z = sp.Symbol("z", real=True)


class Symbolic(NamedTuple):
    """The equations without the parameter values, which therefore never cause a compilation."""

    states: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]
    jacobian: tuple[sp.Expr, ...]
    output: sp.Expr | None = None
    gradient: tuple[sp.Expr, ...] = ()
    drive: tuple[float, ...] = ()

    @classmethod
    def of(cls, osc: Oscillator, coupled: bool = True) -> Symbolic:
        coupling = (osc._output, osc._gradient, osc._drive) if coupled else (None, (), ())
        return cls(osc._states, osc._symbols, osc._rates, osc._jacobian, *coupling)

    def code(self, expression: sp.Expr, first_state: int = 0) -> str:
        names = {x: f"x[{first_state + i}]" for i, x in enumerate(self.states)}
        return _code(expression, names | {p: f"p[{i}]" for i, p in enumerate(self.parameters)})


def _code(expression: sp.Expr, names: dict[sp.Symbol, str]) -> str:
    class Printer(PythonCodePrinter):
        def _print_Symbol(self, symbol: sp.Symbol) -> str:
            return names[symbol]

        def _print_Float(self, value: sp.Float) -> str:
            return repr(float(value))

        def _print_Integer(self, value: sp.Integer) -> str:
            return str(value) if abs(value) < 2**31 else repr(float(value))

    return f"float({Printer().doprint(expression)})"


def _function(head: str, result: str | Iterable[str], steps: Iterable[str] = ()) -> str:
    value = result if isinstance(result, str) else "(" + "".join(f"{r}, " for r in result) + ")"
    return "\n    ".join([f"@inline\ndef {head}:", *steps, f"return {value}\n\n"])


def _sum_of_products(factors: Sequence[str], variables: Sequence[str]) -> str:
    """Zeros and ones are folded here: the compiler may not drop 0 * x, since x could be NaN."""
    prefixes = {"1": " + ", "-1": " - "}
    terms = zip(factors, variables, strict=True)
    text = "".join(prefixes.get(f, f" + {f} * ") + v for f, v in terms if f != "0")
    return text.removeprefix(" + ").strip() or "real(0)"


def _common(system: Symbolic, size: int, real: str = "float64") -> str:
    """Arithmetic on vectors of `size` entries, and their storage in rows and in lanes."""
    entries = range(size)
    parameters = range(max(1, len(system.parameters)))
    # Some processors add and multiply in separate units, and this form keeps both busy.
    rk4_sum = "x[{0}] + third * (k2[{0}] + k3[{0}]) + sixth * (k1[{0}] + k4[{0}])"
    return "".join([
        f"SIZE = {size}\nLANES = {LANES}\nREAL = {real!r}\nreal = np.{real}\n\n",
        _function("parameters_in(rows, i)", (f"rows[i, {j}]" for j in parameters)),
        _function("add_scaled(x, h, k)", (f"x[{j}] + h * k[{j}]" for j in entries)),
        _function("rk4_sum(x, sixth, third, k1, k2, k3, k4)", (rk4_sum.format(j) for j in entries)),
        _function("load_row(rows, i)", (f"rows[i, {j}]" for j in entries)),
        _function("store_row(rows, i, x)", "None", (f"rows[i, {j}] = x[{j}]" for j in entries)),
        _function("lane_at(lanes, row, k)", "lanes[np.uint64(row * LANES + k)]"),
        _function("load_lane(lanes, k)", (f"lane_at(lanes, {j}, k)" for j in entries)),
        _function(
            "store_lane(lanes, k, x)",
            "None",
            (f"lanes[np.uint64({j} * LANES + k)] = x[{j}]" for j in entries),
        ),
    ])  # fmt: skip


@functools.cache
def flow(system: Symbolic) -> str:
    rates = map(system.code, system.rates)
    return _common(system, len(system.states)) + _function("rates(x, p)", rates)


@functools.cache
def variational(system: Symbolic) -> str:
    m = len(system.states)
    matrix = sp.Matrix(m, m, lambda row, column: sp.Symbol(f"J[{row},{column}]", real=True))
    rates = (*system.rates, *(sp.Matrix(m, m, system.jacobian) * matrix))
    return flow(system._replace(states=(*system.states, *matrix), rates=rates))


@functools.cache
def tangent(system: Symbolic, is_complex: bool, real: str) -> str:
    """Eq. 16 in the form that the `tangent` template states."""
    m = len(system.states)
    coefficients = [f"real({system.code(system.output)} * per_output)"]

    def coefficient(expression: sp.Expr | float) -> str:
        exact = sp.sympify(expression)
        if exact.is_Number and float(exact) in (0, 1, -1):
            return str(int(exact))
        coefficients.append(f"real({system.code(exact)})")
        return f"c[{len(coefficients) - 1}]"

    jacobian, gradient = [*map(coefficient, system.jacobian)], [*map(coefficient, system.gradient)]
    against_drive = [coefficient(-entry) for entry in system.drive]
    # A complex vector is its real part followed by its imaginary part. The weight g comes last.
    parts = [[f"y[{part * (m + 1) + j}]" for j in range(m + 1)] for part in range(1 + is_complex)]
    weight = len(parts) * (m + 1)
    pushes = ["xi * e0 - xi_imag * e1", "xi * e1 + xi_imag * e0"] if is_complex else ["xi * e0"]
    steps, rates = [f"Hg = c[0] * y[{weight}]"], []
    for i, part in enumerate(parts):
        steps.append(f"e{i} = {_sum_of_products([*gradient, 'c[0]'], part)}")
        for row in range(m):
            factors = [*jacobian[row * m : (row + 1) * m], against_drive[row]]
            rates.append(_sum_of_products(factors, [*part[:m], f"({pushes[i]})"]))
        rates.append(f"pull * Hg * e{i}")
    rates.append(f"y[{weight}] * (nu - c[0] * Hg)")
    blend = (f"w[0] * a[{j}] + w[1] * da[{j}] + w[2] * b[{j}] + w[3] * db[{j}]" for j in range(m))
    shares = " + ".join(f"values[{j}] * lane_at(band, row + {j}, k)" for j in range(NODES))
    return "".join([
        _common(system, weight + 1, real),
        f"NODES = {NODES}\n\n",
        _function("nodes_at(lanes, i)", (f"lanes[np.uint64(i + {j})]" for j in range(NODES))),
        _function("interpolate(values, band, row, k)", shares),
        _function("rates(x, p)", map(system.code, system.rates)),
        _function("state_in(rows, i)", (f"rows[i, {j}]" for j in range(m))),
        _function("blend(w, a, da, b, db)", blend),
        _function("coefficients(x, p, per_output)", coefficients),
        _function("master_rates(y, c, xi, xi_imag, nu, pull)", rates, steps),
    ])  # fmt: skip


def _receiver(
    system: Symbolic, first_state: int, q_function: sp.Expr | None, adapts: str
) -> list[str]:
    """Eqs. 1, 15 and 8b for a node whose states are followed by p and q.

    The last two rest unless the condition `adapts` holds.
    """
    p, q = (f"x[{first_state + len(system.states) + j}]" for j in (0, 1))
    rates = [
        system.code(rate, first_state) + (f" + {entry!r} * gamma * miss" if entry else "")
        for rate, entry in zip(system.rates, system.drive, strict=True)
    ]
    if q_function is None:
        feed = "r * (H + (phi - 1) * miss)"  # H² Q(z) / sigma for Q = (2 - phi) z + (phi - 1) z²
    else:
        sigma, r, H = symbols = sp.symbols("sigma r H", real=True)
        # Expanding cancels H where it can, so that a quadratic Q stays regular at H = 0.
        feed = sp.expand(H**2 / sigma * q_function.subs(Z, sigma * r / H))
        feed = _code(feed, {symbol: symbol.name for symbol in symbols})
    averages = f"{feed} - nu * {p}", f"r * r - nu * {q}"
    return [*rates, *(f"({rate}) if {adapts} else 0.0" for rate in averages)]


def _receiver_steps(system: Symbolic, first_state: int) -> list[str]:
    p = first_state + len(system.states)
    H = system.code(system.output, first_state)
    return [f"H = {H}", f"sigma = x[{p}] / x[{p + 1}]", "miss = sigma * r - H"]


@functools.cache
def node(system: Symbolic, q_function: sp.Expr | None) -> str:
    rates, steps = _receiver(system, 0, q_function, "nu"), _receiver_steps(system, 0)
    return "".join([
        _common(system, len(system.states) + 2),
        _function("output(x, p)", system.code(system.output)),
        _function("node_rates(x, p, r, gamma, nu, phi)", rates, steps),
    ])  # fmt: skip


@functools.cache
def pair(system: Symbolic, adapts: bool) -> str:
    """The sender's states, then the receiver's, then p and q."""
    m = len(system.states)
    sent, own = system.code(system.output), system.code(system.output, m)
    sender = [f"sender_{j}" for j in range(m)]
    steps = ["p = sender", f"r = {sent}"]
    steps += [f"{name} = {system.code(f)}" for name, f in zip(sender, system.rates, strict=True)]
    steps += ["p = receiver", *_receiver_steps(system, m)]
    head = "pair_rates(x, sender, receiver, gamma, nu, phi)"
    gap = ["p = sender", f"sent = {sent}", "p = receiver"]
    return "".join([
        _common(system, 2 * m + 2),
        _function(head, [*sender, *_receiver(system, m, None, str(adapts))], steps),
        _function("output_gap(x, sender, receiver)", f"abs(sent - {own})", gap),
    ])  # fmt: skip
