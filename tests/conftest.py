"""What keeps `make test` short: how its workers share the tests, and less garbage collection."""

import gc

import pytest

# sympy, numba and matplotlib allocate so much that collecting would take a tenth of the time.
gc.set_threshold(100_000)


@pytest.hookimpl(tryfirst=True)  # xdist reads the marks in a hook of its own
def pytest_collection_modifyitems(config, items):
    """A file's tests share fixtures, compiled code or a Jupyter kernel, so they stay on one worker.

    The chapters' tests are grouped by chapter instead. Such small groups even out the load.
    """
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            arguments = item.callspec.params if hasattr(item, "callspec") else {}
            chapter = arguments.get("chapter", "") if item.path.stem == "test_chapters" else ""
            item.add_marker(pytest.mark.xdist_group(item.path.stem + chapter))
