"""Compiler flags, the cache and the constants that keep float32 from widening, in one place."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numba.extending import intrinsic

Array = np.ndarray
Real = Any  # float32 or float64, as the fields are
Function = TypeVar("Function", bound=Callable[..., Any])

# A bare literal is a float64 and would widen all that it touches. These never do.
ZERO: Real = np.float32(0)
QUARTER: Real = np.float32(0.25)
HALF: Real = np.float32(0.5)
ONE: Real = np.float32(1)
TWO: Real = np.float32(2)
TINY: Real = np.float32(1e-30)

# Fast-math hides NaN from comparisons, so callers test for it. With no runtime, a kernel cannot
# allocate and counts no references.
_FLAGS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}

# A line solve writes one row of an array and reads the row below. LLVM 18 and later test that for
# overlap once for the whole plane, where it does overlap, and fall back on the scalar loop.
if llvm.llvm_version_info >= (18,):
    llvm.set_option("kazashio", "--hoist-runtime-checks=false")


class _NoAliasCompiler(Compiler):
    """Promises LLVM that arguments do not overlap, or loops over many arrays stay scalar."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


class _KernelCache(FunctionCache):
    """Loads machine code without first importing all of Numba's compiler and SciPy's BLAS.

    That takes longer than the loading itself, and a kernel calls none of it. After a miss, the
    compiler imports what it needs.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)  # LLVM aborts if cached code names a missing symbol
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def _cache_folder() -> Path | None:
    """Numba's own cache misses edits to helpers in other files, so name it after all sources."""
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    name = hashlib.sha256(sources).hexdigest()[:16]
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("kazashio")
    folder = Path(base) / f"kernels-{name}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


CACHE = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls. An array that it writes must be passed only once."""
    compiled: Any = numba.njit(pipeline_class=_NoAliasCompiler, **_FLAGS)(function)
    if CACHE is not None:
        config: Any = numba.config
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(CACHE)
        compiled._cache = _KernelCache(function)
        config.CACHE_DIR = users_folder
    return compiled


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    flags: dict[str, Any] = _FLAGS | {"no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(**flags)(function)


def inline_loops(function: Function) -> Function:
    """For a helper that loops over cells. It is pasted in before LLVM sees it.

    Alone, it would be vectorised with no knowledge of the kernel's constants, and would test its
    arrays for overlap at every row.
    """
    return numba.njit(inline="always", **_FLAGS)(function)


def _align_stack(typing_context: Any) -> Any:
    """For kernels that spill vector registers: a spill across cache lines costs double."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.alignstack = 64
        return context.get_dummy_value()

    return numba.types.none(), generate


align_stack: Any = intrinsic(_align_stack)
