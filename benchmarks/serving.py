"""Starts a server on loopback for a benchmark, and stops it afterwards."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

HOST = "127.0.0.1"
PATIENCE = 40  # seconds
LAB = ("-m", "smoothing", "serve")
PEER = (str(Path(__file__).with_name("peer_pages.py")),)
# Imports use bytecode, as after pip's install, even where the environment has none and forbids it.
BYTECODE = {
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTHONPYCACHEPREFIX": f"{tempfile.gettempdir()}/smoothing-bytecode",
}


@dataclass(frozen=True)
class Server:
    address: str
    pid: int
    launched: float  # by time.perf_counter
    log: Path


@contextmanager
def serving(*arguments: str, **environment: str) -> Iterator[Server]:
    """Run Python with `arguments` and a free port, and wait until it listens."""
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, *arguments, "--port", str(port)]
    environment = os.environ | BYTECODE | environment
    with tempfile.NamedTemporaryFile() as file:
        log, launched = Path(file.name), time.perf_counter()
        with subprocess.Popen(command, stdout=file, stderr=file, env=environment) as process:
            try:
                while " is at " not in log.read_text():
                    if process.poll() is not None or time.perf_counter() > launched + PATIENCE:
                        raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                    time.sleep(0.01)
                yield Server(f"{HOST}:{port}", process.pid, launched, log)
            finally:
                forks = psutil.Process(process.pid).children() if process.poll() is None else []
                process.kill()
                for fork in forks:
                    with suppress(psutil.NoSuchProcess):
                        fork.kill()
        if "Traceback" in log.read_text():
            raise RuntimeError(f"The server logged an error:\n{log.read_text()}")
