"""How `pytest -n 2 --dist loadgroup` shares the tests between its workers."""

import pytest


@pytest.hookimpl(tryfirst=True)  # xdist reads the marks in a hook of its own
def pytest_collection_modifyitems(config, items):
    """A file's tests share fixtures and compiled kernels, so they stay on one worker.

    The chapters' tests are the exception: dealt out singly, they even out the load at the end.
    """
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            if item.path.name != "test_chapters.py":
                item.add_marker(pytest.mark.xdist_group(item.path.stem))
