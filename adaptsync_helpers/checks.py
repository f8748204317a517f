"""Checks that a chapter's statements hold for the numbers it has just computed."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

Condition = ArrayLike | Callable[[], ArrayLike]


class Checker:
    """Prints a verdict on each statement, and never stops a reader's notebook.

    Call it on a statement about the paper's settings; if `unedited` is false, it says that the
    statement no longer applies. Use `always` for one that should hold for any settings. With the
    environment variable ADAPTSYNC_STRICT=1, as in the tests, a failed check raises.
    """

    def __init__(self, unedited: bool = True) -> None:
        self._unedited = bool(unedited)

    def __call__(self, statement: str, holds: Condition) -> None:
        """`holds` may be a function, for a test that could not even be evaluated after an edit."""
        if self._unedited:
            self.always(statement, holds)
        else:
            print(f"– No longer applies after your edit: {statement}")

    def always(self, statement: str, holds: Condition) -> None:
        """Check a statement that no edit should break. An array must be true throughout."""
        outcome = np.asarray(holds() if callable(holds) else holds)
        if outcome.dtype != bool:
            raise TypeError(f"The check {statement!r} needs a comparison, such as abs(x) < 1e-3.")
        if outcome.size and outcome.all():
            print(f"✓ {statement}")
        elif os.environ.get("ADAPTSYNC_STRICT") == "1":
            raise AssertionError(f"Does not hold: {statement}")
        else:
            print(f"✗ Does not hold: {statement}")
