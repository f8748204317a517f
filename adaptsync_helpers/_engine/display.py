"""How results show themselves: a line per field, with arrays summarised."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np


class Result:
    """Base of the frozen result dataclasses."""

    def __repr__(self) -> str:
        fields = [field.name for field in dataclasses.fields(self) if field.repr]  # type: ignore[arg-type]
        values = {name: getattr(self, name) for name in fields}
        items = [f"{name}={_brief(value)}" for name, value in values.items() if value is not None]
        if sum(map(len, items)) < 80:
            return f"{type(self).__name__}({', '.join(items)})"
        return f"{type(self).__name__}(\n" + "".join(f"    {item},\n" for item in items) + ")"


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        if value.size <= 6:
            return np.array2string(np.asarray(value), precision=5, separator=", ").replace("\n", "")
        shape = " x ".join(map(str, value.shape))
        if value.dtype.kind in "iuf" and not np.isnan(value).all():
            return f"<{shape} values from {np.nanmin(value):.4g} to {np.nanmax(value):.4g}>"
        return f"<{shape} values>"
    return f"{value:.7g}" if isinstance(value, float) else repr(value)
