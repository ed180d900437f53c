"""Files that state their own structure, so that no table has to be looked for among lines of text."""

from collections.abc import Mapping

from smoothing.data.reading.archives import ZIP, files_in_zip, sheet_named
from smoothing.data.reading.arrays import NPY, Tables, read_npy, read_npz, tables_of_arrays
from smoothing.data.reading.cells import count_values, kinds_of
from smoothing.data.reading.chunks import Content
from smoothing.data.reading.column import Cells
from smoothing.data.reading.decoding import decode, narrowed
from smoothing.data.reading.jcamp import is_jcamp, read_jcamp
from smoothing.data.reading.matlab import is_mat, read_mat
from smoothing.data.reading.records import JSON, read_json
from smoothing.data.reading.table import Dialect, Findings, quoted
from smoothing.errors import InputError

_SNIFFED = 1 << 20
_ROWS_JUDGED = 50


def is_npz(names: Mapping[str, object]) -> bool:
    return bool(names) and all(name.endswith(".npy") for name in names)


def read_structured(data: Content, asked: Dialect, findings: Findings) -> Tables:
    """The tables of a NumPy, MATLAB, JSON or JCAMP-DX file. Empty for any other file."""
    head = data[:_SNIFFED]
    if head.startswith(NPY):
        return tables_of_arrays(read_npy(bytes(data)), findings)
    if is_mat(head):
        return tables_of_arrays(read_mat(bytes(data)), findings)
    if head.startswith(ZIP) and (files := files_in_zip(bytes(data))) is not None:
        if not is_npz(files):
            raise InputError("The file is a zip inside another archive. Unpack it first.")
        return tables_of_arrays(read_npz(files, findings), findings)
    head = narrowed(head)
    if JSON.match(head):
        return read_json(decode(bytes(data), asked.encoding, findings)[0], asked.decimal or ".", findings)
    if is_jcamp(head):
        return read_jcamp(decode(bytes(data), asked.encoding, findings)[0], findings)
    return {}


def choose_table(tables: Tables, sheet: str | int | None, findings: Findings) -> str:
    """The table asked for, or else the one with the most values."""
    if sheet is None:
        name = max(tables, key=lambda name: sum(map(_count_values, tables[name].values())))
    else:
        name = sheet_named(sheet, tuple(tables))
    if len(tables) > 1:
        findings.note(f"Read the table {quoted(name)}, one of {len(tables):,}.")
    return name


def _count_values(cells: Cells) -> float:
    if isinstance(cells, list) and cells:
        top = cells[:_ROWS_JUDGED]
        return len(cells) * count_values(kinds_of(top)) / len(top)
    return len(cells)
