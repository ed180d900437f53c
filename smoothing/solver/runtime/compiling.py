"""Compiles recorded kernels with LLVM, once for each specialisation, and keeps them on disk."""

import ctypes
import hashlib
import inspect
import sys
import threading
from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
from llvmlite import binding as llvm

from smoothing.solver.runtime import dual, entry, kernel_cache, tracing
from smoothing.solver.runtime.progress import checkpoint, during
from smoothing.solver.runtime.subprocesses import run_apart

Recipe = Callable[..., None]
Kernel = Callable[[tuple[Any, ...]], None]

COMPILING = "Compiling the solver for this model, once only"
LARGEST_STATE_HERE = 8  # a kernel for more variables takes so long to compile that it must be stoppable
_kernels: dict[tuple[Recipe, Hashable], Kernel] = {}
_engines: list[Any] = []  # each owns a kernel's machine code
_lock = threading.Lock()


def compiled(recipe: Recipe, variant: Hashable = None) -> Kernel:
    """The kernel that `recipe(recorder, variant, *parameters)` describes. Call it with a tuple of those.

    An `Index` is passed as an int, and a `Memory` or `Integers` as a contiguous array. The GIL is released.
    """
    if (kernel := _kernels.get((recipe, variant))) is not None:
        return kernel
    while not _lock.acquire(timeout=0.1):
        checkpoint()
    try:
        if (recipe, variant) not in _kernels:
            _kernels[recipe, variant] = _loaded(object_code(recipe, variant))
        return _kernels[recipe, variant]
    finally:
        _lock.release()


def is_loaded(recipe: Recipe, variant: Hashable) -> bool:
    return (recipe, variant) in _kernels


def object_code(recipe: Recipe, variant: Hashable, may_start_process: bool = True) -> bytes:
    """From the disk if it is there. Otherwise it is compiled, and put there."""
    digest = hashlib.sha256(_source_digest(recipe) + repr(variant).encode()).hexdigest()
    name = f"{recipe.__name__}_{digest[:16]}"
    if code := kernel_cache.read(name):
        return code
    with during(COMPILING):
        if may_start_process and getattr(variant, "variables", 0) > LARGEST_STATE_HERE:
            run_apart(object_code, recipe, variant, False)
            if code := kernel_cache.read(name):
                return code
        code = _machine().emit_object(_optimised(recipe, variant))
    kernel_cache.write(name, code)
    return code


def assembly(recipe: Recipe, variant: Hashable) -> str:
    return str(_machine().emit_assembly(_optimised(recipe, variant)))


@cache
def target() -> tuple[str, str, str, str]:
    """All outside our source on which machine code depends."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    if llvm.llvm_version_info[0] < 20:
        llvm.initialize()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on this system, so the processor's name decides
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, llvmlite.__version__


def _machine() -> Any:
    triple, cpu, features, _ = target()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu, features, codemodel="jitdefault", jit=True
    )


@cache
def _source_digest(recipe: Recipe) -> bytes:
    """A recipe's module lists, in `RECORDED`, the other modules that run while it is recorded."""
    home = sys.modules[recipe.__module__]
    modules = sys.modules[__name__], dual, entry, tracing, home, *getattr(home, "RECORDED", ())
    sources = (Path(inspect.getfile(module)).read_bytes() for module in modules)
    return hashlib.sha256(b"".join(sources) + repr(target()).encode()).digest()


def _optimised(recipe: Recipe, variant: Hashable) -> Any:
    module, machine = llvm.parse_assembly(str(entry.recorded(recipe, variant))), _machine()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    # The recipes have unrolled and vectorised their loops already.
    options.loop_unrolling = options.loop_vectorization = options.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return module


def _loaded(code: bytes) -> Kernel:
    for name in entry.PYTHON_FUNCTIONS:
        llvm.add_symbol(name, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return ctypes.PYFUNCTYPE(None, ctypes.py_object)(engine.get_function_address(entry.NAME))
