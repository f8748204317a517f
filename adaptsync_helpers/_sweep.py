"""Run independent tasks on all cores or on a cluster, with progress, Ctrl-C and resuming."""

from __future__ import annotations

import contextlib
import contextvars
import dataclasses
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import joblib
import numba
import numpy as np
import sympy as sp
from tqdm.auto import tqdm

from . import _cache
from .oscillator import Oscillator

Cache = bool | str | os.PathLike[str] | None
show_progress = contextvars.ContextVar("show_progress", default=True)


class Pulse:
    """A task calls this often with the fraction it has done. The call raises after a Ctrl-C."""

    def __init__(self, bar: Any = None, stop: threading.Event | None = None) -> None:
        self._bar, self._stop, self._done = bar, stop, 0.0

    def __call__(self, fraction: float = 0.0) -> None:
        if self._stop is not None and self._stop.is_set():
            raise InterruptedError
        if self._bar is not None and fraction > self._done:
            with self._bar.get_lock():
                self._bar.update(min(fraction - self._done, self._bar.total - self._bar.n))
            self._done = fraction

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Pulse, ()  # in another process there is no bar to move


@contextlib.contextmanager
def progress(label: str, tasks: int = 1) -> Iterator[list[Pulse]]:
    """One pulse for each task, all moving one bar, which shows only if the work takes a while."""
    stop = threading.Event()
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    hidden = not show_progress.get()
    bar = tqdm(total=tasks, desc=label, delay=1.5, leave=False, bar_format=layout, disable=hidden)
    try:
        yield [Pulse(None if hidden else bar, stop) for _ in range(tasks)]
    finally:
        stop.set()
        bar.close()


def sweep(
    work: Callable[..., np.ndarray], tasks: Sequence[tuple[Any, ...]], label: str, cache: Cache
) -> list[np.ndarray]:
    """`work(*task, pulse)` for every task, in order. A result depends on its task alone."""
    files = _chunk_files(work, tasks, cache)
    loaded = {index: _cache.load_array(file) for index, file in enumerate(files)}
    results = {index: array for index, array in loaded.items() if array is not None}
    missing = [index for index in range(len(tasks)) if index not in results]
    if missing:
        configured = joblib.parallel.get_active_backend()[1]
        jobs = 1 if len(missing) == 1 and configured is None else configured or -1
        run = joblib.Parallel(jobs, prefer="threads", batch_size=1, return_as="generator_unordered")
        with progress(label, len(missing)) as pulses:
            pulse_of = dict(zip(missing, pulses, strict=True))
            calls = (joblib.delayed(_numbered)(work, i, tasks[i], pulse_of[i]) for i in missing)
            for index, array in run(calls):
                results[index] = array
                if files and not _cache.save_array(files[index], array):
                    warnings.warn(
                        f"Cannot write to {files[index].parent}. The sweep goes on, but could not "
                        "resume. Free some space, or give cache= another folder.",
                        stacklevel=2,
                    )
                    files = []
                pulse_of[index](1.0)
    return [results[index] for index in range(len(tasks))]


def _numbered(
    work: Callable[..., np.ndarray], index: int, task: tuple[Any, ...], pulse: Pulse
) -> tuple[int, np.ndarray]:
    return index, work(*task, pulse)


def _chunk_files(
    work: Callable[..., np.ndarray], tasks: Sequence[tuple[Any, ...]], cache: Cache
) -> list[Path]:
    if not cache:
        return []
    folder = _cache.folder() / "sweeps" if cache is True else Path(cache)
    code = (work.__qualname__, _cache.package_fingerprint(), numba.__version__, np.__version__)
    return [folder / f"{joblib.hash(repr((code, _describe(task))))}.chunk" for task in tasks]


def _describe(value: Any) -> Any:
    """A description that is equal for equal values, which their pickles need not be."""
    if isinstance(value, Oscillator):
        return sp.srepr(value._identity)
    if isinstance(value, np.ndarray):
        return joblib.hash(np.ascontiguousarray(value))
    if dataclasses.is_dataclass(value):
        return [_describe(getattr(value, field.name)) for field in dataclasses.fields(value)]
    return [*map(_describe, value)] if isinstance(value, tuple) else repr(value)
