"""Turns ordinary Python arithmetic into a kernel, by running it once on recording values.

Python loops over the order m run while recording, so the kernel holds them unrolled, structural
zeros and ones fold away, and each operation on lanes is one vector instruction by construction.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import log, sqrt
from typing import Any

from llvmlite import ir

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


def _horner(coefficients: Sequence[float], at: Number) -> Number:
    total: Number = 0
    for coefficient in reversed(coefficients):
        total = at * total + coefficient
    return total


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

    def __truediv__(self, other: Number) -> Number:
        return self._apply("fdiv", self, other)

    def __neg__(self) -> "Value":
        return Value(self.builder, self.builder.fneg(self.node))

    __radd__ = __add__
    __rmul__ = __mul__

    def clip(self, low: Number | None, high: Number | None) -> "Value":
        node = self.node
        for comparison, bound in (("<", low), (">", high)):
            if bound is not None:
                limit = _emit(self.builder, bound, self.lanes)
                node = self.builder.select(self.builder.fcmp_ordered(comparison, node, limit), limit, node)
        return Value(self.builder, node)

    def sqrt(self) -> "Value":
        """Of one lane."""
        function = self.builder.module.declare_intrinsic("llvm.sqrt", [DOUBLE])
        return Value(self.builder, self.builder.call(function, [self.node]))

    def log(self) -> Number:
        """By the series of atanh, since a kernel links to no library."""
        mantissa, exponent = self.split_binary()
        ratio = (mantissa - sqrt(2)) / (mantissa + sqrt(2))
        series = _horner([2 / (2 * k + 1) for k in range(11)], ratio * ratio)
        return ratio * series + (exponent + 0.5) * log(2)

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


class Index:
    """An integer that is known only when the kernel runs."""

    def __init__(self, builder: ir.IRBuilder, node: ir.Value) -> None:
        self.builder, self.node = builder, node

    def _apply(self, operation: str, other: "Index | int") -> "Index":
        return Index(self.builder, getattr(self.builder, operation)(self.node, _integer(other)))

    def __add__(self, other: "Index | int") -> "Index":
        return self._apply("add", other)

    def __sub__(self, other: "Index | int") -> "Index":
        return self._apply("sub", other)

    def __mul__(self, other: "Index | int") -> "Index":
        return self._apply("mul", other)

    def bit(self, place: "Index") -> "Index":
        return self._apply("lshr", place)._apply("and_", 1)

    def as_float(self) -> Value:
        return Value(self.builder, self.builder.sitofp(self.node, DOUBLE))


def _integer(index: Index | int) -> ir.Value:
    return INT64(index) if isinstance(index, int) else index.node


class Memory:
    """Doubles laid out as (row, column, lane). Nothing checks that a row exists."""

    def __init__(self, builder: ir.IRBuilder, pointer: ir.Value) -> None:
        self._builder, self._pointer = builder, pointer

    def __getitem__(self, row: Index | int) -> Value:
        return self.read(row, 1)[0]

    def __setitem__(self, row: Index | int, number: Number) -> None:
        self.write(row, [number])

    def read(self, row: Index | int, columns: int, lanes: int = 1) -> list[Value]:
        addresses = self._addresses(row, columns, lanes)
        return [Value(self._builder, self._builder.load(address, align=8)) for address in addresses]

    def write(self, row: Index | int, numbers: Sequence[Number], lanes: int = 1) -> None:
        for number, address in zip(numbers, self._addresses(row, len(numbers), lanes), strict=True):
            self._builder.store(_emit(self._builder, number, lanes), address, align=8)

    def _addresses(self, row: Index | int, columns: int, lanes: int) -> list[ir.Value]:
        builder, kind = self._builder, _type(lanes).as_pointer()
        first = builder.gep(
            builder.bitcast(self._pointer, kind), [builder.mul(_integer(row), INT64(columns))]
        )
        return [builder.gep(first, [INT64(column)]) for column in range(columns)]


class Integers:
    """An array of 64-bit integers, which a kernel only reads."""

    def __init__(self, builder: ir.IRBuilder, pointer: ir.Value) -> None:
        self._builder, self._pointer = builder, builder.bitcast(pointer, INT64.as_pointer())

    def __getitem__(self, row: Index) -> Index:
        return Index(self._builder, self._builder.load(self._builder.gep(self._pointer, [row.node])))


class Recorder:
    """The control flow that a kernel may use: loops, conditions, and values carried round a loop."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self._builder = builder

    def variables(self, columns: int, lanes: int = 1) -> Memory:
        """One row of the kernel's own, which the compiler keeps in registers."""
        with self._builder.goto_entry_block():
            self._builder.position_at_start(self._builder.block)
            return Memory(self._builder, self._builder.alloca(ir.ArrayType(_type(lanes), columns)))

    @contextmanager
    def when(self, count: Index | int) -> Iterator[None]:
        """The block runs only if `count` is positive."""
        with self._builder.if_then(self._builder.icmp_signed(">", _integer(count), INT64(0))):
            yield

    @contextmanager
    def repeat(self, count: Index) -> Iterator[Index]:
        """A loop that runs at least once, so the values of its last round can be used after it."""
        builder = self._builder
        before, body = builder.block, builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        index = builder.phi(INT64)
        yield Index(builder, index)
        following, after = builder.add(index, INT64(1)), builder.append_basic_block()
        index.add_incoming(INT64(0), before)
        index.add_incoming(following, builder.block)
        builder.cbranch(builder.icmp_signed("<", following, count.node), body, after)
        builder.position_at_end(after)

    @contextmanager
    def loop(self, count: Index) -> Iterator[Index]:
        with self.when(count), self.repeat(count) as index:
            yield index

    @contextmanager
    def rows(
        self, count: Index, state: Memory, columns: int, lanes: int, backward: bool = False
    ) -> Iterator[Any]:
        """Yield the row's index and a list to update in place, which starts from and ends in `state`."""
        cells = self.variables(columns, lanes)
        cells.write(0, state.read(0, columns, lanes), lanes)
        with self.loop(count) as index:
            carried = cells.read(0, columns, lanes)
            yield count - 1 - index if backward else index, carried
            cells.write(0, carried, lanes)
        state.write(0, cells.read(0, columns, lanes), lanes)
