"""The kernels that loop over cells must stay vectorised, and stay in float32."""

import ast
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest
from analytic_flow import AnalyticFlow, wakes_in

from kazashio import kernels
from kazashio.kernels import jit, march
from kazashio.runner import kernel_timing as timing


def _streaming_kernels():
    for module in pkgutil.iter_modules(kernels.__path__):
        loaded = importlib.import_module(f"kazashio.kernels.{module.name}")
        for name, value in vars(loaded).items():
            if name in timing._VALUES_MOVED and value.__module__ == loaded.__name__:
                yield pytest.param(value, id=name)


@pytest.fixture(scope="module")
def timings():
    return timing.bench((16, 16, 8))


def test_bench_times_every_streaming_kernel(timings):
    assert {kernel.name for kernel in timings.kernels} >= set(timing._VALUES_MOVED)


@pytest.mark.parametrize("kernel", list(_streaming_kernels()))
def test_vectors_and_no_float64(timings, kernel, monkeypatch):
    assert_vectorised(kernel, monkeypatch)


def test_the_march_is_vectorised(monkeypatch):
    wakes_in(AnalyticFlow(), [(0, 0), (400, 0)])
    assert_vectorised(march.step_plane, monkeypatch)


def assert_vectorised(kernel, monkeypatch):
    monkeypatch.setattr(jit, "CACHE", None)  # cached code cannot be inspected
    signature = next(types for types in kernel.signatures if "float64" not in str(types))
    copy = jit.kernel(kernel.py_func)
    copy.compile(signature)
    code = copy.inspect_llvm(signature)
    assert re.search(r"f(add|sub|mul) [a-z ]*<(4|8|16) x float>", code)
    assert not re.search(r"f(add|sub|mul|div) [a-z ]*(<\d+ x )?double", code)


def test_no_helper_that_loops_over_cells_is_compiled_alone():
    looping = [
        function
        for file in Path(kernels.__file__).parent.glob("*.py")
        for function in ast.parse(file.read_text(encoding="utf-8")).body
        if isinstance(function, ast.FunctionDef) and "for j in range" in ast.unparse(function)
    ]
    marks = {ast.unparse(mark) for function in looping for mark in function.decorator_list}
    assert marks == {"kernel", "inline_loops"}


def test_a_cached_kernel_loads_without_the_compilers_libraries():
    """The cache overrides a method of Numba's, so a new release of Numba could undo it."""
    source = (
        "import sys, kazashio; kazashio.bench((8, 8, 8));print('numba.np.arraymath' in sys.modules)"
    )
    for _ in range(2):  # the first may compile
        done = subprocess.run([sys.executable, "-c", source], capture_output=True, check=True)
    assert done.stdout.split() == [b"False"]
