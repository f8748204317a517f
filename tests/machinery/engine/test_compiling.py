"""The kernels give the same numbers however they are compiled, and compile only once."""

import json
import os
import subprocess
import sys
from pathlib import Path

import llvmlite.binding
import numpy as np
import pytest
from numba.core import event

import adaptsync_helpers as ah
from tests.machinery.engine.short_runs import every_kernel
from tests.zoo import ROSSLER

GENERIC = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
AVX2 = GENERIC | {"NUMBA_CPU_FEATURES": "+avx2,+avx"}
needs_avx2 = pytest.mark.skipif(
    not llvmlite.binding.get_host_cpu_features().get("avx2"), reason="the processor lacks AVX2"
)


def python(*arguments, **variables):
    root, command = Path(__file__).parents[3], [sys.executable, *arguments]
    run = subprocess.run(command, cwd=root, env=os.environ | variables, capture_output=True)
    assert run.returncode == 0, (run.stdout + run.stderr).decode()
    return run.stdout


def assert_same_as_here(found):
    for name, expected in every_kernel(ROSSLER).items():
        tolerance = 1e-5 if "float32" in name else 1e-11
        np.testing.assert_allclose(found[name], expected, tolerance, tolerance, False, name)


@pytest.mark.parametrize(
    ("processor", "width"), [(GENERIC, 16), pytest.param(AVX2, 32, marks=needs_avx2)]
)
def test_other_register_widths_give_the_same_numbers(processor, width):
    found = json.loads(python("-m", "tests.machinery.engine.short_runs", **processor))
    assert found["register bytes"] == width
    assert_same_as_here(found)


@pytest.mark.slow
@pytest.mark.parametrize("processor", [GENERIC, pytest.param(AVX2, marks=needs_avx2)])
def test_every_formula_compiles_for_other_register_widths(processor):
    python("-m", "pytest", "-q", Path(__file__).with_name("test_formulas.py"), **processor)


def test_with_numba_switched_off_a_debugger_would_see_the_same_numbers():
    printed = python("-m", "tests.machinery.engine.short_runs", NUMBA_DISABLE_JIT="1")
    assert_same_as_here(json.loads(printed))


def compiles(work):
    with event.install_recorder("numba:compile") as recorder:
        work()
    return bool(recorder.buffer)


def test_no_kernel_is_compiled_again_for_new_parameter_values():
    before, other = every_kernel(ROSSLER), {}
    assert not compiles(lambda: other.update(every_kernel(ah.rossler(a=0.1, c=9), nu=0.4)))
    assert not any(np.allclose(other[name], before[name]) for name in before)


def test_no_public_function_compiles_for_new_values_of_any_type():
    def work(osc, gamma, nu):
        ah.msf(osc, gamma * np.linspace(0, 2, 200), nu, duration=200)
        ah.msf(osc, gamma, nu, orbits=ah.periodic_orbits(osc, 1))
        ah.classify(osc, gamma, nu, duration=500)
        for network in ah.Network.pair(), gamma * (1 - np.eye(3)):
            ah.simulate(osc, network, gamma, nu, duration=10, mismatch={"a": 0.01 * nu})

    work(ROSSLER, 2.5, 0.3)
    assert not compiles(lambda: work(ROSSLER.replace(a=0.19, c=np.int64(8)), 2, np.float32(0.25)))


def test_new_equations_are_compiled(tmp_path, monkeypatch):
    monkeypatch.setenv("ADAPTSYNC_CACHE", str(tmp_path))  # an earlier test run has cached them
    new = ah.Oscillator(lambda x, y: (y, -x - 0.123 * x**5), start=(1, 0))
    assert compiles(lambda: ah.trajectory(new, 1.0))


INTERRUPTED_IN_LLVM = """
import sys
import adaptsync_helpers as ah

def interrupt(frame, event, _):
    if event == "call" and frame.f_code.co_name == "_object_compiled_hook":
        if "<locals>" in frame.f_locals["ll_module"].name:  # a kernel, and not numba's runtime
            raise KeyboardInterrupt

sys.setprofile(interrupt)
try:
    ah.attractor(ah.rossler())
except KeyboardInterrupt:
    print("stopped, then", ah.attractor(ah.rossler()).kind)
"""


def test_an_interrupt_inside_llvm_stays_an_interrupt(tmp_path):
    said = python("-c", INTERRUPTED_IN_LLVM, ADAPTSYNC_CACHE=str(tmp_path))
    assert said.strip() == b"stopped, then aperiodic"
