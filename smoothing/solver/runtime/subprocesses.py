"""Starts Python again: for a call that has no checkpoints, which can then be ended, or for a program."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from smoothing.solver.runtime.progress import checkpoint

POLL_SECONDS = 0.1
_CALL = "import pickle; function, arguments = pickle.load(sys.stdin.buffer); function(*arguments)"


def python_command(program: str) -> list[str]:
    """Runs `program` with this package, and this process's import path less the working folder.

    A script of the user's that lies there, such as smoothing.py or random.py, is thus never run.
    """
    home = os.path.realpath(Path(__file__).parents[3])
    folders = [os.path.realpath(entry) for entry in sys.path if isinstance(entry, str)]
    path = [folder for folder in (*folders, home) if folder == home or folder != os.path.realpath(".")]
    return [sys.executable, "-P", "-c", f"import sys; sys.path[:0] = {path!a}\n{program}"]


def run_apart(function: Callable[..., object], *arguments: Any) -> None:
    """Only what the call leaves on disk comes back. If it fails, it leaves nothing, and nothing is raised."""
    request: bytes | None = pickle.dumps((function, arguments))
    command, quiet = python_command(_CALL), subprocess.DEVNULL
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
