"""Compiles recorded kernels with numba, once for each specialisation, and keeps them on disk."""

import hashlib
import inspect
import threading
from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from smoothing.solver.tracing import Memory, Recorder

Recipe = Callable[..., None]

_KERNEL_SOURCES = ("dual", "tracing", "triangle", "steps", "kernels")
_recipes: dict[str, tuple[Recipe, Hashable]] = {}
_kernels: dict[tuple[Recipe, Hashable], Any] = {}
_lock = threading.Lock()


def compiled(recipe: Recipe, variant: Hashable) -> Any:
    """The kernel `run(rows, arrays)` that `recipe(recorder, variant, *memories)` describes.

    `arrays` is a tuple of flat, contiguous float arrays. The kernel releases the GIL.
    """
    if (recipe, variant) not in _kernels:
        with _lock:
            if (recipe, variant) not in _kernels:
                _kernels[recipe, variant] = _compile(recipe, variant)
    return _kernels[recipe, variant]


@cache
def _source_digest() -> bytes:
    # numba watches this file alone, and would keep kernels recorded from an older recurrence.
    here = Path(__file__).parent
    return hashlib.sha256(b"".join((here / f"{name}.py").read_bytes() for name in _KERNEL_SOURCES)).digest()


@intrinsic(prefer_literal=True)
def _record(_typing: Any, name: Any, rows: Any, arrays: Any) -> Any:
    recipe, variant = _recipes[name.literal_value]

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        view = context.make_array(arrays.dtype)
        pointers = [
            view(context, builder, builder.extract_value(arguments[2], i)).data for i in range(len(arrays))
        ]
        recipe(Recorder(builder, arguments[1]), variant, *(Memory(builder, pointer) for pointer in pointers))
        return context.get_dummy_value()

    return types.none(name, rows, arrays), generate


class _KernelCache(FunctionCache):
    """numba's own first imports all that it can compile, and SciPy. A stored kernel calls none of that."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def uncached(recipe: Recipe, variant: Hashable) -> Any:
    """The same kernel, compiled afresh. Only then can numba show its assembly."""
    return _compile(recipe, variant, keep=False)


def _compile(recipe: Recipe, variant: Hashable, keep: bool = True) -> Any:
    name = f"{recipe.__name__}_{hashlib.sha256(_source_digest() + repr(variant).encode()).hexdigest()[:16]}"
    _recipes[name] = recipe, variant

    def run(rows: int, arrays: tuple[Any, ...]) -> None:
        _record(name, rows, arrays)  # type: ignore[call-arg]

    # A cache file for each kernel: processes that shared one index could overwrite each other's entries.
    run.__name__ = run.__qualname__ = name
    array = types.Array(types.float64, 1, "C", readonly=True)
    signature = types.void(types.int64, types.UniTuple(array, len(inspect.signature(recipe).parameters) - 2))
    try:
        kernel: Any = numba.njit(nogil=True)(run)
        if keep:
            kernel._cache = _KernelCache(run)
        kernel.compile(signature)
        kernel.disable_compile()
        return kernel
    except (RuntimeError, OSError):  # nowhere to write a cache, not even the user's own directory
        return numba.njit(signature, nogil=True)(run)


def loops(function: Callable[..., Any]) -> Any:
    """Compiles an ordinary function of loops at its first call, with the same cache and no GIL."""
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except (RuntimeError, OSError):
        return numba.njit(nogil=True, error_model="numpy")(function)
