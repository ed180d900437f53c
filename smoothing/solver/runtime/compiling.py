"""Compiles recorded kernels with numba, once for each specialisation, and keeps them on disk."""

import hashlib
import inspect
import pickle
import sys
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numba
from numba import types
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from smoothing.solver.runtime import dual, tracing
from smoothing.solver.runtime.compile_report import COMPILING, report_compiling
from smoothing.solver.runtime.progress import checkpoint, during
from smoothing.solver.runtime.subprocesses import run_apart
from smoothing.solver.runtime.tracing import Memory, Recorder

Recipe = Callable[..., None]

LARGEST_STATE_HERE = 8  # a kernel for more variables takes so long to compile that it must be stoppable
_DIGEST_BYTES = hashlib.sha256().digest_size
_recipes: dict[str, tuple[Recipe, Hashable]] = {}
_kernels: dict[tuple[Recipe, Hashable], Any] = {}
_lock = threading.Lock()
report_compiling()


class Variant(Hashable, Protocol):
    """What a recipe is specialised for."""

    @property
    def variables(self) -> int: ...


def compiled(recipe: Recipe, variant: Variant) -> Any:
    """The kernel `run(rows, arrays)` that `recipe(recorder, variant, *memories)` describes.

    `arrays` is a tuple of flat, contiguous float arrays. The kernel releases the GIL.
    """
    if (recipe, variant) not in _kernels:
        while not _lock.acquire(timeout=0.1):
            checkpoint()
        try:
            if (recipe, variant) not in _kernels:
                apart = variant.variables > LARGEST_STATE_HERE
                _kernels[recipe, variant] = _compile(recipe, variant, apart=apart)
        finally:
            _lock.release()
    return _kernels[recipe, variant]


def is_loaded(recipe: Recipe, variant: Hashable) -> bool:
    return (recipe, variant) in _kernels


@cache
def _source_digest(recipe: Recipe) -> bytes:
    """numba watches this file alone, and would keep kernels recorded from an older recurrence.

    A recipe's module lists, in `RECORDED`, the other modules that run while it is recorded.
    """
    home = sys.modules[recipe.__module__]
    modules = dual, tracing, home, *getattr(home, "RECORDED", ())
    return hashlib.sha256(b"".join(Path(inspect.getfile(module)).read_bytes() for module in modules)).digest()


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


class _CheckedFiles(IndexDataCacheFile):
    """A damaged file counts as absent, and is written anew. Damaged machine code would crash the process."""

    def _dump(self, obj: Any) -> bytes:
        data = super()._dump(obj)
        return data + hashlib.sha256(data).digest()  # pickle ignores what follows its own end

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:  # unpickling can raise anything
            return {}

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        data, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
        return pickle.loads(data) if hashlib.sha256(data).digest() == digest else None


class _CheckedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start's time
            super().save_overload(sig, data)


class _KernelCache(_CheckedCache):
    """numba's own first imports all that it can compile, and SciPy. A stored kernel calls none of that."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def uncached(recipe: Recipe, variant: Hashable) -> Any:
    """The same kernel, compiled afresh. Only then can numba show its assembly."""
    return _compile(recipe, variant, keep=False)


def _compile(recipe: Recipe, variant: Hashable, keep: bool = True, apart: bool = False) -> Any:
    """With `apart`, another process puts the kernel on disk. Whatever is still missing is compiled here."""
    digest = hashlib.sha256(_source_digest(recipe) + repr(variant).encode()).hexdigest()
    name = f"{recipe.__name__}_{digest[:16]}"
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
        if apart and not kernel._cache._cache_file._load_index():
            with during(COMPILING):
                run_apart(_compile, recipe, variant)
        kernel.compile(signature)
        kernel.disable_compile()
        return kernel
    except (RuntimeError, OSError):  # nowhere to write a cache, not even the user's own directory
        return numba.njit(signature, nogil=True)(run)


def loops(function: Callable[..., Any]) -> Any:
    """Compiles an ordinary function of loops at its first call, with the same cache and no GIL."""
    kernel: Any = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # nowhere to write a cache
        kernel._cache = _CheckedCache(function)
    return kernel
