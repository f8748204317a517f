"""The full nonlinear network: Eqs. 1, 2, 7, 8 and 15, with drift, mismatch and noise."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._engine import kernels, validate
from .._engine.display import Result
from .._engine.progress import progress
from ..dynamics.attractors import attractor, random_state
from ..dynamics.coupling import coupling_of
from ..model.drift import Drift, DriftLike, link_factors
from ..model.oscillator import Oscillator
from ..network.graph import Network
from . import conditions

_WORK_PER_CALL = 400_000  # nodes and links times steps: short enough for a prompt Ctrl-C


@dataclass(frozen=True, eq=False, repr=False)
class Run(Result):
    """What `simulate` recorded. Arrays have a row for each time in `t`.

    `error` is the peak, since the time before, of E: the spread of the nodes' outputs over the
    output's standard deviation, which for a pair is Eq. 22. `x[:, i]` is the state of node i,
    `sigma[:, i]` its gain (NaN without input), `q[:, i]` that gain's denominator (Eq. 7) and
    `row_sums[:, i]` its total input strength.

    If a node ran off to infinity, `diverged` is true, and from then on `error` is inf and the
    states are NaN. `locked` is true if round-off left all nodes equal bit for bit. They then stay
    so even where synchrony is unstable: add a little noise or mismatch to rule that out.
    """

    t: np.ndarray
    error: np.ndarray
    sigma: np.ndarray
    diverged: bool
    locked: bool
    step: float
    x: np.ndarray = field(repr=False)
    row_sums: np.ndarray = field(repr=False)
    q: np.ndarray = field(repr=False)


def simulate(
    osc: Oscillator,
    network: Network,
    gamma: float,
    nu: float | None = None,
    phi: float | None = None,
    duration: float | None = None,
    seed: int = 0,
    *,
    mismatch: Mapping[str, ArrayLike] | None = None,
    drift: DriftLike = None,
    noise: float | Mapping[str, float] = 0.0,
    Q: Callable[[Any], Any] | None = None,
    displacement: float = 1e-8,
    gain: float = 1.0,
    interval: float | None = None,
    step: float | None = None,
) -> Run:
    """Run the network from near synchrony. nu=None keeps each gain at its starting value.

    phi: the slope Q'(1) of Q(z) = (2 - phi) z + (phi - 1) z². The default, 1, is Eq. 8.
    Q: your own function for Eq. 15, in place of phi. Q(1) must be 1.
    mismatch: relative changes, such as {"a": 1e-3}. A lone receiver takes the whole change, and
        several are spread evenly between plus and minus it. An array gives each node its own.
    drift: a `Drift`, an amplitude for Eq. 23, or a function of time that multiplies the links.
    noise: white noise of this strength on every state of each receiver, or on named states. It
        spreads a free state by noise * sqrt(t), whatever the step.
    displacement: each receiver's random offset at the start, in standard deviations of the state.
    gain: the starting sigma, as a multiple of the ideal 1 / k.
    interval: the time between records; by default there are about 5,000 of them.
    """
    network = network if isinstance(network, Network) else Network(network)
    gamma, gain = validate.number("gamma", gamma), validate.positive("gain", gain)
    rate = validate.number("nu", validate.forgetting_rate(nu))
    if Q is not None and (phi is not None or nu is None):
        raise ValueError("Q sets phi and needs adaptation. With Q, give nu and leave phi out.")
    q_function, slope = (None, phi) if Q is None else conditions.read_q_function(Q)
    phi = validate.number("phi", 1.0 if slope is None else slope)
    if not (drift is None or callable(drift)):
        drift = Drift(validate.number("drift", drift))
    found, coupling, unit = attractor(osc), coupling_of(osc), conditions.error_unit(osc)
    if rate:
        coupling.require_signal(osc, "the gain has nothing to adapt to (nu=None still works)")
    duration = found.duration if duration is None else validate.positive("duration", duration)

    links, nodes, size = network.adjacency, network.size, len(osc.states)
    listens = network.row_sums > 0
    widest_mode = 2 if listens[links.indices].any() else 1  # the largest possible |1 - alpha|
    longest = float(conditions.choose_step(osc, widest_mode * gamma, rate, phi, step))
    if isinstance(drift, Drift):
        longest = min(longest, float(np.min(drift.period)) / 20)
    records, stride = _schedule(duration, longest, interval, nodes, size)
    step, t = duration / (records * stride), np.linspace(0, duration, records + 1)

    # The start comes first from the generator, so that a seed gives `trajectory`'s start too.
    rng = np.random.default_rng(validate.whole("seed", seed, 0))
    start = random_state(osc, found, rng)
    shares = np.zeros(nodes)
    shares[listens] = rng.permutation(np.linspace(1, -1, listens.sum()))
    parameters = conditions.node_parameters(osc, mismatch, shares)
    offsets = rng.standard_normal((nodes, size)) * np.outer(listens, conditions.state_units(found))
    kick_sizes = np.outer(listens, _noise_strengths(osc, noise)) * math.sqrt(step / 2)
    row_sums = _row_sums(links, drift, t)
    if (row_sums[0, listens] == 0).any():
        raise ValueError("The drift leaves a node without input at t = 0. Start it above zero.")
    k = np.where(listens, row_sums[0], 1.0)
    average = conditions.starting_average(found, coupling, osc.H(start), rate) / (rate or 1.0)
    states = start + validate.number("displacement", displacement) * offsets
    x = np.column_stack([states, gain * k * average, k**2 * average])

    record, peaks = np.full((records + 1, nodes, size + 2), np.nan), np.zeros(records + 1)
    record[0], peaks[0] = x, np.ptp(osc.H(states))
    kernel, total = kernels.network_of(osc, q_function, nodes), records * stride
    wiring = links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data
    chunk, escape = max(1, _WORK_PER_CALL // (nodes + links.nnz)), conditions.escape_size(found)
    factors, kicks, diverged_at = np.empty((0, 1)), np.empty((0, nodes, size)), -1
    with progress("Simulation") as (pulse,):
        for first in range(0, total, chunk):
            steps = min(chunk, total - first)
            if drift is not None:
                moments = step * (first + np.arange(2 * steps + 1) / 2)
                factors = link_factors(drift, moments, links.nnz)
            if kick_sizes.any():
                kicks = rng.standard_normal((2 * steps, nodes, size)) * kick_sizes
            diverged_at = kernel.advance(
                x, first, step, steps, parameters, gamma * listens, rate * listens, phi, *wiring,
                factors, kicks, escape, stride, peaks, record,
            )  # fmt: skip
            if diverged_at >= 0:
                peaks[math.ceil(diverged_at / stride) :] = np.inf
                break
            pulse((first + steps) / total)
    with np.errstate(all="ignore"):
        sigma = np.where(listens, record[..., -2] / record[..., -1], np.nan)
    locked = diverged_at < 0 and bool((x[:, :size] == x[0, :size]).all())
    states, q = record[..., :size], record[..., -1]
    return Run(t, peaks / unit, sigma, diverged_at >= 0, locked, step, states, row_sums, q)


def _schedule(
    duration: float, longest_step: float, interval: float | None, nodes: int, size: int
) -> tuple[int, int]:
    """The number of records, and of steps between them."""
    steps = validate.step_count(duration, longest_step)
    if interval is None:
        records = min(steps, max(20, min(5000, 1_000_000 // nodes)))
    else:
        records = max(1, round(duration / validate.positive("interval", interval)))
    what = f"A record of {nodes:,} nodes at {records:,} times"
    validate.require_memory(what, 8.0 * records * nodes * (size + 6))
    return records, math.ceil(steps / records)


def _noise_strengths(osc: Oscillator, noise: float | Mapping[str, float]) -> np.ndarray:
    strengths = np.zeros(len(osc.states))
    by_state = noise if isinstance(noise, Mapping) else dict.fromkeys(osc.states, noise)
    for state, strength in by_state.items():
        strengths[osc._index(state, "noisy variable")] = validate.number("noise", strength)
    if (strengths < 0).any():
        raise ValueError("The noise is negative. Give its strength: zero or more.")
    return strengths


def _row_sums(
    links: sparse.csr_array, drift: Callable[[Any], ArrayLike] | None, t: np.ndarray
) -> np.ndarray:
    """k_i at each time."""
    if drift is None:
        return np.broadcast_to(links.sum(axis=1), (len(t), links.shape[0]))
    shape = links.shape[0], links.nnz
    gather = sparse.csr_array((links.data, np.arange(links.nnz), links.indptr), shape=shape)
    pieces = np.array_split(t, min(len(t), math.ceil(len(t) * links.nnz / _WORK_PER_CALL)) or 1)
    factors = (link_factors(drift, piece, links.nnz) * np.ones(links.nnz) for piece in pieces)
    return np.vstack([(gather @ table.T).T for table in factors])
