"""Compressed files, and zips of tables. Nothing is unpacked past the limits, or written to disk."""

import bz2
import gzip
import io
import lzma
import mmap
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from smoothing.data.reading import limits
from smoothing.data.reading.table import Table, quoted
from smoothing.errors import InputError

ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
Stored = TypeVar("Stored", bound=bytes | mmap.mmap)
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError, OverflowError)
_OFFICE_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.])|/$")
_ABOUT = re.compile(r"read.?me|licen[cs]e|meta.?dat", re.IGNORECASE)
_MOST_TRIED = 20
_UTF8_FLAG = 0x800
_WITHIN = " › "  # between a member's name and the name of one of its own tables


def decompress(data: Stored) -> Stored | bytes:
    """The content of a gzip, bzip2 or xz file. Any other file comes back as it is."""
    for signature, opener in _OPENERS.items():
        if re.match(signature, data[:10]):
            with _naming_damage(), opener(io.BytesIO(data)) as file:
                return limits.read_all(file, "bytes when unpacked")
    return data


def files_in_zip(data: bytes) -> dict[str, Callable[[], bytes]] | None:
    """A way to unpack each file, the likeliest data first. None for a workbook, which is a zip too."""
    with _naming_damage():
        archive = zipfile.ZipFile(io.BytesIO(data))
    names = set(archive.namelist())
    if names & {"word/document.xml", "ppt/presentation.xml"}:
        raise InputError("The file is a Word or PowerPoint document. Copy the table's cells and paste them.")
    if names & _OFFICE_PARTS:
        return None
    entries = [entry for entry in archive.infolist() if not _CLUTTER.search(entry.filename)]
    total = sum(entry.file_size for entry in entries)
    limits.enforce(total, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    entries.sort(key=lambda entry: (bool(_ABOUT.search(entry.filename)), -entry.file_size))

    def unpack(entry: zipfile.ZipInfo) -> bytes:
        limits.enforce(entry.file_size, limits.MAX_BYTES, "bytes when unpacked")
        # zipfile cannot stop the other methods at a limit.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The zip is packed by an unusual method. Unpack it first.")
        with _naming_damage(), archive.open(entry) as file:
            return limits.read_all(file, "bytes when unpacked")

    return {
        entry.filename if entry.flag_bits & _UTF8_FLAG else _as_utf8(entry.filename): partial(unpack, entry)
        for entry in entries
    }


def _as_utf8(name: str) -> str:
    """Many programs write UTF-8 without the flag for it, and zipfile then takes it for code page 437."""
    with suppress(UnicodeError):
        return name.encode("cp437").decode()
    return name


def member_and_sheet(names: Collection[str], sheet: str | int | None) -> tuple[str | None, str | None]:
    """The file that a zip's sheet names, and the sheet within that file."""
    inner = None
    if isinstance(sheet, str) and sheet not in names and _WITHIN in sheet:
        sheet, inner = sheet.split(_WITHIN, 1)
    return None if sheet is None else sheet_named(sheet, tuple(sorted(names))), inner


def read_member(
    files: dict[str, Callable[[], bytes]], sheet: str | int | None, read: Callable[[bytes, str | None], Table]
) -> Table:
    """The file asked for, or else the likeliest that holds a table. The others are offered as sheets."""
    names, (member, inner) = tuple(sorted(files)), member_and_sheet(files, sheet)
    reasons, unpacked = [], 0
    for name in list(files)[:_MOST_TRIED] if member is None else [member]:
        content = decompress(files[name]())
        unpacked += len(content)
        limits.enforce(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        try:
            table = read(content, inner)
        except ValueError as error:
            reasons.append(f"In the zip, {quoted(name)} cannot be used. {error}")
            continue
        own = {part: name + _WITHIN + part for part in table.sheets if len(table.sheets) > 1}
        at = names.index(name)
        among = f", one of {len(names):,} files" if len(names) > 1 else ""
        return replace(
            table,
            notes=(f"Read {quoted(name)} from the zip{among}.", *table.notes),
            dialect=replace(table.dialect, sheet=own.get(table.dialect.sheet or "", name)),
            sheets=(*names[:at], *(own.values() or [name]), *names[at + 1 :]),
        )
    raise InputError(reasons[0] if reasons else "The zip holds no files.")


def sheet_named(sheet: str | int, names: tuple[str, ...]) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if isinstance(sheet, str) and sheet in names:
        return sheet
    for name in names if isinstance(sheet, str) else ():
        # macOS writes an accent apart from its letter. Saved work may hold a name in code page 437.
        if unicodedata.normalize("NFC", name) == unicodedata.normalize("NFC", _as_utf8(str(sheet))):
            return name
    raise InputError(f"sheet: expected one of {', '.join(map(repr, names))}, got {sheet!r}.")


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"The file is a damaged or locked archive or workbook ({error}). Save it again."
        ) from None
