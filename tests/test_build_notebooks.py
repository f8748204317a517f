import io
import subprocess

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_output
from PIL import Image

from tools import build_notebooks as builder
from tools.shrink_png import shrink_png

CHAPTER = """\
# %% [markdown]
# # A chapter

# %%
import io
import os

import ipywidgets
from PIL import Image

print("strict", flush=True)
display(ipywidgets.IntProgress())
print(os.environ["ADAPTSYNC_STRICT"])

# %% tags=["hide-input"] alt="A red patch"
still = io.BytesIO()
Image.new("RGB", (40, 30), "red").save(still, "PNG")
display(ipywidgets.VBox()._repr_mimebundle_() | {"image/png": still.getvalue()}, raw=True)

# %% tags=["solution"]
# Solution
6 * 7
"""
SOLUTIONS = """\
# %% tags=["solution"] alt="A falling line"
import matplotlib.pyplot as plt
from IPython.display import Markdown

from adaptsync_helpers import controls

with controls.solution():
    print("a <", 42)
    plt.plot([1, 0])
    plt.show()
    display(Markdown("**So** $x_1$"))
    plt.plot([2, 0])

# %%
try:
    with controls.solution():
        plt.plot([1, 0])
        1 / 0
except ZeroDivisionError:
    print("raised")
"""


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "01_trial.py"
    path.write_text(CHAPTER)
    return path


def test_build_keeps_stills_folds_solutions_and_repeats_exactly(script):
    first = builder.build(script).read_text()
    assert builder.build(script).read_text() == first
    notebook = nbformat.reads(first, 4)
    _, progress, control, solution = notebook.cells
    assert "widgets" not in notebook.metadata
    assert [output.text for output in progress.outputs] == ["strict\n1\n"]
    assert [list(output.data) for output in control.outputs] == [["image/png", "text/plain"]]
    assert solution.metadata.jupyter == {"source_hidden": True, "outputs_hidden": True}
    assert solution.outputs[0].data["text/plain"] == "42"
    assert control.metadata.jupyter == {"source_hidden": True}
    assert control.outputs[0].metadata["image/png"].alt == "A red patch"


def test_a_solution_shows_nothing_but_one_closed_fold(script):
    script.write_text(SOLUTIONS)
    solved, failed = nbformat.read(builder.build(script), 4).cells
    assert solved.metadata.jupyter == {"source_hidden": True}
    (output,) = solved.outputs
    (fold,) = BeautifulSoup(output.data["text/html"], "html.parser").children
    assert fold.name == "details" and not fold.has_attr("open")
    assert [tag.name for tag in fold.children if tag.name] == ["summary", "pre", "img", "p", "img"]
    assert fold.pre.text == "a < 42\n" and fold.p.text == r"So \(x_1\)"
    assert fold.img["alt"] == "A falling line" and len(fold.img["src"]) < 15_000
    assert [output.get("text") for output in failed.outputs] == ["raised\n"]


def test_failed_chapter_is_reported_and_not_written(script, capsys):
    script.write_text("# %%\n1 / 0\n")
    assert builder.main(["--folder", str(script.parent), "01"]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().err
    assert not script.with_suffix(".ipynb").exists()


def test_unknown_chapter_lists_the_known_ones(script, capsys):
    with pytest.raises(SystemExit):
        builder.main(["--folder", str(script.parent), "02"])
    assert "01_trial" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("output", "message"),
    [
        (new_output("stream", name="stderr", text="RuntimeWarning"), "RuntimeWarning"),
        (new_output("stream", name="stdout", text=f"at {builder.ROOT / 'x'}"), "local path"),
        (new_output("display_data", {"text/html": f"<b>{builder.ROOT}</b>"}), "local path"),
    ],
)
def test_warnings_and_local_paths_are_refused(output, message):
    with pytest.raises(builder.BuildError, match=message):
        builder.check_outputs(new_code_cell(outputs=[output]))


def test_only_edits_that_would_be_lost_stop_a_build(script, monkeypatch):
    monkeypatch.setattr(builder, "execute", lambda notebook, folder: None)
    target = builder.build(script)
    script.write_text(CHAPTER.replace("6 * 7", "6 * 8"))
    assert "6 * 8" in builder.build(script).read_text()

    edited = target.read_text().replace("6 * 8", "6 * 9")
    target.write_text(edited)
    with pytest.raises(builder.BuildError, match="uncommitted edits"):
        builder.build(script)
    assert target.read_text() == edited
    assert "6 * 8" in builder.build(script, force=True).read_text()

    target.write_text(edited)
    git = ["git", "-C", script.parent, "-c", "user.name=a", "-c", "user.email=a@example.org"]
    for command in (["init"], ["add", target.name], ["commit", "--no-gpg-sign", "-m", "Edit"]):
        subprocess.run(git + command, check=True, capture_output=True)
    assert "6 * 8" in builder.build(script).read_text()


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"), dtype=int)


def test_a_figure_shrinks_and_looks_the_same():
    figure, buffer, t = Figure(), io.BytesIO(), np.linspace(0, 60, 2000)
    axes = figure.subplots()
    axes.plot(t, np.sin(t), t, np.cos(1.3 * t))
    axes.plot(30, 1.2, "g.")
    figure.savefig(buffer)
    before, after = buffer.getvalue(), shrink_png(buffer.getvalue())
    assert len(after) < 0.6 * len(before)
    assert np.abs(pixels(after) - pixels(before)).max() <= 16
    assert (pixels(after)[0, 0] == 255).all()


@pytest.mark.parametrize("channels", [3, 4])
def test_a_picture_that_needs_its_colours_keeps_them(channels):
    buffer, rng = io.BytesIO(), np.random.default_rng(0)
    Image.fromarray(rng.integers(0, 256, (64, 64, channels), np.uint8)).save(buffer, "PNG")
    assert np.array_equal(pixels(shrink_png(buffer.getvalue())), pixels(buffer.getvalue()))
