"""How Python calls a kernel: the code that unpacks a tuple of integers and arrays, and releases the GIL.

It uses Python's stable C interface alone. Doing this in ctypes would cost more than a short kernel does.
"""

import inspect
from collections.abc import Callable, Hashable
from typing import Any

from llvmlite import ir

from smoothing.solver.runtime.tracing import DOUBLE, INT32, INT64, Index, Memory, Recorder

NAME = "entry"
BYTE = ir.IntType(8)
POINTER, VOID = BYTE.as_pointer(), ir.VoidType()
PYTHON_FUNCTIONS = {
    "PyTuple_GetItem": (POINTER, [POINTER, INT64]),
    "PyLong_AsLongLong": (INT64, [POINTER]),
    "PyObject_GetBuffer": (INT32, [POINTER, POINTER, INT32]),
    "PyBuffer_Release": (VOID, [POINTER]),
    "PyErr_Occurred": (POINTER, []),
    "PyErr_BadArgument": (INT32, []),
    "PyEval_SaveThread": (POINTER, []),
    "PyEval_RestoreThread": (VOID, [POINTER]),
}
PY_BUFFER = ir.LiteralStructType([POINTER, POINTER, INT64, INT64, INT32, INT32, *[POINTER] * 5])
DATA, ITEM_SIZE, FORMAT = 0, 3, 6  # its fields
CONTIGUOUS_WITH_FORMAT = 0x3C  # PyBUF_C_CONTIGUOUS | PyBUF_FORMAT


def recorded(recipe: Callable[..., None], variant: Hashable) -> ir.Module:
    """A recipe's parameters after the first two are annotated as `Index`, `Memory` or `Integers`."""
    kinds = [parameter.annotation for parameter in inspect.signature(recipe).parameters.values()][2:]
    module, types = ir.Module(), [INT64 if kind is Index else DOUBLE.as_pointer() for kind in kinds]
    body = ir.Function(module, ir.FunctionType(VOID, types), "body")
    body.linkage = "internal"
    body.attributes.add("noinline")
    for argument in body.args:
        if argument.type != INT64:  # so no array that a kernel writes may be passed to it twice
            argument.add_attribute("noalias")
    builder = ir.IRBuilder(body.append_basic_block())
    parameters = [kind(builder, argument) for kind, argument in zip(kinds, body.args, strict=True)]
    recipe(Recorder(builder), variant, *parameters)
    builder.ret_void()
    _add_entry(module, body, kinds)
    return module


def _add_entry(module: ir.Module, body: ir.Function, kinds: list[Any]) -> None:
    """A bad argument leaves Python's error set, which ctypes then raises."""
    python = {name: ir.Function(module, ir.FunctionType(*of), name) for name, of in PYTHON_FUNCTIONS.items()}
    entry = ir.Function(module, ir.FunctionType(VOID, [POINTER]), NAME)
    builder, end = ir.IRBuilder(entry.append_basic_block()), entry.append_basic_block()
    views = {k: builder.alloca(PY_BUFFER) for k, kind in enumerate(kinds) if kind is not Index}
    for view in views.values():
        builder.store(ir.Constant(PY_BUFFER, None), view)  # releasing an empty view does nothing

    def call(name: str, *arguments: ir.Value) -> ir.Value:
        return builder.call(python[name], arguments)

    def field(view: ir.Value, place: int) -> ir.Value:
        return builder.load(builder.gep(view, [INT32(0), INT32(place)]))

    def end_if(value: ir.Value, comparison: str, other: ir.Value) -> None:
        with builder.if_then(builder.icmp_signed(comparison, value, other)):
            builder.branch(end)

    arguments = []
    for k, kind in enumerate(kinds):
        item = call("PyTuple_GetItem", entry.args[0], INT64(k))
        end_if(item, "==", POINTER(None))
        if kind is Index:
            arguments.append(call("PyLong_AsLongLong", item))
            continue
        view = builder.bitcast(views[k], POINTER)
        end_if(call("PyObject_GetBuffer", item, view, INT32(CONTIGUOUS_WITH_FORMAT)), "!=", INT32(0))
        letter = builder.load(field(views[k], FORMAT))
        has_other_kind = builder.icmp_signed("!=" if kind is Memory else "==", letter, BYTE(ord("d")))
        has_other_size = builder.icmp_signed("!=", field(views[k], ITEM_SIZE), INT64(8))
        with builder.if_then(builder.or_(has_other_kind, has_other_size)):
            call("PyErr_BadArgument")
            builder.branch(end)
        arguments.append(builder.bitcast(field(views[k], DATA), DOUBLE.as_pointer()))
    end_if(call("PyErr_Occurred"), "!=", POINTER(None))
    thread = call("PyEval_SaveThread")
    builder.call(body, arguments)
    call("PyEval_RestoreThread", thread)
    builder.branch(end)
    builder.position_at_end(end)
    for view in views.values():
        call("PyBuffer_Release", builder.bitcast(view, POINTER))
    builder.ret_void()
