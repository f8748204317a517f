"""The chapters survive what-if edits, their controls work, and the verdicts stand."""

import re
import sys
from collections import Counter
from itertools import product
from pathlib import Path

import jupytext
import pytest

from tests.chapters import NO_NUMBER, NOTEBOOKS, run

ROOT = Path(__file__).parents[1]
TAUGHT = ["01", "02", "03", "04", "05", "06", "07"]
EDITABLE = ["00", *TAUGHT, "09", "11", "13"]
WITH_A_LAW = [chapter for chapter in EDITABLE if chapter != "06"]
FOLDED = {"hide-input", "solution"}
OSCILLATORS = [
    *(f"ah.rossler(c={c})" for c in (4.0, 5.7, 9.0)),
    *(
        f"ah.{name}()"
        for name in ("lorenz", "chen", "chua", "hindmarsh_rose", "duffing", "pendulum")
    ),
]
LAWS = ["ah.laws.power_ratio(0.3)", "ah.laws.gradient(0.002)", "ah.laws.fixed()"]
PERIODIC = "ah.rossler(c=4.0)"
QUICK_OSCILLATORS = [
    *product(TAUGHT, [PERIODIC]),
    ("01", "ah.chua()"),
    ("02", "ah.lorenz()"),
    ("03", "ah.rossler(c=9.0)"),
    ("04", "ah.duffing()"),
]
QUICK_LAWS = [("03", LAWS[1]), ("07", LAWS[0])]
HOLDS, FAILS, SKIPPED = "✓", "✗", "–"
# Verdicts whose answer is known without running the chapter, each by a few words of its statement.
KNOWN_VERDICTS = {
    # The plain code and the package solve the same equations, and the ideal gain is always 1 / k.
    ("01", PERIODIC): {"plain version and the package": HOLDS, "gain settles at": HOLDS},
    ("01", "ah.chua()"): {"plain version and the package": HOLDS, "gain settles at": HOLDS},
    # The master equation is exact for any oscillator, but the one typed by hand is Rössler's.
    ("02", PERIODIC): {"two derivations agree": HOLDS, "its own rate M": HOLDS},
    ("02", "ah.lorenz()"): {"two derivations agree": SKIPPED, "Each mode follows Eq. 13": HOLDS},
    # At c = 4 the attractor is a single periodic orbit. That orbit is both the typical and the
    # worst one, so a stable range is always of high quality, and nothing bubbles or bursts.
    ("04", PERIODIC): {"1, 1, 2 and 3 orbits": FAILS, "ν = 2, no coupling up to": FAILS},
    ("05", PERIODIC): {"Most points that synchronize also bubble": FAILS},
    ("07", PERIODIC): {"the nearest orbit is the worst one": SKIPPED, "Capture does happen": FAILS},
    # That λ₀ = ν follows from the equation of the fading sum, and Eq. 16 holds for any oscillator.
    ("06", PERIODIC): {"λ₀ equals ν": HOLDS, "parabola follows": HOLDS, "S-curve follows": HOLDS},
    # The power ratio has the paper's master equation, but its gain recovers from a collapse.
    ("07", LAWS[0]): {"the nearest orbit is the worst one": HOLDS, "Capture does happen": FAILS},
}
NOT_CONFIRMED = {
    "$s_t$ without adaptation": "not reproduced",
    "$s_p$ without adaptation": "not reproduced",
    "For the Rössler oscillator, adaptation always lowers $s_p$": "not reproduced",
    "At φ = 2, a large enough ν makes the gain's error decay": "not reproduced",
    "As ν → 0, $s_t$ tends to its value without adaptation": "not reproduced",
    "The bursts under drift are short": "refined",
    "Nonlinear runs match the three regions": "refined",
    "A band of ν has no stable regime": "refined",
    "At φ = 2 the synchronizing range is that without adaptation": "refined",
    "The analysis carries over readily to the laws it cites": "refined",
}


def cells_of(chapter):
    (script,) = NOTEBOOKS.glob(f"{chapter}_*.py")
    return jupytext.read(script, fmt="py:percent").cells


def edits(grid, quick):
    """Every case of the grid. Those that are not `quick` are slow."""
    return [pytest.param(*case, marks=() if case in quick else pytest.mark.slow) for case in grid]


def assert_reads_well(printed):
    assert "with your settings" in printed
    assert not NO_NUMBER.search(printed) and "E is inf" not in printed
    assert not re.search(r"Skipped, since (?!it needs)", printed)


def assert_known_verdicts(check, chapter, edit):
    for words, expected in KNOWN_VERDICTS.get((chapter, edit), {}).items():
        marks = [mark for statement, mark in check.verdicts.items() if words in statement]
        assert marks == [expected], f"the check that says {words!r}"


def test_every_known_verdict_belongs_to_a_quick_case():
    assert set(KNOWN_VERDICTS) <= {*QUICK_OSCILLATORS, *QUICK_LAWS}


@pytest.mark.parametrize(
    ("chapter", "oscillator"), edits(product(EDITABLE, OSCILLATORS), QUICK_OSCILLATORS)
)
def test_another_oscillator_gives_figures_and_judges_the_claims(chapter, oscillator, capsys):
    check = run(chapter, oscillator)["check"]
    assert_reads_well(capsys.readouterr().out)
    assert_known_verdicts(check, chapter, oscillator)


@pytest.mark.parametrize(("chapter", "law"), edits(product(WITH_A_LAW, LAWS), QUICK_LAWS))
def test_another_law_gives_figures_and_judges_the_claims(chapter, law, capsys):
    check = run(chapter, law=law)["check"]
    assert_reads_well(capsys.readouterr().out)
    assert_known_verdicts(check, chapter, law)


def test_an_edit_to_the_rule_of_chapter_1_changes_what_it_runs(capsys):
    backwards = "ah.Law(lambda r, h, s, eta=2e-4: (s * r - h, (eta * r * (s * r - h),)), 1)"
    found = run("01", law=backwards)
    assert found["after"] > found["before"]
    assert "no longer holds with your settings: Adaptation cuts" in capsys.readouterr().out


@pytest.mark.parametrize("chapter", [*EDITABLE, "10", "12", "14"])
def test_the_code_in_view_is_short_and_explained(chapter):
    cells = [c for c in cells_of(chapter) if not FOLDED & set(c.metadata.get("tags", []))]
    code = [list(filter(None, c.source.splitlines())) for c in cells if c.cell_type == "code"]
    words = sum(len(c.source.split()) for c in cells if c.cell_type == "markdown")
    assert max(map(len, code)) <= 30 and words >= 8 * sum(map(len, code))


@pytest.mark.parametrize("chapter", ["00", "09", "10", "12", "14"])
def test_the_other_chapters_controls_work_at_their_ends(chapter, capsys):
    run(chapter)
    assert "with your settings" not in capsys.readouterr().out


def test_no_verdict_has_changed(capsys):
    claims = run("08")["claims"]
    (printed,) = [line for line in capsys.readouterr().out.splitlines() if not line.startswith("<")]
    assert printed.startswith(f"{len(claims)} claims")  # the tally, and no message of an error
    for statement, *_ in claims.values():
        assert re.fullmatch(r"(Sec\.|Appendix|Caption of Fig\.) [^:]+: .{30,}\.", statement)
    verdicts = {text: verdict for text, (_, _, verdict, _) in claims.items()}
    assert {text: word for text, word in verdicts.items() if word != "confirmed"} == NOT_CONFIRMED
    widths = re.findall(r"([\d.]+) ±", claims["The synchronizing range widens with ν"][1])
    assert list(map(float, widths)) == pytest.approx([4.65, 6.17, 16.95], rel=0.015)
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"{len(verdicts)} claims" in readme
    for word, count in Counter(verdicts.values()).items():
        assert f"{count} {word}" in readme


@pytest.mark.parametrize("chapter", [*TAUGHT, "09", "10", "12", "13", "14"])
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
