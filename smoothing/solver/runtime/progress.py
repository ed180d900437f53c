"""Lets a caller follow long work and stop it, with no argument passed through the solver.

The caller wraps the work in `watching`. The work calls `checkpoint` between passes and blocks, and
`counted`, `during` or `stage` to say what it is doing. With nobody watching, they do nothing.

A checkpoint may raise, so whatever is remembered must be stored whole, after the last one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Stopped(BaseException):
    """The work is no longer wanted. Like `KeyboardInterrupt`, it passes through `except Exception`."""


class Stage(NamedTuple):
    """What is under way. `total` is 0 where the count of steps is not known."""

    name: str
    done: int = 0
    total: int = 0

    def __str__(self) -> str:
        return f"{self.name}: {100 * self.done // self.total}%" if self.total else f"{self.name}…"


Report = Callable[[Stage | None], object]


@dataclass
class _Watcher:
    report: Report | None
    is_unwanted: Callable[[], bool] | None
    outer: "_Watcher | None"
    stage: Stage | None = None
    counting: bool = False


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(report: Report | None = None, is_unwanted: Callable[[], bool] | None = None) -> Iterator[None]:
    """Send each stage to `report`, and raise `Stopped` at the first checkpoint at which `is_unwanted()`.

    Both may be called from any thread. Inside another `watching`, the outer one can still stop the
    work, and it hears of the stages unless this one has a `report`.
    """
    token = _watcher.set(_Watcher(report, is_unwanted, _watcher.get()))
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def unwatched() -> Iterator[None]:
    """For handing a result over: no watcher hears of the block or stops it, nor what it schedules."""
    token = _watcher.set(None)
    try:
        yield
    finally:
        _watcher.reset(token)


def checkpoint() -> None:
    watcher = _watcher.get()
    while watcher is not None:
        if watcher.is_unwanted is not None and watcher.is_unwanted():
            raise Stopped
        watcher = watcher.outer


def stage(name: str, done: int = 0, total: int = 0) -> None:
    """Report that `done` of `total` steps are over. It is also a checkpoint."""
    checkpoint()
    _announce(_listener(), Stage(name, done, total))


def counted(name: str, items: Sequence[T]) -> Iterator[T]:
    """The items, with a checkpoint before each. Of loops within loops, the outermost is reported."""
    listener = _listener()
    if listener is None or listener.counting or len(items) < 2:
        for item in items:
            checkpoint()
            yield item
        return
    before, listener.counting = listener.stage, True
    try:
        for done, item in enumerate(items):
            stage(name, done, len(items))
            yield item
    finally:
        _announce(listener, before)
        listener.counting = False


@contextmanager
def during(name: str) -> Iterator[None]:
    """A stage that ends with the block, when the one before it is reported again."""
    checkpoint()
    end = begin_stage(name)
    try:
        yield
    finally:
        end()


def begin_stage(name: str) -> Callable[[], None]:
    """`during`, for where no block fits and nothing may be raised. Call the result to end the stage."""
    listener = _listener()
    end = partial(_announce, listener, listener.stage if listener else None)
    _announce(listener, Stage(name))
    return end


def _listener() -> _Watcher | None:
    watcher = _watcher.get()
    while watcher is not None and watcher.report is None:
        watcher = watcher.outer
    return watcher


def _announce(listener: _Watcher | None, now: Stage | None) -> None:
    if listener is not None and listener.report is not None:
        listener.stage = now
        listener.report(now)
