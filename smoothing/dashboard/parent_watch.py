"""Ends a process with the one that started it, however that one ends."""

import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

POLL_SECONDS = 0.1
STDIN = 0


def end_with_parent(pipe: int | None = None) -> None:
    """Also end once the parent closes its side of `pipe`. Windows has only that to go by."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent and (pipe is None or not _is_closed(pipe)):
            time.sleep(POLL_SECONDS)
        os._exit(0)

    threading.Thread(target=watch, name="smoothing-lifeline", daemon=True).start()


def _is_closed(pipe: int) -> bool:
    """Never waits: on Windows, a thread blocked on standard input can stall the loading of a DLL."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))
        except OSError:
            return True
        return False
    return bool(select.select([pipe], [], [], 0)[0]) and not os.read(pipe, 1)


@contextmanager
def forking_workers() -> Iterator[None]:
    """Wrap Tornado's fork, which only the workers return from. Told to stop, the parent sees them out."""
    parent, (theirs, ours) = os.getpid(), os.pipe()

    def stop(*_: object) -> None:
        if os.getpid() == parent:
            for number in handlers:
                signal.signal(number, signal.SIG_IGN)
            os.close(ours)
            with suppress(ChildProcessError):
                while True:
                    os.wait()
        os._exit(0)

    handlers = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        os.close(ours)
        if os.getpid() == parent:
            os.close(theirs)
        else:
            end_with_parent(theirs)
