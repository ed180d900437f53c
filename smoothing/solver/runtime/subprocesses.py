"""Runs a call that has no checkpoints in a process of its own, where it can be ended."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from smoothing.solver.runtime.progress import checkpoint

POLL_SECONDS = 0.1
# The path comes first, since the call can be unpickled only once its module can be found.
_PROGRAM = (
    "import pickle, sys; i = sys.stdin.buffer; sys.path[:] = pickle.load(i); f, a = pickle.load(i); f(*a)"
)


def run_apart(function: Callable[..., object], *arguments: Any) -> None:
    """Only what the call leaves on disk comes back. If it fails, it leaves nothing, and nothing is raised."""
    request: bytes | None = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    command, quiet = [sys.executable, "-P", "-c", _PROGRAM], subprocess.DEVNULL
    with (
        suppress(OSError),
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as child,
    ):
        try:
            while child.returncode is None:
                checkpoint()
                with suppress(subprocess.TimeoutExpired):
                    child.communicate(request, POLL_SECONDS)
                request = None
        finally:
            child.kill()
