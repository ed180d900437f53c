"""A note in numba's cache that it has been filled, which is far cheaper to read than the kernels are.

Only compiling ahead relies on it. A kernel that is missing after all is compiled at its first use.
"""

import hashlib
import sys
from contextlib import suppress
from pathlib import Path

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features

from smoothing.solver.runtime import compiling

SOLVER = Path(__file__).parent.parent


def _receipt() -> Path:
    """Beside the kernels, which numba files under the module that compiles them."""
    return Path(FunctionCache(compiling.compiled).cache_path, f"filled.{sys.implementation.cache_tag}.txt")


def _fingerprint() -> str:
    """Changes with all that makes numba compile afresh."""
    sources = [(file.stat().st_mtime_ns, file.stat().st_size) for file in sorted(SOLVER.rglob("*.py"))]
    return hashlib.sha256(repr((numba.__version__, get_host_cpu_features(), sources)).encode()).hexdigest()


def mark_filled() -> None:
    with suppress(RuntimeError, OSError):  # nowhere to write a cache
        receipt = _receipt()
        kernels = [file.name for file in receipt.parent.glob("*.nb[ic]")]
        receipt.write_text("\n".join([_fingerprint(), *kernels]), encoding="utf-8")


def is_empty() -> bool:
    """Whether there is a place for kernels, and none in it."""
    try:
        return not any(_receipt().parent.glob("*.nbc"))
    except (RuntimeError, OSError):
        return False


def is_filled() -> bool:
    try:
        receipt = _receipt()
        fingerprint, *kernels = receipt.read_text(encoding="utf-8").splitlines()
        present = {file.name for file in receipt.parent.iterdir()}
        return bool(kernels) and present.issuperset(kernels) and fingerprint == _fingerprint()
    except (RuntimeError, OSError, ValueError):
        return False
