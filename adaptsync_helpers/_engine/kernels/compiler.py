"""Compile generated equations together with a kernel template, and keep the result on disk.

numba's own cache misses when a compiled function is an argument, and overlooks edits in other
files. So each kernel becomes one self-contained file, named by a hash of its whole text.
"""

from __future__ import annotations

import functools
import hashlib
import shutil
import sys
import threading
from pathlib import Path
from types import ModuleType

import llvmlite.binding
import numba

from .. import disk_cache

_PREAMBLE = """\
import math
from typing import TYPE_CHECKING
import numba
import numpy as np

# "contract" allows fused multiply-adds. Full fastmath would also remove the checks for NaN.
OPTIONS = dict(nogil=True, error_model="numpy", fastmath={"contract", "nsz"})
inline = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)

def kernel(signature):
    return numba.njit(signature, cache=CACHED, no_cfunc_wrapper=True, **OPTIONS)

"""
_lock = threading.Lock()


def compiled(template: str, equations: str) -> ModuleType:
    with _lock:
        return _compile(template, equations)


@functools.cache
def _compile(template: str, equations: str) -> ModuleType:
    text = _PREAMBLE + equations + "\n" + Path(__file__).with_name(f"{template}.py").read_text()
    machine = (sys.version, numba.__version__, llvmlite.binding.get_host_cpu_name())
    name = f"adaptsync_{template}_{hashlib.sha256(repr((text, machine)).encode()).hexdigest()[:20]}"
    path = disk_cache.folder() / "kernels" / name / f"{name}.py"
    for _attempt in range(2):
        if not (_holds(path, text) or disk_cache.write(path, text.encode())):
            break
        try:
            return _execute(name, text, path)
        except (numba.core.errors.TypingError, OSError):  # a fresh cache would not help
            break
        except Exception:  # a damaged cache file can raise nearly anything when unpickled
            shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
    return _execute(name, text, None)


def _holds(path: Path, text: str) -> bool:
    try:
        return path.read_bytes() == text.encode()
    except OSError:
        return False


def _execute(name: str, text: str, path: Path | None) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)  # numba finds cached code's globals by name
    vars(module).update(CACHED=path is not None, __file__=str(path or name))
    exec(compile(text, str(path or name), "exec", dont_inherit=True), vars(module))
    return module
