"""Making files for one visitor: off the event loop, and from the settings at the click."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import param

from smoothing.dashboard.session.stage import Stage
from smoothing.errors import InputError, logged
from smoothing.solver.runtime.progress import Stopped, watching

File = tuple[str, bytes]  # its name and content
Maker = Callable[[Any], File]  # from a scene

NO_FIT = "Nothing was exported, because these settings give no fit."
_STEM_CHARACTERS = 80


class Downloads(param.Parameterized):
    """Hands each finished file to `deliver`, and the cause of each failure to `complain`."""

    activity = param.String("", doc="The progress of a file that is taking a while.")

    def __init__(
        self, stage: Stage[Any, Any], deliver: Callable[[str, bytes], None], complain: Callable[[str], None]
    ) -> None:
        super().__init__()
        self._stage = stage
        self._stops = 0  # presses of the section's Stop, each of which ends the fits asked for before it
        self._deliver, self._complain = deliver, complain
        self._awaiting_fit: list[tuple[Any, Maker]] = []
        self._queue: deque[Callable[[], File]] = deque()
        self._worker = stage.session.worker(self._finish, complain, partial(setattr, self, "activity"))
        stage.param.watch(self._count_stop, "stop_pressed")
        stage.param.watch(self._release, ["scene", "error"], onlychanged=False)

    def make(self, maker: Callable[[], File]) -> None:
        self._queue.append(maker)
        self._worker.submit(self._work_through_queue)

    def make_from_fit(self, maker: Maker) -> None:
        """Make a file from the fit that the settings ask for now, whatever they become meanwhile."""
        try:
            self._awaiting_fit.append((self._stage.request(), maker))
        except Exception as error:
            self._complain(f"{NO_FIT} {logged(error)}")
        self._release()

    def stop(self) -> None:
        """Give up the file that is being made, and those that wait."""
        self._awaiting_fit.clear()
        self._queue.clear()
        self._worker.stop()

    def _release(self, *events: param.parameterized.Event) -> None:
        stage, waiting, self._awaiting_fit = self._stage, self._awaiting_fit, []
        failed = stage.stopped or (stage.error and any(event.name == "error" for event in events))
        for asked, maker in waiting:
            if (scene := stage.scene_showing(asked)) is not None:
                self.make(partial(maker, scene))
            elif not self._still_asked(asked) or (stage.error and not events and not failed):
                # The stage has gone on to other settings, or its error may be that of earlier ones.
                self.make(partial(self._fit_and_make, asked, maker, self._stops))
            elif failed and stage.stopped:
                self._complain("Nothing was exported, because the fit was stopped.")
            elif failed:
                self._complain(f"{NO_FIT} {stage.error}")
            else:
                self._awaiting_fit.append((asked, maker))

    def _still_asked(self, asked: Any) -> bool:
        try:
            return bool(self._stage.request() == asked)
        except ValueError:
            return False

    def _count_stop(self, *_: object) -> None:
        self._stops += 1

    def _fit_and_make(self, asked: Any, maker: Maker, stops: int) -> File:
        def stopped() -> bool:
            return self._stops != stops

        if not stopped():
            try:
                with watching(is_unwanted=stopped):
                    scene = self._stage.compose(asked)
            except Stopped:
                if not stopped():
                    raise
            else:
                return maker(scene)
        raise InputError("Its fit was stopped.")

    def _work_through_queue(self) -> Iterator[File | str]:
        while self._queue:
            try:
                with self._worker.needed_while(lambda: True):  # a later file waits its turn
                    file = self._queue.popleft()()
                yield file
            except Exception as error:  # caught here, since a worker reports only its latest job's error
                yield f"The file was not made. {logged(error)}"

    def _finish(self, outcome: File | str, _latest: bool) -> None:
        if isinstance(outcome, str):
            self._complain(outcome)
        else:
            self._deliver(*outcome)


def file_name(data_name: str, ending: str) -> str:
    """A name that every file system takes, made from the data's own."""
    stem = re.sub(r"\.\w{1,5}$", "", PurePosixPath(data_name).name)
    stem = re.sub(r"\W+", "-", stem)[:_STEM_CHARACTERS].strip("-")
    return f"{stem or 'smoothing'}-{ending}"
