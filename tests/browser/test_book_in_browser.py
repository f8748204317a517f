"""The book, read from disk with no network."""

import pytest
from playwright.sync_api import expect

from tests.book import ROOT, build_book


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return build_book(ROOT, tmp_path_factory.mktemp("book"))


def test_chapter_reads_offline(chapter, book, page, pytestconfig):
    failed = []
    page.context.set_offline(True)
    page.on("requestfailed", lambda request: failed.append(request.url))
    page.goto((book / "notebooks" / f"{chapter}.html").as_uri())
    expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=60_000)
    # MathJax shows an unknown command in red, and anything worse as an error.
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").all_text_contents() == []
    assert failed == []

    if folder := pytestconfig.getoption("screenshots"):
        width, height = page.viewport_size["width"], page.viewport_size["height"]
        for piece, top in enumerate(range(0, page.evaluate("document.body.scrollHeight"), height)):
            clip = {"x": 0, "y": top, "width": width, "height": height}
            path = folder / "book" / f"{chapter}-{piece + 1:02}.png"
            page.screenshot(path=path, full_page=True, clip=clip)


def test_search_works_offline(book, page):
    page.context.set_offline(True)
    page.goto((book / "search.html").as_uri() + "?q=msf")
    expect(page.locator("#search-results a[href*='api.html']").first).to_be_visible(timeout=60_000)
