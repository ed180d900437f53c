"""Writing files whole or not at all."""

import errno
import os
import secrets
import signal
import stat
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from smoothing.errors import InputError

STANDARD_OUTPUT = Path("-")
DESCRIPTORS = ("/dev/fd/", "/dev/stdout", "/dev/stderr", "/proc/self/fd/")
TERMINATIONS = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP", "SIGBREAK")]


class OutputError(InputError):
    """Its message names the output, and the input is not to blame."""


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if path == STANDARD_OUTPUT:  # or Python would try again as it exits, and complain at length
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        name = "The standard output" if path == STANDARD_OUTPUT else f"--output {path}"
        raise OutputError(f"{name} cannot be written: {error.strerror or error}.") from None


def identities(path: Path) -> set[object]:
    """Two paths that share one of these are the same file, whether it exists or not."""
    found: set[object] = set() if path == STANDARD_OUTPUT else {os.path.normcase(os.path.realpath(path))}
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdout.fileno()) if path == STANDARD_OUTPUT else path.stat()
        if status.st_ino:  # some file systems number no files
            found.add((status.st_dev, status.st_ino))
    return found or {path}


def is_stream(path: Path) -> bool:
    """A pipe, a device or an open descriptor, which is to be written to and never replaced."""
    if path == STANDARD_OUTPUT or str(path).startswith(DESCRIPTORS):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _unwinding_on_termination() -> Iterator[None]:
    """A signal that would end the process on the spot lets the block tidy up first, and then ends it."""
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # a second must not cut the tidying short
            raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [number for number in TERMINATIONS if is_main and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in numbers:
            signal.signal(number, unwind)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are safely on the disk. A symbolic link is followed."""
    with _unwinding_on_termination(), ExitStack() as cleanup:
        drafts = {}
        for path, content in contents.items():
            if not is_stream(path):
                with naming(path):
                    drafts[path] = _draft(path, content, cleanup)
        for path, content in contents.items():
            if path not in drafts:
                with naming(path):
                    _write_stream(path, content)
        for path, draft in drafts.items():
            with naming(path):
                os.replace(draft, os.path.realpath(path))


def _draft(path: Path, content: bytes, cleanup: ExitStack) -> Path:
    """A hidden file beside the real one, with its owner and mode."""
    real, old = Path(os.path.realpath(path)), None
    with suppress(FileNotFoundError):
        old = real.stat()
    if old and (stat.S_ISDIR(old.st_mode) or not os.access(real, os.W_OK)):  # replacing would ask neither
        code = errno.EISDIR if stat.S_ISDIR(old.st_mode) else errno.EACCES
        raise OSError(code, os.strerror(code))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = real.with_name(f".smoothing-{secrets.token_hex(8)}.part")
    cleanup.callback(_discard, draft)  # first, since a signal may come as soon as the file exists
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if old else 0o666)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # a network drive may report a full disk only now
    if old:
        if sys.platform != "win32":
            with suppress(OSError):  # anyone may keep the group, and only root the owner
                os.chown(draft, -1, old.st_gid)
                os.chown(draft, old.st_uid, -1)
        with suppress(PermissionError):  # FAT has no modes
            draft.chmod(stat.S_IMODE(old.st_mode))
    return draft


def _discard(draft: Path) -> None:
    with suppress(OSError):  # it has become the real file, or could not be made
        draft.unlink()


def _write_stream(path: Path, content: bytes) -> None:
    if path != STANDARD_OUTPUT:
        with path.open("ab") as stream:
            stream.write(content)
        return
    rest = memoryview(content)
    while rest:  # an unbuffered stream may take only a part
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.flush()
