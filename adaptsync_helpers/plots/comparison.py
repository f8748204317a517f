"""A comparison of laws as a table and a figure."""

import base64
import html
import math

import numpy as np
from matplotlib.figure import Figure

from ..design.comparison import Comparison
from . import log_scale, regime_key
from .style import TINTS, in_words, png

_HEADER = [
    "law",
    "γ",
    "γ for synchrony",
    "γ for high quality",
    "mean E",
    "peak E",
    "bursts a run",
    "captured",
]


def report(found: Comparison) -> str:
    runs, rows = found.captured.shape[1], []
    for i, name in enumerate(found.names):
        ranges = (
            "no M" if r[i] is None else in_words(r[i]) for r in (found.typical, found.high_quality)
        )
        numbers = (
            _with_error(row[i]) for row in (found.mean_error, found.peak_error, found.bursts)
        )
        lost = np.isinf(found.peak_error[i]).sum()
        captured = f"{found.captured[i].sum()} of {runs}" + f" ({lost} diverged)" * bool(lost)
        rows.append([name, f"{found.gamma[i]:.3g}", *ranges, *numbers, captured])
    table = "".join(
        "<tr>"
        + "".join(f'<{tag} style="text-align:left">{html.escape(x)}</{tag}>' for x in row)
        + "</tr>"
        for tag, row in [("th", _HEADER), *(("td", row) for row in rows)]
    )
    method = (
        f"Means ± one standard error over runs of length {found.duration:,.6g}; the errors leave "
        f"out any run that diverged. A burst passes E = {found.threshold:g}."
    )
    notes = "".join(f"<p>{html.escape(note)}</p>" for note in (method, *found.notes))
    data = base64.b64encode(png(_figure(found))).decode()
    alt = "For each law, its stable range of coupling, and the mean and peak error of each run"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><table>{table}</table>{notes}'
        f'<img alt="{alt}" style="max-width:100%" src="data:image/png;base64,{data}"></div>'
    )


def _mean_and_error(values: np.ndarray) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    return (
        (values.mean(), values.std(ddof=1) / len(values) ** 0.5)
        if len(values) > 1
        else (math.inf, 0)
    )


def _with_error(values: np.ndarray) -> str:
    mean, error = _mean_and_error(values)
    return "diverged" if mean == math.inf else f"{mean:.3g} ± {error:.1g}"


def _figure(found: Comparison) -> Figure:
    count = len(found.names)
    figure = Figure(figsize=(8, 1.3 + 0.45 * count), dpi=100, layout="constrained")
    left, middle, right = figure.subplots(1, 3, sharey=True)
    ends = np.concatenate([found.gamma, *(np.ravel(r) for r in found.typical if r)])
    ends = ends[(ends > 0) & (ends < math.inf)]
    low, high = ends.min(initial=1) / 1.5, ends.max(initial=0) * 1.5 or 1.0
    for i in range(count):
        for name, ranges in ("bubbling", found.typical[i]), ("stable", found.high_quality[i]):
            for a, b in np.clip(ranges or np.empty((0, 2)), low, high):
                left.barh(i, b - a, 0.6, a, color=TINTS[name])
        for ax, errors in (middle, found.mean_error[i]), (right, found.peak_error[i]):
            mean, error = _mean_and_error(errors)
            ax.plot(np.maximum(errors, 1e-17), np.full(len(errors), i - 0.15), "|", color="0.5")
            if mean < math.inf:
                ax.errorbar(max(mean, 1e-17), i + 0.15, xerr=error, fmt="ko", markersize=3)
            else:
                ax.text(0.5, i, "diverged", ha="center", transform=ax.get_yaxis_transform())
    left.plot(found.gamma, range(count), "k|", markersize=14)
    left.set_yticks(range(count), found.names, parse_math=False)
    for ax, label in (left, "γ (the tick is the one run)"), (middle, "mean E"), (right, "peak E"):
        ax.margins(x=0.1)
        log_scale(ax, "x")
        ax.set(xlabel=label, ylim=(count - 0.5, -0.5))
    left.set_xlim(low, high)
    keys = [
        *regime_key()[:2],
        *middle.plot([], "|", color="0.5", label="one run"),
        *middle.plot([], "ko", markersize=3, label="mean ± standard error"),
    ]
    figure.legend(handles=keys, loc="outside upper right", ncols=4)
    return figure
