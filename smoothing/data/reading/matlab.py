"""The numbers in a MAT-file of level 5, which MATLAB writes up to its option -v7.

`scipy.io.loadmat` trusts the types and sizes that a file states, so a damaged one can crash the process.
"""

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

Element = tuple[int, memoryview]


def read_mat(data: bytes) -> dict[str, np.ndarray | None]:
    """Each variable by name, with a structure's fields as `name.field`. None for one that is not numbers."""
    reader = _Reader("<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">")
    try:
        for element in reader.elements(memoryview(data)[_HEADER:]):
            reader.add(reader.inflated(element), "", 0)
    except (struct.error, zlib.error, LookupError, StopIteration, EOFError):
        raise InputError("The MATLAB file is damaged or cut short.") from None
    return reader.variables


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
