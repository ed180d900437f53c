"""The numbers in a MAT-file of level 4 or 5, which MATLAB writes up to its option -v7.

`scipy.io.loadmat` trusts the types and sizes that a file states, so a damaged one can crash the process.
"""

import re
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from smoothing.data.reading import limits
from smoothing.errors import InputError

MAT = b"MATLAB 5"
_HEADER = 128
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC, _OPAQUE = 1, 2, range(6, 16), 17
_COMPLEX = 0x800
_DEEPEST = 8
# Level 4 has no mark. Each variable opens with its type, rows, columns, complexity and length of name.
_LEVEL_4 = {
    "<": re.compile(rb"[\x00-\x34]\0\0\0.{8}[\0\1]\0\0\0[^\0]\0\0\0[A-Za-z_][ -~]*\0", re.DOTALL),
    ">": re.compile(rb"\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[^\0][A-Za-z_][ -~]*\0", re.DOTALL),
}
_LEVEL_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")

Element = tuple[int, memoryview]


def is_mat(head: bytes) -> bool:
    is_level_5 = head.startswith(b"MATLAB") and head[_HEADER - 4 : _HEADER] in (b"\0\1IM", b"\1\0MI")
    return is_level_5 or head.startswith(MAT) or any(form.match(head) for form in _LEVEL_4.values())


def read_mat(data: bytes) -> dict[str, np.ndarray | None]:
    """Each variable by name, with a structure's fields as `name.field`. None for one that is not numbers."""
    reader = _Reader("<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">")
    try:
        for order, form in _LEVEL_4.items():
            if form.match(data):
                return _read_level_4(memoryview(data), order)
        for element in reader.elements(memoryview(data)[_HEADER:]):
            reader.add(reader.inflated(element), "", 0)
    except (struct.error, zlib.error, LookupError, StopIteration, EOFError):
        raise InputError("The MATLAB file is damaged or cut short. Save it again.") from None
    return reader.variables


def _read_level_4(data: memoryview, order: str) -> dict[str, np.ndarray | None]:
    variables: dict[str, np.ndarray | None] = {}
    at = arrays = 0
    while at < len(data):
        arrays += 1
        limits.enforce(arrays, 10 * limits.MAX_COLUMNS, "arrays")
        kind, rows, columns, is_complex, letters = struct.unpack_from(order + "5I", data, at)
        dtype, start = np.dtype(order + _LEVEL_4_TYPES[kind // 10 % 10]), at + 20 + letters
        name, count = _text(data[at + 20 : start]), rows * columns
        at = start + count * dtype.itemsize * (2 if is_complex else 1)
        if at > len(data):
            raise EOFError
        values = np.frombuffer(data[start:at], dtype)
        if is_complex:
            values, imaginary = values[:count].astype(complex), values[count:]
            values.imag = imaginary
        is_numbers = count and kind % 10 == 0  # and not text, or a sparse matrix
        variables[name] = values.reshape((rows, columns), order="F") if is_numbers else None
    return variables


class _Reader:
    def __init__(self, byte_order: str) -> None:
        self.variables: dict[str, np.ndarray | None] = {}
        self._order = byte_order
        self._unpacked = self._arrays = 0

    def elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(self._order + "II", data, at)
            if kind >> 16:  # up to four bytes are kept within the tag
                yield kind & 0xFFFF, data[at + 4 : at + 8][: kind >> 16]
                size = 0
            elif at + 8 + size > len(data):
                raise EOFError
            else:
                yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def inflated(self, element: Element) -> Element:
        if element[0] != _COMPRESSED:
            return element
        inflater = zlib.decompressobj()
        content = inflater.decompress(element[1], limits.MAX_BYTES - self._unpacked + 1)
        self._unpacked += len(content)
        limits.enforce(self._unpacked, limits.MAX_BYTES, "bytes when unpacked")
        if not inflater.eof:
            raise EOFError
        return next(self.elements(memoryview(content)))

    def add(self, element: Element, name: str, depth: int) -> None:
        self._arrays += 1
        limits.enforce(self._arrays, 10 * limits.MAX_COLUMNS, "arrays")
        if element[0] != _MATRIX or not element[1] or depth > _DEEPEST:
            return
        parts = self.elements(element[1])
        (flags,) = struct.unpack_from(self._order + "I", next(parts)[1])
        kind = flags & 0xFF
        sizes = b"" if kind == _OPAQUE else next(parts)[1][:128]
        shape = struct.unpack(f"{self._order}{len(sizes) // 4}I", sizes)
        own_name = _text(next(parts)[1])
        if not (name := name or own_name):  # MATLAB's own store of objects
            return
        count = np.prod(shape, dtype=object)
        if kind in _NUMERIC and count:
            values = self._numbers(next(parts), count)
            if flags & _COMPLEX:
                limits.enforce(count, limits.MAX_SHEET_CELLS, "cells in a sheet")
                values = values.astype(complex)
                values.imag = self._numbers(next(parts), count)
            self.variables[name] = values.reshape(shape, order="F")
        elif kind == _STRUCT:
            (width,) = struct.unpack(self._order + "I", next(parts)[1])
            names = next(parts)[1]
            for index, part in enumerate(parts):
                record, at = divmod(index * width, len(names) or 1)
                owner = name if count == 1 else f"{name}({record + 1})"
                self.add(part, f"{owner}.{_text(names[at : at + width])}", depth + 1)
        elif kind == _CELL:
            for index, part in enumerate(parts, 1):
                self.add(part, f"{name}{{{index}}}", depth + 1)
        else:
            self.variables[name] = None

    def _numbers(self, element: Element, count: int) -> np.ndarray:
        dtype = np.dtype(self._order + _NUMBER_TYPES[element[0]])
        if len(element[1]) != count * dtype.itemsize:
            raise EOFError
        return np.frombuffer(element[1], dtype)


def _text(name: memoryview) -> str:
    return bytes(name[:100]).partition(b"\0")[0].decode(errors="replace")
