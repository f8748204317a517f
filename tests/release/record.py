"""Record what a release offers, for `test_release.py`. Run it with that release installed."""

import dataclasses
import functools
import importlib
import inspect
import json
import pickle
import pkgutil
from pathlib import Path

import numpy as np

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

HERE = Path(__file__).parent


def arguments(function):
    """(name, kind, default) of each. A default that is no plain value is only marked as one."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, float | int | str | tuple | None) else "optional"

    found = inspect.signature(function).parameters.values()
    return [f"{a.name} {a.kind.name} {default(a.default)}" for a in found if a.name[0] != "_"]


def surface():
    """Each public module, and the released names in it, with their arguments."""
    released = [getattr(m, name) for m in (ah, plots, controls) for name in m.__all__]
    paths = [module.name for module in pkgutil.walk_packages(ah.__path__, f"{ah.__name__}.")]
    table = {}
    for path in [ah.__name__, *(path for path in paths if "._" not in path)]:
        module = importlib.import_module(path)
        table[path] = None
        for name, value in vars(module).items():
            is_home = name in getattr(module, "__all__", ()) or (
                getattr(value, "__module__", None) == path and value in released
            )
            if is_home or (path.endswith(".cli") and name == "main"):
                table[f"{path}:{name}"] = arguments(value) if callable(value) else None
                for member in vars(value) if inspect.isclass(value) and path == ah.__name__ else ():
                    if member[0] != "_":
                        found = getattr(value, member)
                        is_method = inspect.isfunction(found) or inspect.ismethod(found)
                        table[f"{path}:{name}.{member}"] = arguments(found) if is_method else None
    return table


def results():
    """One of each kind, as small as it can be."""
    osc, ring = ah.rossler(), ah.Network([[0, 1, 1], [1, 0, 2], [1, 2, 0]], names="abc")
    orbits = ah.periodic_orbits(osc, 1)
    run = ah.simulate(osc, ah.Network.pair(), 2, 0.3, duration=20, interval=1, gain=0.8)
    found = ah.attractor(osc)
    return {
        "oscillator": osc.replace(c=9.0, output=lambda u, w: u + 0.1 * w, drive=(0.6, 0.8, 0)),
        "network": ring,
        "drift": ah.Drift.independent(ring),
        "checker": ah.Checker(False),
        "attractor": dataclasses.replace(found, points=found.points[:5]),
        "trajectory": ah.trajectory(osc, 1),
        "piercings": ah.piercings(osc, 3),
        "orbit": orbits[0],
        "equilibrium": ah.equilibria(ah.lorenz())[0],
        "msf": ah.msf(osc, [2.0, 5.0], 2.5, orbits=orbits),
        "ranges": ah.stable_ranges(osc, orbits=orbits),
        "run": run,
        "bursts": ah.find_bursts(run, quiet=5),
        "growth": ah.growth_rate(osc, ring, 2, 0.3, runs=2),
        "classification": ah.classify(osc, [2, 12], 0.3, duration=2000),
        "assessment": ah.assess(osc, ring, 0.3, orbits=orbits),
        "tuning": ah.tune(osc, ring, 1000, nu=0.3, phi=1, orbits=orbits),
    }


def plain(value):
    """A result's fields as JSON, as far as they are numbers and words."""
    if dataclasses.is_dataclass(value):
        fields = (field.name for field in dataclasses.fields(value) if field.name[0] != "_")
        return {name: plain(getattr(value, name)) for name in fields}
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.ravel()[:: value.size // 5 + 1].tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, ah.Checker) else str(value)


if __name__ == "__main__":
    stored = results()
    dump = functools.partial(json.dumps, ensure_ascii=False)
    for name, table in (
        ("surface", surface()),
        ("results", {k: plain(v) for k, v in stored.items()}),
    ):
        rows = ",\n".join(f"{dump(key)}: {dump(value)}" for key, value in table.items())
        (HERE / f"{name}_1.json").write_text(f"{{\n{rows}\n}}\n", "utf-8")
    (HERE / "results_1.pickle").write_bytes(pickle.dumps(stored))
