"""Compiled kernels on disk. A file that is damaged, or cannot be written, costs only the time to compile."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

SUFFIX = ".kernel"
_DIGEST_BYTES = hashlib.sha256().digest_size


def folders() -> list[Path]:
    """The one that the environment names. Otherwise beside the package, and then the user's own."""
    if named := os.environ.get("SMOOTHING_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(named)]
    found = [Path(__file__).with_name("__pycache__")]
    with suppress(RuntimeError):  # there is no home folder
        own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        found.append(Path(own, "smoothing"))
    return found


def read(name: str) -> bytes | None:
    """Damaged machine code would crash the process, so each file ends with its own digest."""
    for folder in folders():
        with suppress(OSError):
            stored = (folder / (name + SUFFIX)).read_bytes()
            content, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
            if hashlib.sha256(content).digest() == digest:
                return content
    return None


def write(name: str, content: bytes) -> None:
    """A reader in another process takes a file that is half written for a damaged one."""
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / (name + SUFFIX)).write_bytes(content + hashlib.sha256(content).digest())
            return


def names() -> set[str]:
    return {file.stem for folder in folders() for file in folder.glob("*" + SUFFIX)}
