"""Spreads kernel calls over the cores. The split of the work never depends on how many there are."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from smoothing.solver.runtime.progress import checkpoint, watching

T = TypeVar("T")
U = TypeVar("U")

WORTH_A_THREAD = 20_000  # rows for each task: below this, starting threads costs more than it saves


def most_threads() -> int:
    for variable in ("SMOOTHING_NUM_THREADS", "NUMBA_NUM_THREADS"):  # the second is the older name
        if (asked := os.environ.get(variable, "")).isdecimal():
            return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spread(task: Callable[[T], U], items: Sequence[T], rows: int) -> list[U]:
    """Map `task` over `items`, on up to `most_threads()` threads, with a checkpoint before each."""

    def run(item: T) -> U:
        checkpoint()
        return task(item)

    if rows < WORTH_A_THREAD or (threads := min(most_threads(), len(items))) < 2:
        return [run(item) for item in items]
    abandoned = threading.Event()
    # A pool for each call: callers never queue behind one another, and a fork inherits nothing.
    with watching(is_unwanted=abandoned.is_set), ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(copy_context().run, run, item) for item in items]
            return [future.result() for future in futures]
        finally:
            abandoned.set()  # Ctrl+C reaches this thread alone, and the pool waits for the others
