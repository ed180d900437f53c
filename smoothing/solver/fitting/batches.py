"""Works through many series in batches, here or on the caller's executor, and keeps their order."""

import pickle
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field
from math import ceil
from typing import Any
from uuid import uuid4

from smoothing.errors import InputError
from smoothing.solver.runtime.progress import checkpoint, counted, unwatched, watching
from smoothing.solver.runtime.threads import WORTH_A_THREAD, spread

Work = Callable[[Sequence[Any]], list[Any]]  # from a batch to an outcome for each of its items

FEWEST_BATCHES = 64  # an executor does not tell its count of workers, and none should be left idle
POLL = 0.1  # seconds between two checkpoints, while a batch is awaited


@dataclass(frozen=True)
class LocalBatches:
    """Two batches of `size` at a time. An item costs a pass over `rows` rows."""

    size: int
    rows: int

    def map(self, name: str, work: Work, items: Sequence[Any]) -> list[Any]:
        outcomes: list[Any] = []
        for start in counted(name, range(0, len(items), 2 * self.size)):
            both = items[start : start + 2 * self.size]
            # Short series spend their time in Python, where a second thread would only wait.
            middle = len(both) // 2 if self.rows >= WORTH_A_THREAD else 0
            halves = [half for half in (both[:middle], both[middle:]) if half]
            outcomes += [outcome for part in spread(work, halves, self.rows) for outcome in part]
        return outcomes


class _Abandoned(threading.Event):
    """It stops a batch that runs on a thread. Another process gets one that is never set."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Abandoned, ()


@dataclass(frozen=True, eq=False, repr=False)
class _Batch:
    """One object, since Dask would search lists and tuples for tasks of its own."""

    work: Work
    items: Sequence[Any]
    abandoned: _Abandoned
    # Dask merges tasks that look the same, and cancelling one caller's would cancel another's.
    key: str = field(default_factory=lambda: uuid4().hex)

    def __dask_tokenize__(self) -> str:
        return self.key


def _run_batch(batch: _Batch) -> list[Any] | Exception:
    """The work's own error is returned, so that whatever a future raises is the executor's."""
    # A forked worker inherits the caller's watcher, which must not hear from there.
    with unwatched(), watching(is_unwanted=batch.abandoned.is_set):
        try:
            return batch.work(batch.items)
        except Exception as error:
            error.add_note(f"In the worker:\n{''.join(traceback.format_tb(error.__traceback__))}")
            return error


def checked_executor(executor: Any) -> Executor:
    if not isinstance(executor, type):
        if hasattr(executor, "get_executor"):  # a Dask Client, whose own futures are of another kind
            return executor.get_executor()
        if isinstance(executor, Executor):
            return executor
    raise InputError(
        "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(4), or a Dask Client, "
        f"got {executor!r:.80}"
    )


@dataclass(frozen=True)
class ExecutorBatches:
    """Batches of at most `size`. `arguments` are the caller's by name, to tell which cannot be sent."""

    executor: Executor
    size: int
    arguments: Mapping[str, Any]

    def map(self, name: str, work: Work, items: Sequence[Any]) -> list[Any]:
        size = min(self.size, ceil(len(items) / FEWEST_BATCHES))
        abandoned, futures, outcomes = _Abandoned(), list[Future](), list[Any]()
        try:
            for start in range(0, len(items), size):
                checkpoint()
                futures.append(self._submit(_Batch(work, items[start : start + size], abandoned)))
            for future in counted(name, futures):
                outcomes += self._result(future)
        except BaseException as error:
            abandoned.set()
            # A broken pool fails its own futures, and before Python 3.12 it hangs if one is cancelled.
            if not isinstance(error.__cause__, BrokenExecutor):
                for future in reversed(futures):
                    future.cancel()
            raise
        return outcomes

    def _submit(self, batch: _Batch) -> Future:
        try:
            return self.executor.submit(_run_batch, batch)
        except Exception as error:
            raise self._explained(error) from error

    def _result(self, future: Future) -> list[Any]:
        while not future.done():
            wait([future], POLL)
            checkpoint()
        try:
            outcomes = future.result()
        except Exception as error:
            raise self._explained(error) from error
        if isinstance(outcomes, Exception):
            raise outcomes
        return outcomes

    def _explained(self, error: Exception) -> Exception:
        cause = f"{type(error).__name__}: {error!s:.300}"
        # There is no one class for a failure to pickle.
        if isinstance(error, pickle.PickleError | AttributeError | TypeError):
            for name, value in self.arguments.items():
                if not _can_pickle(value):
                    return InputError(
                        f"{name} cannot be pickled, so it cannot be sent to another process ({cause}). "
                        "Define any function at the top level of a module, or use threads."
                    )
        return BrokenExecutor(
            f"The executor could not finish the fits ({cause}). It may have been shut down, or a worker may "
            "have died, as when memory runs out. Each worker must be able to import smoothing and any "
            'function that you gave, and a script must start processes under `if __name__ == "__main__":`.'
        )


def _can_pickle(value: Any) -> bool:
    try:
        pickle.dumps(value)
    except Exception:
        return False
    return True
