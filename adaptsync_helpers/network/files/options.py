"""The choices that settle what a file leaves open."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """See `Network.read`. None means "work it out from the file", except for `weight`."""

    layout: str | None
    directed: bool | None
    transpose: bool
    weight: str | int | None
    header: bool | None
    decimal: str | None
    encoding: str | None
    variable: str | None

    def __post_init__(self) -> None:
        for option, allowed in {
            "layout": ("edges", "matrix", None),
            "directed": (True, False, None),
            "transpose": (True, False),
            "header": (True, False, None),
            "decimal": (".", ",", None),
        }.items():
            if (value := getattr(self, option)) not in allowed:
                raise ValueError(f"{option}= must be one of {allowed}, not {value!r}.")
        if isinstance(self.weight, bool) or not isinstance(self.weight, str | int | None):
            raise ValueError("weight= takes a name, a column number, or None for no weights.")
