"""Where results are written."""

import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import permutations
from pathlib import Path
from typing import Any

from smoothing import export
from smoothing.commands.atomic_files import STANDARD_OUTPUT, OutputError, identities, is_stream, write_whole
from smoothing.errors import InputError
from smoothing.export.measure_tables import measure_table

LABEL_LETTERS = 120
STEM_BYTES = 240  # of the usual 255, which leaves room for a copy's number and the suffix
OTHER_TABLES: dict[str, Callable[[export.Analysis], Any]] = {
    "features": export.features_table,
    "coefficients": export.coefficients_table,
    "criteria": export.criteria_table,
    "measures": export.measures_table,
    "crossings": export.crossings_table,
    "peaks": export.peaks_table,
    **{name: partial(measure_table, name) for name in ("rates", "values")},
}


class Outputs:
    """The `--output` arguments. No input is overwritten, and no result overwrites another."""

    def __init__(
        self, targets: Sequence[str], inputs: Sequence[Path], several: bool, kinds: Sequence[str]
    ) -> None:
        self._targets, self._several = targets, several
        self._inputs = {
            identity for path in inputs if os.path.isfile(path) for identity in identities(path.absolute())
        }
        self._written: set[object] = set()
        self.takes_standard_output = any(_is_standard_output(Path(target)) for target in targets)
        for target in targets:
            if _is_folder(target):
                continue
            if _kind(Path(target)) not in kinds:
                raise InputError(f"--output must be a folder or end in .{', .'.join(kinds)}, got {target!r}.")
            if several and not Path(target).suffix:
                raise InputError(f"--output {target} takes one fit. For several, name a folder.")
        self._check([Path(target) for target in targets if not several and not _is_folder(target)])

    def _check(self, paths: Sequence[Path]) -> None:
        for path in paths:
            if identities(path) & self._inputs:
                raise OutputError(f"--output {path} would overwrite an input file. Choose another name.")
        for one, other in permutations(paths, 2):
            if identities(one) & identities(other):
                raise OutputError(f"--output {one} and {other} are the same file. Give only one.")
            if Path(os.path.realpath(one)) in Path(os.path.realpath(other)).parents:
                raise OutputError(f"--output {one} cannot be both a file and the folder of {other}.")

    def write(self, source: Path, column: str, make: Callable[[str], bytes]) -> list[str]:
        """Write `make(kind)` to every target or to none, and return the paths."""
        paths = [self._path(target, source.stem, column) for target in self._targets]
        self._check(paths)
        write_whole(
            {STANDARD_OUTPUT if _is_standard_output(path) else path: make(_kind(path)) for path in paths}
        )
        self._written.update(*map(identities, paths))
        return [str(path) for path in paths if not _is_standard_output(path)]

    def _path(self, target: str, source: str, column: str) -> Path:
        path = Path(target)
        if _is_folder(target):
            path = path / f"{_label(source, column, STEM_BYTES)}.csv"
        elif self._several:
            stem = _cut(path.stem, STEM_BYTES - 40)
            path = path.with_stem(f"{stem}-{_label(source, column, STEM_BYTES - 1 - len(os.fsencode(stem)))}")
        stem, copy = path.stem, 1
        while identities(path) & self._written:
            copy += 1
            path = path.with_stem(f"{stem}-{copy}")
        return path


def _cut(text: str, size: int) -> str:
    """To at most `size` bytes, between letters."""
    text = text[:size]
    while len(os.fsencode(text)) > size:
        text = text[:-1]
    return text


def _label(source: str, column: str, size: int) -> str:
    label = _safe(f"{source}-{column}")[:LABEL_LETTERS]
    if _cut(label, size) != label:  # both names keep a share
        label = _cut(_safe(f"{_cut(source, size // 2)}-{column}"), size)
    return label.strip("_")


def _safe(text: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", text)


def _is_standard_output(path: Path) -> bool:
    return bool(identities(path) & identities(STANDARD_OUTPUT)) and str(path) != os.devnull


def _is_folder(target: str) -> bool:
    path = Path(target)
    if target == str(STANDARD_OUTPUT):
        return False
    return target.endswith(("/", os.sep)) or os.path.isdir(path) or not (path.suffix or is_stream(path))


def _kind(path: Path) -> str:
    return path.suffix[1:].lower() or "csv"
