"""The chapters survive what-if edits, their controls work, and the verdicts stand."""

import re
import sys
from collections import Counter
from pathlib import Path

import jupytext
import pytest

from tests.chapters import NOTEBOOKS, run

ROOT = Path(__file__).parents[1]
TAUGHT = ["01", "02", "03", "04", "05", "06", "07"]
NOT_CONFIRMED = {
    "$s_t$ without adaptation": "not reproduced",
    "$s_p$ without adaptation": "not reproduced",
    "In this example, adaptation lowers $s_p$": "not reproduced",
    "At φ = 2 the gain's error decays if ν > λ₀": "not reproduced",
    "Bursts are short, with no capture by another state": "not reproduced",
    "As ν → 0, both ratios tend to those without adaptation": "refined",
    "Nonlinear runs match the three regions": "refined",
    "A band of ν has no high-quality synchrony": "refined",
    "At φ = 2 the stable range is that without adaptation": "refined",
}


def cells_of(chapter):
    (script,) = NOTEBOOKS.glob(f"{chapter}_*.py")
    return jupytext.read(script, fmt="py:percent").cells


@pytest.mark.parametrize("oscillator", ["ah.rossler(c=5.7)", "ah.rossler(c=9.0)", "ah.lorenz()"])
@pytest.mark.parametrize("chapter", TAUGHT)
def test_another_oscillator_gives_figures_and_retires_the_claims(chapter, oscillator, capsys):
    run(chapter, oscillator)
    printed = capsys.readouterr().out
    assert "with your settings" in printed
    assert "Median E: inf" not in printed


@pytest.mark.parametrize("chapter", ["00", "09", "10"])
def test_the_other_chapters_controls_work_at_their_ends(chapter, capsys):
    run(chapter)
    assert "with your settings" not in capsys.readouterr().out


def test_no_verdict_has_changed():
    verdicts = {text: verdict for text, (_, _, verdict, _) in run("08")["claims"].items()}
    assert {text: word for text, word in verdicts.items() if word != "confirmed"} == NOT_CONFIRMED
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"{len(verdicts)} claims" in readme
    for word, count in Counter(verdicts.values()).items():
        assert f"{count} {word}" in readme


@pytest.mark.parametrize("chapter", TAUGHT)
def test_three_kinds_of_exercise_each_have_a_solution(chapter):
    cells, kinds = cells_of(chapter), []
    for cell, following in zip(cells, cells[1:], strict=False):
        if kind := re.search(r"\*\*\d\. (\w+)\.\*\*", cell.source):
            kinds.append(kind[1])
            assert "solution" in following.metadata.get("tags", [])
    assert {"Predict", "Edit", "Derive"} <= set(kinds)


def test_a_missing_install_gets_advice(monkeypatch):
    first = next(cell for cell in cells_of("00") if cell.cell_type == "code")
    monkeypatch.setitem(sys.modules, "adaptsync_helpers", None)
    with pytest.raises(SystemExit, match="adaptsync_helpers.*make lab"):
        exec(first.source, {})
