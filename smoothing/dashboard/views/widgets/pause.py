"""Work that waits for the visitor's changes to end."""

import threading
import time
from collections.abc import Callable

from smoothing.dashboard.session.worker import Post

PAUSE_SECONDS = 0.4


class AfterPause:
    """Call it at every change. It runs `action` once the changes pause, or at once without `post`."""

    def __init__(self, action: Callable[[], None], post: Post | None) -> None:
        self._action, self._post = action, post
        self._due: float | None = None

    def __call__(self, *_: object) -> None:
        if self._post is None:
            self._action()
            return
        waiting, self._due = self._due is not None, time.monotonic() + PAUSE_SECONDS
        if not waiting:
            self._check()

    def _check(self) -> None:
        if self._post is None or self._due is None:
            return
        if (left := self._due - time.monotonic()) > 0:
            timer = threading.Timer(left, self._post, [self._check])
            timer.daemon = True
            timer.start()
        else:
            self._due = None
            self._action()
