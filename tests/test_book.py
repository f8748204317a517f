"""The book builds without a warning, and is whole without a network."""

import re
from urllib.parse import unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup

import adaptsync_helpers as ah
from tests.book import ROOT, build_book

LOADED = "[src], link[href]:not([rel=search], [rel=index]), object[data]"


def read(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def test_book(tmp_path):
    book = build_book(ROOT, tmp_path)

    for path in book.rglob("*.html"):
        if "_static" in path.parts:
            continue  # The theme's templates.
        for tag in read(path).select(LOADED):
            url = urlsplit(tag.get("src") or tag.get("href") or tag["data"])
            assert not url.netloc, f"{path.name} loads {url.geturl()}"
            assert url.scheme == "data" or (path.parent / unquote(url.path)).is_file(), url.path
    for path in book.rglob("*.css"):
        remote = re.findall(r"""(?:url\(|@import)\s*["']?(?:https?:)?//""", path.read_text("utf-8"))
        assert not remote, path.name

    navigation = {link["href"] for link in read(book / "index.html").select("nav a[href]")}
    for path in ROOT.glob("notebooks/[0-9]*.ipynb"):
        assert f"notebooks/{path.stem}.html" in navigation
        page, cells = read(book / f"notebooks/{path.stem}.html"), nbformat.read(path, 4).cells
        outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        assert len(page.select(".cell_output img")) >= sum("image/png" in o for o in outputs)
        solutions = sum("solution" in cell.metadata.get("tags", []) for cell in cells)
        folds = [s for s in page.select("details:not([open]) > summary") if "Show sol" in s.text]
        assert len(folds) == solutions

    documented = {tag["id"] for tag in read(book / "book/api.html").select("dt[id]")}
    names = [name for name in ah.__all__ if callable(getattr(ah, name))]
    assert documented >= {f"adaptsync_helpers.{name}" for name in names}
    assert not list(book.rglob("masters")) and not list(book.glob("_downloads/*/[0-9][0-9]_*"))
