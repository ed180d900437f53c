"""Spreads kernel calls over the cores. The split of the work never depends on how many there are."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

T = TypeVar("T")
U = TypeVar("U")

WORTH_A_THREAD = 20_000  # rows for each task: below this, starting threads costs more than it saves


def spread(task: Callable[[T], U], items: Sequence[T], rows: int) -> list[U]:
    """Map `task` over `items`, on up to NUMBA_NUM_THREADS threads."""
    threads = min(numba.config.NUMBA_NUM_THREADS, len(items))  # type: ignore[attr-defined]
    if threads < 2 or rows < WORTH_A_THREAD:
        return [task(item) for item in items]
    # A pool for each call: callers never queue behind one another, and a fork inherits nothing.
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(task, items))
