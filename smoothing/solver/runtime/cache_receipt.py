"""A note in the kernel cache that it has been filled, which is far cheaper to read than the kernels are.

Only compiling ahead relies on it. A kernel that is missing after all is compiled at its first use.
"""

import hashlib
from pathlib import Path

from smoothing.solver.runtime import compiling, kernel_cache

SOLVER = Path(__file__).parent.parent
RECEIPT = "receipt"


def _fingerprint() -> str:
    """Changes with all that makes a kernel compile afresh."""
    sources = [(file.stat().st_mtime_ns, file.stat().st_size) for file in sorted(SOLVER.rglob("*.py"))]
    return hashlib.sha256(repr((compiling.target(), sources)).encode()).hexdigest()


def mark_filled() -> None:
    kernel_cache.write(RECEIPT, "\n".join([_fingerprint(), *kernel_cache.names() - {RECEIPT}]).encode())


def is_filled() -> bool:
    fingerprint, *kernels = (kernel_cache.read(RECEIPT) or b"").decode().split("\n")
    return bool(kernels) and kernel_cache.names().issuperset(kernels) and fingerprint == _fingerprint()
