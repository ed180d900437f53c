"""Where results are written."""

import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

STANDARD_OUTPUT = "-"


class Outputs:
    """The `--output` arguments. No input is overwritten, and no result overwrites another."""

    def __init__(
        self, targets: Sequence[str], inputs: Sequence[Path], several: bool, kinds: Sequence[str]
    ) -> None:
        self._targets, self._several = targets, several
        self._inputs = {path.resolve() for path in inputs}
        self._written: set[Path] = set()
        for target in targets:
            if target == STANDARD_OUTPUT:
                if several:
                    raise ValueError("--output - takes one fit. For several, name a folder.")
            elif not _is_folder(target) and _kind(Path(target)) not in kinds:
                raise ValueError(f"--output must be a folder or end in .{', .'.join(kinds)}, got {target!r}.")

    def write(self, source: Path, column: str, make: Callable[[str], bytes]) -> list[str]:
        """Write `make(kind)` to each target, and return the paths."""
        paths = []
        label = re.sub(r"[^\w.+-]+", "_", f"{source.stem}-{column}")[:120].strip("_")
        for target in self._targets:
            if target == STANDARD_OUTPUT:
                sys.stdout.buffer.write(make("csv"))
                continue
            path = self._path(target, label)
            if path.resolve() in self._inputs:
                raise ValueError(f"--output {path} would overwrite an input file.")
            content = make(_kind(path))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            self._written.add(path.resolve())
            paths.append(str(path))
        return paths

    def _path(self, target: str, label: str) -> Path:
        path = Path(target)
        if _is_folder(target):
            path = path / f"{label}.csv"
        elif self._several:
            path = path.with_stem(f"{path.stem}-{label}")
        stem, copy = path.stem, 1
        while path.resolve() in self._written:
            copy += 1
            path = path.with_stem(f"{stem}-{copy}")
        return path


def _is_folder(target: str) -> bool:
    return target.endswith(("/", os.sep)) or Path(target).is_dir() or not Path(target).suffix


def _kind(path: Path) -> str:
    return path.suffix[1:].lower()
