"""Gives a departed visitor's memory back to the system."""

import ctypes
import gc
import sys
import threading

DELAY_SECONDS = 2  # a class leaves together, and one collection serves them all

_due = threading.Lock()


def release_soon() -> None:
    if _due.acquire(blocking=False):
        timer = threading.Timer(DELAY_SECONDS, _release)
        timer.daemon = True
        timer.start()


def _release() -> None:
    _due.release()
    gc.collect()  # a page is full of cycles
    # glibc keeps freed memory for later use unless it is asked for it.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
