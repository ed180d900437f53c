"""Long work off the event loop, with no queue: only the latest job waits its turn."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Generic, TypeVar

from smoothing.errors import logged
from smoothing.solver.runtime.progress import Stage, Stopped, unwatched, watching

T = TypeVar("T")
Post = Callable[[Callable[[], None]], object]

SLOW_SECONDS = 0.4  # before work is called slow, and between two reports of its progress
GRACE_SECONDS = 0.6  # for an overtaken job to end by itself: mid-drag, its result is what moves the plots


class Worker(Generic[T]):
    """Runs jobs one at a time. A job yields results, and is abandoned at a yield once a newer one waits.

    `post` schedules a callback on the owner's thread, and every `on_` callback arrives through it.
    Without `post`, jobs run at once on the caller's thread. `on_result` is also told whether its
    job is still the latest. `on_busy` is called only around work that turns out slow.

    With `on_progress`, it also describes slow work in words, and then sends "". Such work ends at the
    solver's next checkpoint soon after it is overtaken. Any work ends there on `stop` and `close`.
    """

    def __init__(
        self,
        post: Post | None,
        on_result: Callable[[T, bool], None],
        on_error: Callable[[str], None],
        on_busy: Callable[[bool], None] = lambda _: None,
        on_progress: Callable[[str], None] | None = None,
    ) -> None:
        self._post = post
        self._on_result, self._on_error, self._on_busy = on_result, on_error, on_busy
        self._on_progress = on_progress
        self._lock = threading.Lock()
        self._latest: Callable[[], Iterable[T]] | None = None
        self._waiting = self._running = self._closed = self._stopped = False
        self._overtaken_at = 0.0
        self._is_needed: Callable[[], bool] = bool
        self._stage: Stage | None = None

    @property
    def working(self) -> bool:
        return self._running and self._latest is not None

    @property
    def idle(self) -> bool:
        """Not even an abandoned job is still running."""
        return not self._running

    def submit(self, job: Callable[[], Iterable[T]]) -> None:
        job = partial(job)  # a new object, so that identity tells one submission from another
        with self._lock:
            if not self._waiting:
                self._overtaken_at = time.monotonic()
            self._latest, self._waiting = job, True
            start, self._running = not self._running, True
        if start and self._post is None:
            self._drain()
        elif start:
            threading.Thread(target=self._drain, name="smoothing-worker", daemon=True).start()

    def submit_call(self, function: Callable[..., T], *arguments: object) -> None:
        """A job with one result."""
        self.submit(lambda: [function(*arguments)])

    def stop(self) -> None:
        """Abandon the running job and any that waits."""
        with self._lock:
            self._latest, self._waiting, self._stopped = None, False, True

    @contextmanager
    def needed_while(self, condition: Callable[[], bool]) -> Iterator[None]:
        """For the part of a job that a newer job, while `condition()` holds, would only start again."""
        self._is_needed = condition
        try:
            yield
        finally:
            self._is_needed = bool

    def close(self) -> None:
        """Abandon all work and report nothing more."""
        with self._lock:
            self._latest, self._closed = None, True

    def _drain(self) -> None:
        while True:
            with self._lock:
                job = self._latest
                if job is None or self._closed or not self._waiting:
                    self._running = False
                    return
                self._waiting = self._stopped = False
            self._run(job)

    def _is_unwanted(self) -> bool:
        if self._stopped or self._closed:
            return True
        if not self._waiting or self._on_progress is None or self._is_needed():
            return False
        return time.monotonic() - self._overtaken_at > GRACE_SECONDS

    def _run(self, job: Callable[[], Iterable[T]]) -> None:
        self._stage, over = None, threading.Event()
        reporter = threading.Thread(target=self._report_until, args=(over,), daemon=True)
        if self._post is not None:
            reporter.start()
        try:
            with watching(partial(setattr, self, "_stage"), self._is_unwanted):
                for result in job():
                    self._send(partial(self._deliver, job, result))
                    if job is not self._latest:
                        break
        except Stopped:
            pass
        except Exception as error:
            self._send(partial(self._fail, job, logged(error)))
        finally:
            over.set()
            if self._post is not None:
                reporter.join()  # so that this job's "done" can never arrive after the next one's "busy"

    def _report_until(self, over: threading.Event) -> None:
        said = ""
        while not over.wait(SLOW_SECONDS):
            if not said:
                self._send(partial(self._on_busy, True))
            if (now := str(self._stage or "Computing…")) != said and self._on_progress is not None:
                self._send(partial(self._on_progress, now))
            said = now
        if said:
            self._send(partial(self._on_busy, False))
        if said and self._on_progress is not None:
            self._send(partial(self._on_progress, ""))

    def _send(self, callback: Callable[[], None]) -> None:
        # An event loop runs a callback in the context that posted it, so it would stop with the job.
        with unwatched():
            if self._post is None:
                callback()
            elif not self._closed:
                self._post(callback)

    def _deliver(self, job: object, result: T) -> None:
        self._on_result(result, job is self._latest)

    def _fail(self, job: object, message: str) -> None:
        if job is self._latest:
            self._on_error(message)
