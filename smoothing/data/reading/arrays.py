"""Named arrays as tables, and NumPy's files of them."""

import io
import math
import warnings
from collections.abc import Callable, Mapping
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from smoothing.data.formats import first_few
from smoothing.data.reading import limits
from smoothing.data.reading.column import Cells
from smoothing.data.reading.header import uniquely_named
from smoothing.data.reading.table import Findings, counted, quoted
from smoothing.errors import InputError

NPY = npy.MAGIC_PREFIX
Tables = dict[str, dict[str, Cells]]


class PickledError(InputError):
    """An array of Python objects, which only unpickling could read."""


def _header(file: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype]:
    version = npy.read_magic(file)
    if version == (1, 0):
        return npy.read_array_header_1_0(file)
    if version == (3, 0):  # as 2.0 but in UTF-8, for which NumPy has no public reader
        text = file.read(int.from_bytes(file.read(4), "little")).decode().encode("ascii", "backslashreplace")
        file = io.BytesIO(len(text).to_bytes(4, "little") + text)
    return npy.read_array_header_2_0(file)


def read_npy(data: bytes, name: str = "") -> dict[str, np.ndarray]:
    """The array, or each field of an array of records. It is a view of the bytes: nothing is unpickled."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            shape, by_column, dtype = _header(file)
        if not dtype.hasobject:
            array = np.frombuffer(data, dtype, math.prod(shape), file.tell())
            array = array.reshape(shape, order="F" if by_column else "C")
    except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, IndexError) as error:
        raise InputError(f"The NumPy file is damaged or cut short ({str(error)[:100]}).") from None
    if dtype.hasobject:
        raise PickledError(
            "The NumPy file holds pickled objects, which can run code. Save an array of floats."
        )
    return {f"{name} {field}".strip(): array[field] for field in dtype.names or ()} or {name: array}


def read_npz(files: Mapping[str, Callable[[], bytes]], findings: Findings) -> dict[str, np.ndarray]:
    """The arrays of a zip of `.npy` files, without those that are pickled."""
    limits.enforce(len(files), limits.MAX_COLUMNS, "arrays")
    arrays: dict[str, np.ndarray] = {}
    pickled = []
    for path in sorted(files):
        name = path.removesuffix(".npy")
        try:
            arrays |= read_npy(files[path](), name)
        except PickledError:
            pickled.append(quoted(name))
            if len(pickled) == len(files):
                raise
    if pickled:
        findings.note(f"Skipped {first_few(pickled, 4)}: pickled objects can run code, and are never read.")
    return arrays


def tables_of_arrays(arrays: Mapping[str, np.ndarray | None], findings: Findings) -> Tables:
    """Arrays of one length stand side by side. None is a variable that is no array."""
    usable = {
        name: array.squeeze()
        for name, array in arrays.items()
        if array is not None and array.dtype.kind in "fiubcMmU" and array.size > 1 and array.itemsize
    }
    usable = {name: array for name, array in usable.items() if array.ndim <= 2}
    if not usable:
        raise InputError("The file has no vector or matrix of numbers. Save the data as one, or as CSV.")
    if rest := [name for name in arrays if name not in usable]:
        what = counted(len(rest), "variable")
        findings.note(f"Left out {what} with no vector or matrix, such as {quoted(rest[0])}.")
    lengths = {len(array) for array in usable.values() if array.ndim == 1}
    groups: dict[int, dict[str, np.ndarray]] = {}
    for name, array in sorted(usable.items(), key=lambda item: item[1].ndim):
        if array.ndim == 2 and max(array.shape, key=lambda size: (size in lengths, size)) != len(array):
            array = array.T
            findings.note(f"Each row of {quoted(name) if name else 'the array'} became a column.")
        groups.setdefault(len(array), {})[name] = array
    tables = [(", ".join(list(group)[:3]) or "array", _columns(group)) for group in groups.values()]
    return uniquely_named(tables)


def _columns(arrays: dict[str, np.ndarray]) -> dict[str, Cells]:
    limits.enforce(sum(array[0].size for array in arrays.values()), limits.MAX_COLUMNS, "columns")
    limits.enforce(8 * sum(a.size for a in arrays.values()), limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    pairs: list[tuple[str, Cells]] = []
    for name, array in arrays.items():
        limits.enforce(len(array), limits.MAX_ROWS, "rows")
        for number, column in enumerate(array.reshape(len(array), -1).T, 1):
            title = f"{name} {number}" if name and array.ndim == 2 else name
            if column.dtype.kind == "c":
                pairs += [(f"{title} real".strip(), _cells(column.real))]
                pairs += [(f"{title} imaginary".strip(), _cells(column.imag))]
            else:
                pairs.append((title, _cells(column)))
    return uniquely_named(pairs)


def _cells(column: np.ndarray) -> Cells:
    kind = column.dtype.kind
    if kind == "U":
        codec = "utf-32-be" if column.dtype.byteorder == ">" else "utf-32-le"
        text, width = column.tobytes().decode(codec, errors="replace"), column.itemsize // 4
        return [text[at : at + width].replace("\0", "").strip() for at in range(0, len(text), width)]
    if kind in "Mm":
        return column.astype(f"{kind}8[us]")
    with np.errstate(all="ignore"):
        return column.astype(np.int64 if np.can_cast(column.dtype, np.int64) else float)
