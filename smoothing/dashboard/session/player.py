"""Sweeps a value to and fro. A step waits until the last one has been drawn, so no queue can form."""

import time
from collections.abc import Callable

import param

SWEEP_SECONDS = 8.0  # from one end to the other
LONGEST_STEP = 1 / 30  # of the way, so that slow pictures still come in small steps


class Player(param.Parameterized):
    """The owner calls `landed` when a step's result is there, and the view `step` when it has drawn it."""

    playing = param.String("", doc="The name of what is being swept, if anything is.")
    beat = param.Integer(0, doc="Counts the results that have landed.")

    def __init__(self, move: Callable[[str, float], object]) -> None:
        """`move` takes the name, and a position from 0 to 1."""
        super().__init__()
        self._move = move
        self._phase = self._moved_at = 0.0
        self._awaited = False

    def toggle(self, name: str, position: float) -> None:
        self._phase, self._moved_at, self._awaited = position, time.monotonic(), False
        self.param.update(playing="" if self.playing == name else name, beat=self.beat + 1)

    def stop(self, *_: object) -> None:
        self.playing = ""

    def landed(self) -> None:
        if self.playing and self._awaited:
            self._awaited = False
            self.beat += 1

    def step(self) -> None:
        if not self.playing or self._awaited:
            return
        before, self._moved_at, self._awaited = self._moved_at, time.monotonic(), True
        self._phase = (self._phase + min((self._moved_at - before) / SWEEP_SECONDS, LONGEST_STEP)) % 2
        self._move(self.playing, 1 - abs(1 - self._phase))
