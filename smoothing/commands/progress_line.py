"""Progress on a terminal: one line, which is erased when its stage ends."""

import sys
from time import monotonic

from smoothing.solver.runtime.progress import Stage

QUIET_SECONDS = 2.0


class Meter:
    def __init__(self) -> None:
        self._started, self._line = monotonic(), ""

    def __call__(self, stage: Stage | None) -> None:
        line = "" if stage is None or monotonic() - self._started < QUIET_SECONDS else str(stage)
        if line != self._line and sys.stderr.isatty():
            print(f"\r{line:{len(self._line)}}\r", end="", file=sys.stderr, flush=True)
            self._line = line
