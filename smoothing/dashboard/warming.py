"""Compiles the solver before a visitor needs it. `python -m smoothing.dashboard.warming` does so at once."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
from functools import cache

import numpy as np

from smoothing.dashboard.parent_watch import STDIN, end_with_parent
from smoothing.solver import AR1, Smoother
from smoothing.solver.runtime import cache_receipt, kernel_cache
from smoothing.solver.runtime.subprocesses import python_command

ORDERS = (2, 3, 1, 4, 5, 6)  # the likeliest first
AUTO_ORDERS = ORDERS[:4]  # those that the suggestions try
SETTLING_SECONDS = 8  # for the first page to load, before the other orders are compiled

_head_starts: list[subprocess.Popen[bytes]] = []


def exercise(m: int, correlated: bool = False) -> None:
    """Run every kernel that the page's plots need at this order."""
    x = np.linspace(0, 1, 16)
    smoother = Smoother(x, np.sin(40 * x), m, noise=AR1(0.5) if correlated else None)
    smoother.fit("loocv")
    smoother.fit("gcv").band(x)


def exercise_adaptive(m: int, correlated: bool) -> None:
    """Run the further kernels that the suggestions need. The jump keeps λ from falling back to a constant."""
    x = np.linspace(0, 1, 100)
    y = (x > 0.5) + np.random.default_rng(0).normal(0, 0.01, x.size)
    Smoother(x, y, m, noise=AR1() if correlated else None, adaptive=True).fit("reml").band(x)


def compile_all() -> None:
    """The first page, then all that the suggestions and the advice try, then the highest orders.

    Other models compile on first use.
    """
    for m in ORDERS:
        for correlated in (False, True):
            exercise(m, correlated)
            if m in AUTO_ORDERS:
                exercise_adaptive(m, correlated)
    cache_receipt.mark_filled()


def _command(flag: str) -> list[str]:
    return [*python_command(f"import runpy; runpy.run_module({__name__!r}, run_name='__main__')"), flag]


def compile_in_background() -> subprocess.Popen[bytes]:
    """Fill the cache from a process of low priority, which shares no lock with the server."""
    return subprocess.Popen(_command("--background"), stdin=subprocess.PIPE)


def complete_cache() -> None:
    if not cache_receipt.is_filled():
        compile_in_background().wait()


def give_head_start() -> None:
    """On a first launch, have another core compile m = 2 while this one imports Panel. No fork may follow."""
    if not kernel_cache.names():
        _head_starts.append(subprocess.Popen(_command("--first")))


@cache
def warm_up() -> threading.Event:
    """Get the solver ready in the background, once for each process. The event tells when m = 2 is."""
    ready = threading.Event()

    def run() -> None:
        for process in _head_starts:
            process.wait()
        exercise(ORDERS[0])
        ready.set()
        time.sleep(SETTLING_SECONDS)
        complete_cache()

    threading.Thread(target=run, name="smoothing-warm-up", daemon=True).start()
    return ready


if __name__ == "__main__":
    if sys.argv[1:]:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to answer
    if "--first" in sys.argv:
        gc.disable()
        exercise(ORDERS[0])
        os._exit(0)  # the server is waiting, and Python takes its time to tidy up
    if "--background" in sys.argv:
        end_with_parent(STDIN)
        if hasattr(os, "nice"):
            os.nice(19)
    compile_all()
