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
        run = _parallel(len(missing))
        with progress(label, len(missing)) as pulses:
            pulse_of = dict(zip(missing, pulses, strict=True))
            call, code = joblib.delayed(_numbered), _cache.FINGERPRINT_AT_IMPORT
            finished = run(call(work, code, i, tasks[i], pulse_of[i]) for i in missing)
            try:
                for index, array in finished:
                    results[index] = array
                    if files and not _keep(files[index], array):
                        files = []
                    pulse_of[index](1.0)
            except KeyboardInterrupt as interrupt:
                finished.throw(interrupt)  # or joblib would warn later of unused results
    return [results[index] for index in range(len(tasks))]


def _keep(file: Path, array: np.ndarray) -> bool:
    if not (is_saved := _cache.save_array(file, array)):
        warnings.warn(
            f"Cannot write to {file.parent}. The sweep goes on, but could not resume. "
            "Free some space, or give cache= another folder.",
            stacklevel=3,
        )
    return is_saved


def _parallel(tasks: int) -> joblib.Parallel:
    """Every core's thread, unless `joblib.parallel_config` says otherwise."""
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    if tasks == 1 and getattr(backend, "uses_threads", False):
        jobs = 1  # a pool would add a hundredth of a second
    else:
        jobs = joblib.parallel.get_active_backend()[1] or -1
    return joblib.Parallel(jobs, prefer="threads", batch_size=1, return_as="generator_unordered")


def _numbered(
    work: Callable[..., np.ndarray], code: str, index: int, task: tuple[Any, ...], pulse: Pulse
) -> tuple[int, np.ndarray]:
    if code != _cache.FINGERPRINT_AT_IMPORT:
        raise RuntimeError(
            "A worker runs another version of adaptsync_helpers than this process. Install the "
            "same one everywhere, then restart the workers and this kernel."
        )
    return index, work(*task, pulse)


def _chunk_files(
    work: Callable[..., np.ndarray], tasks: Sequence[tuple[Any, ...]], cache: Cache
) -> list[Path]:
    if not cache:
        return []
    folder = _cache.folder() / "sweeps" if cache is True else Path(cache).expanduser()
    # The files as they are now count too: templates are read late, and modules can be reloaded.
    package = _cache.FINGERPRINT_AT_IMPORT, _cache.package_fingerprint()
    code = work.__qualname__, package, numba.__version__, np.__version__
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
