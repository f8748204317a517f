"""What was released keeps working, and what it stored still opens."""

import importlib
import json
import pickle
import pkgutil

import numpy as np
import pytest

import adaptsync_helpers as ah
from tests.release.record import HERE, arguments, plain

SURFACE = json.loads((HERE / "surface_1.json").read_text("utf-8"))
FIELDS = json.loads((HERE / "results_1.json").read_text("utf-8"))


def breaks(then, now):
    """The released arguments that a call could no longer pass, and new ones that it would lack."""
    positional = [argument for argument in then if "POSITIONAL" in argument]
    moved = [a for a, b in zip(positional, [*now, *[None] * len(then)], strict=False) if a != b]
    gone = [argument for argument in then if argument not in now]
    needed = [a for a in now if a not in then and a.endswith("required") and "VAR_" not in a]
    return moved + gone + needed


def test_every_released_name_argument_and_module_is_there():
    for name, then in SURFACE.items():
        value = pkgutil.resolve_name(name)
        assert then is None or not breaks(then, arguments(value)), name


def test_a_module_is_still_an_attribute_of_the_package():
    for path in (path for path in SURFACE if path.count(".") == 1 and ":" not in path):
        name = path.partition(".")[2]
        if name not in ("cli", "controls", "network_files", "plots"):  # these needed an import
            assert getattr(ah, name) is importlib.import_module(path)


@pytest.mark.parametrize(
    "changed",
    [lambda b, a=1: 0, lambda a: 0, lambda a, b=2: 0, lambda a, *, b=1: 0, lambda a, c, b=1: 0],
)
def test_the_guard_notices_a_break(changed):
    then = arguments(lambda a, b=1: 0)
    assert breaks(then, arguments(changed))
    assert not breaks(then, arguments(lambda a, b=1, c=2, *, d=3: 0))


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((HERE / "results_1.pickle").read_bytes())


@pytest.mark.parametrize("name", FIELDS)
def test_a_pickled_result_opens_whole(stored, name):
    for result in stored[name], pickle.loads(pickle.dumps(stored[name])):
        now, then = plain(result), FIELDS[name]
        assert ({key: now[key] for key in then} if isinstance(then, dict) else now) == then
        assert repr(result)


def test_pickled_results_still_work(stored):
    osc = ah.rossler(c=9.0).replace(output=lambda u, w: u + 0.1 * w, drive=(0.6, 0.8, 0))
    assert stored["oscillator"] == osc and hash(stored["oscillator"]) == hash(osc)
    assert stored["oscillator"].DH([1, 2, 3]).tolist() == [1, 0, 0.1]
    again = ah.msf(ah.rossler(), stored["msf"].xi, 2.5, orbits=stored["orbit"])
    np.testing.assert_allclose(again.value, stored["msf"].value, atol=1e-6)
    assert "ν = 0.3" in stored["assessment"]._repr_html_()
    assert "<img" in stored["assessment"]._repr_html_()
    assert len(ah.find_bursts(stored["run"], quiet=5)) == len(stored["bursts"])
    assert stored["network"].names == ("a", "b", "c")
