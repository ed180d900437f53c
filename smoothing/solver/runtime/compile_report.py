"""Tells whoever is watching when numba really compiles, which it does not for a kernel found on disk."""

import threading
from collections.abc import Callable

from numba.core import event

from smoothing.solver.runtime.progress import begin_stage

COMPILING = "Compiling the solver for this model, once only"


class _Listener(event.Listener, threading.local):
    """One compilation may start others, so each thread keeps a stack."""

    def __init__(self) -> None:
        self._endings: list[Callable[[], None]] = []

    def on_start(self, _: object) -> None:
        self._endings.append(begin_stage(COMPILING))

    def on_end(self, _: object) -> None:
        self._endings.pop()()


def report_compiling() -> None:
    event.register("numba:compile", _Listener())
