"""The committed notebooks are fresh, clean builds of their .py files, and links lead somewhere."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jupytext
import nbformat
import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from tools.build_notebooks import MAX_BYTES, WIDGET, check_outputs, read_chapter, sources

ROOT = Path(__file__).parents[1]
NOTEBOOKS = ROOT / "notebooks"
CHAPTERS = sorted({p.stem for s in ("py", "ipynb") for p in NOTEBOOKS.glob(f"[0-9][0-9]_*.{s}")})
PAGES = [
    path.relative_to(ROOT).as_posix()
    for pattern in ("README.md", "docs/*.md", "notebooks/*.ipynb", "notebooks/assignments/*.ipynb")
    for path in sorted(ROOT.glob(pattern))
]
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS)


def committed(chapter):
    return nbformat.read(NOTEBOOKS / f"{chapter}.ipynb", 4)


@each_chapter
def test_notebook_matches_its_script(chapter):
    notebook, fresh = committed(chapter), read_chapter(NOTEBOOKS / f"{chapter}.py")
    advice = f"run: make notebooks CHAPTERS={chapter}"
    assert sources(notebook) == sources(fresh), advice
    # Saving in JupyterLab adds metadata, widget state among it, and may unfold solutions.
    assert notebook.metadata == fresh.metadata, advice
    assert [c.metadata for c in notebook.cells] == [c.metadata for c in fresh.cells], advice


@each_chapter
def test_notebook_ran_cleanly_from_top_to_bottom(chapter):
    code = [c for c in committed(chapter).cells if c.cell_type == "code" and c.source.strip()]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        check_outputs(cell)
        for output in cell.outputs:
            assert output.output_type != "error"
            assert WIDGET not in output.get("data", {})
    assert (NOTEBOOKS / f"{chapter}.ipynb").stat().st_size <= MAX_BYTES


@each_chapter
def test_pair_opens_though_the_notebook_is_newer(chapter, tmp_path):
    """A clone gives the two files any dates, and jupytext then demands an exact match."""
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "notebooks").mkdir()
    shutil.copy(NOTEBOOKS / f"{chapter}.ipynb", tmp_path / "notebooks")
    os.utime(shutil.copy(NOTEBOOKS / f"{chapter}.py", tmp_path / "notebooks"), (1e9, 1e9))
    manager = jupytext.TextFileContentsManager(root_dir=str(tmp_path))
    opened = manager.get(f"notebooks/{chapter}.ipynb")["content"]
    assert manager.paired_notebooks
    for ours, theirs in zip(committed(chapter).cells, opened.cells, strict=True):
        assert ours.get("outputs") == theirs.get("outputs")
        assert ours.metadata.get("jupyter") == theirs.metadata.get("jupyter")


def relative_links(text):
    html = MarkdownIt().enable("table").use(dollarmath_plugin, double_inline=True).render(text)
    urls = map(urlsplit, re.findall(r'<(?:a|img) [^>]*?(?:href|src)="([^"]*)"', html))
    return [unquote(url.path) for url in urls if url.path and not url.scheme]


def test_links_are_told_from_code_and_maths():
    text = "[a](b.md#c) ![](d.png) `[e](f)` $[g](t)$ [h](https://example.org/i) [j](#k)"
    assert relative_links(text) == ["b.md", "d.png"]


@pytest.mark.parametrize("page", PAGES)
def test_relative_links_resolve(page):
    path = ROOT / page
    texts = [path.read_text("utf-8")]
    if path.suffix == ".ipynb":
        texts = [c.source for c in nbformat.reads(texts[0], 4).cells if c.cell_type == "markdown"]
    links = [link for text in texts for link in relative_links(text)]
    assert [link for link in links if not (path.parent / link).exists()] == []
