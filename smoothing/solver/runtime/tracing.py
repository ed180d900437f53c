"""Turns ordinary Python arithmetic into a numba kernel, by running it once on recording values.

Python loops over the order m run while recording, so the kernel holds them unrolled, structural
zeros and ones fold away, and each operation on lanes is one vector instruction by construction.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from smoothing.solver.runtime.dual import Dual, Number, is_constant

DOUBLE, INT32, INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
MANTISSA_BITS, EXPONENT_BIAS = 52, 1023


def _type(lanes: int, element: ir.Type = DOUBLE) -> ir.Type:
    return element if lanes == 1 else ir.VectorType(element, lanes)


def _constant(number: float, lanes: int, element: ir.Type = DOUBLE) -> ir.Constant:
    return ir.Constant(_type(lanes, element), number if lanes == 1 else [number] * lanes)


def _emit(builder: ir.IRBuilder, number: Number, lanes: int) -> ir.Value:
    """`number` in every one of `lanes` lanes."""
    if not isinstance(number, Value):
        return _constant(float(number), lanes)
    if number.lanes == lanes:
        return number.node
    first = builder.insert_element(_constant(0.0, lanes), number.node, INT32(0))
    return builder.shuffle_vector(first, first, _constant(0, lanes, INT32))


class Value:
    """A double, or a vector of them, in the kernel that is being recorded."""

    def __init__(self, builder: ir.IRBuilder, node: ir.Value) -> None:
        self.builder, self.node = builder, node
        self.lanes: int = getattr(node.type, "count", 1)

    def _apply(self, operation: str, left: Number, right: Number) -> Number:
        if isinstance(left, Dual) or isinstance(right, Dual):
            return NotImplemented
        lanes = max(getattr(left, "lanes", 1), getattr(right, "lanes", 1))
        operands = (_emit(self.builder, operand, lanes) for operand in (left, right))
        # Fused multiply-adds are the only liberty: reordering would undo the rotations' stability.
        return Value(self.builder, getattr(self.builder, operation)(*operands, flags=("contract",)))

    def __add__(self, other: Number) -> Number:
        return self if is_constant(other, 0) else self._apply("fadd", self, other)

    def __sub__(self, other: Number) -> Number:
        return self if is_constant(other, 0) else self._apply("fsub", self, other)

    def __rsub__(self, other: Number) -> Number:
        return -self if is_constant(other, 0) else self._apply("fsub", other, self)

    def __mul__(self, other: Number) -> Number:
        if is_constant(other, 0):
            return 0
        return self if is_constant(other, 1) else self._apply("fmul", self, other)

    def __rtruediv__(self, other: Number) -> Number:
        return self._apply("fdiv", other, self)

    def __neg__(self) -> "Value":
        return Value(self.builder, self.builder.fneg(self.node))

    __radd__ = __add__
    __rmul__ = __mul__

    def split_binary(self) -> tuple["Value", "Value"]:
        """The mantissa in [1, 2) and the exponent of a positive number."""
        builder = self.builder

        def whole(number: int) -> ir.Constant:
            return _constant(number, self.lanes, INT64)

        bits = builder.bitcast(self.node, _type(self.lanes, INT64))
        exponent = builder.sub(builder.lshr(bits, whole(MANTISSA_BITS)), whole(EXPONENT_BIAS))
        mantissa = builder.sub(bits, builder.shl(exponent, whole(MANTISSA_BITS)))
        exponent = builder.trunc(exponent, _type(self.lanes, INT32))  # AVX2 cannot convert 64 bits
        return (
            Value(builder, builder.bitcast(mantissa, self.node.type)),
            Value(builder, builder.sitofp(exponent, self.node.type)),
        )


class Memory:
    """Doubles laid out as (row, column, lane). Rows are indexed by a loop's counter or a constant."""

    def __init__(self, builder: ir.IRBuilder, pointer: ir.Value) -> None:
        self._builder, self._pointer = builder, pointer

    def read(self, row: Any, columns: int, lanes: int = 1) -> list[Value]:
        addresses = self._addresses(row, columns, lanes)
        return [Value(self._builder, self._builder.load(address, align=8)) for address in addresses]

    def write(self, row: Any, numbers: Sequence[Number], lanes: int = 1) -> None:
        for number, address in zip(numbers, self._addresses(row, len(numbers), lanes), strict=True):
            self._builder.store(_emit(self._builder, number, lanes), address, align=8)

    def _addresses(self, row: Any, columns: int, lanes: int) -> list[ir.Value]:
        builder = self._builder
        base = builder.bitcast(self._pointer, DOUBLE.as_pointer())
        first = builder.mul(INT64(row) if isinstance(row, int) else row, INT64(columns * lanes))
        offsets = (builder.add(first, INT64(column * lanes)) for column in range(columns))
        return [builder.bitcast(builder.gep(base, [at]), _type(lanes).as_pointer()) for at in offsets]


class Recorder:
    """The control flow that a kernel may use: one loop over its rows, and values carried round it."""

    def __init__(self, builder: ir.IRBuilder, count: ir.Value) -> None:
        self._builder, self._count = builder, count

    @contextmanager
    def rows(self, state: Memory, columns: int, lanes: int, backward: bool = False) -> Iterator[Any]:
        """Yield the row's index and a list to update in place, which starts from and ends in `state`."""
        builder = self._builder
        cells = [Memory(builder, cgutils.alloca_once(builder, _type(lanes))) for _ in range(columns)]

        def load() -> list[Value]:
            return [cell.read(0, 1, lanes)[0] for cell in cells]

        def store(numbers: Sequence[Number]) -> None:
            for cell, number in zip(cells, numbers, strict=True):
                cell.write(0, [number], lanes)

        store(state.read(0, columns, lanes))
        with cgutils.for_range(builder, self._count) as loop:
            last = builder.sub(self._count, INT64(1))
            carried = load()
            yield builder.sub(last, loop.index) if backward else loop.index, carried
            store(carried)
        state.write(0, load(), lanes)
