"""Gives a departed visitor's memory back to the system, and keeps the collections short."""

import ctypes
import gc
import sys
import threading
from functools import cache

DELAY_SECONDS = 2  # a class leaves together, and one collection serves them all
M_ARENA_MAX = -8  # from malloc.h

_due = threading.Lock()


def share_one_heap() -> None:
    """glibc would give each thread a heap of its own, and `malloc_trim` cannot shorten those."""
    _call_glibc("mallopt", M_ARENA_MAX, 1)


@cache
def keep_imports() -> None:
    """For a server: what the imports have built stays for good, so no collection need look through it."""
    gc.freeze()


def release_soon() -> None:
    if _due.acquire(blocking=False):
        timer = threading.Timer(DELAY_SECONDS, _release)
        timer.daemon = True
        timer.start()


def _release() -> None:
    _due.release()
    # Each name in the type cache would keep a megabyte of the heap. Python 3.13 has a new way to clear it.
    (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
    gc.collect()  # a page is full of cycles
    _call_glibc("malloc_trim", 0)  # it keeps freed memory for later use unless it is asked for it


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
