"""The module paths of the first release, on which programs and pickles rely."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "_modes": "design.modes",
    "assessment": "design.assessment",
    "tuning": "design.tuning",
    "master_stability": "stability.master_stability",
    "ranges": "stability.ranges",
    "response": "stability.response",
    "bursts": "simulation.bursts",
    "growth": "simulation.growth",
    "protocol": "simulation.protocol",
    "attractors": "dynamics.attractors",
    "invariant": "dynamics.invariant",
    "orbits": "dynamics.orbits",
    "network_files": "network.files",
    "spectrum": "network.spectrum",
    "drift": "model.drift",
    "laws": "model.laws",  # not old, but `import adaptsync_helpers.laws` should work
    "oscillator": "model.oscillator",
    "systems": "model.systems",
}


def moved_module(name: str) -> ModuleType:
    """The module that was once `name`, within the package."""
    head, dot, rest = name.partition(".")
    if head not in MOVED:
        raise AttributeError(f"module {__package__!r} has no attribute {name!r}")
    return importlib.import_module(f".{MOVED[head]}{dot}{rest}", __package__)


class Finder:
    """Answers an import of an old path with the module at the new one."""

    def find_spec(self, path: str, *_search: object) -> ModuleSpec | None:
        is_old = path.startswith(f"{__package__}.") and path.split(".")[1] in MOVED
        return ModuleSpec(path, self) if is_old else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        sys.modules[stand_in.__name__] = moved_module(stand_in.__name__.partition(".")[2])
