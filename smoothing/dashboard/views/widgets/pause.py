"""Work that waits for the visitor's changes to end."""

import math
import threading
import time
from collections.abc import Callable

from smoothing.dashboard.session.worker import Post

PAUSE_SECONDS = 0.4


class AfterPause:
    """Call it at every change. It runs `action` once the changes pause, or at once without `post`.

    With `eager`, a change that follows a pause is acted on at once, and so needs no message of its own.
    """

    def __init__(self, action: Callable[[], None], post: Post | None, eager: bool = False) -> None:
        self._action, self._post, self._eager = action, post, eager
        self._due, self._waiting = -math.inf, False

    def __call__(self, *_: object) -> None:
        now = time.monotonic()
        rested, self._due = now >= self._due, now + PAUSE_SECONDS
        if self._waiting:
            return
        if self._post is None or (self._eager and rested):
            self._action()
        else:
            self._waiting = True
            self._check()

    def _check(self) -> None:
        if self._post is None:
            return
        if (left := self._due - time.monotonic()) > 0:
            timer = threading.Timer(left, self._post, [self._check])
            timer.daemon = True
            timer.start()
        else:
            self._waiting = False
            self._action()
