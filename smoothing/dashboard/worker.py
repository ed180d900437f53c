"""Long work off the event loop, with no queue: only the latest job waits its turn."""

import logging
import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Generic, TypeVar

T = TypeVar("T")
Post = Callable[[Callable[[], None]], object]

SLOW_SECONDS = 0.4

logger = logging.getLogger(__name__)


class Worker(Generic[T]):
    """Runs jobs one at a time. A job yields results, and is abandoned at a yield once a newer one waits.

    `post` schedules a callback on the owner's thread, and every `on_` callback arrives through it.
    Without `post`, jobs run at once on the caller's thread. `on_result` is also told whether its
    job is still the latest. `on_busy` is called only around work that turns out slow.
    """

    def __init__(
        self,
        post: Post | None,
        on_result: Callable[[T, bool], None],
        on_error: Callable[[str], None],
        on_busy: Callable[[bool], None],
    ) -> None:
        self._post = post
        self._on_result, self._on_error, self._on_busy = on_result, on_error, on_busy
        self._lock = threading.Lock()
        self._latest: Callable[[], Iterable[T]] | None = None
        self._waiting = self._running = self._closed = False

    def submit(self, job: Callable[[], Iterable[T]]) -> None:
        job = partial(job)  # a new object, so that identity tells one submission from another
        with self._lock:
            self._latest, self._waiting = job, True
            start, self._running = not self._running, True
        if start and self._post is None:
            self._drain()
        elif start:
            threading.Thread(target=self._drain, name="smoothing-worker", daemon=True).start()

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
                self._waiting = False
            self._run(job)

    def _run(self, job: Callable[[], Iterable[T]]) -> None:
        slow = threading.Event()

        def report_slow() -> None:
            slow.set()
            self._send(partial(self._on_busy, True))

        timer = threading.Timer(SLOW_SECONDS, report_slow)
        if self._post is not None:
            timer.start()
        try:
            for result in job():
                self._send(partial(self._deliver, job, result))
                if job is not self._latest:
                    break
        except ValueError as error:
            self._send(partial(self._fail, job, str(error)))
        except Exception as error:
            logger.exception("A computation failed")
            self._send(partial(self._fail, job, f"Something went wrong ({type(error).__name__}: {error})."))
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()  # so that "busy" can never arrive after "done"
            if slow.is_set():
                self._send(partial(self._on_busy, False))

    def _send(self, callback: Callable[[], None]) -> None:
        if self._post is None:
            callback()
        elif not self._closed:
            self._post(callback)

    def _deliver(self, job: object, result: T) -> None:
        self._on_result(result, job is self._latest)

    def _fail(self, job: object, message: str) -> None:
        if job is self._latest:
            self._on_error(message)
