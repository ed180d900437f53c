"""Making files for one visitor: off the event loop, and from the settings at the click."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

import param

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.worker import Post, Worker

if TYPE_CHECKING:
    from smoothing.dashboard.surface.lab import SurfaceLab

File = tuple[str, bytes]  # its name and content
Maker = Callable[[Any], File]  # from a scene

NO_FIT = "Nothing was exported, because these settings give no fit."
_STEM_CHARACTERS = 80


class Downloads(param.Parameterized):
    """Hands each finished file to `deliver`, and the cause of each failure to `complain`."""

    activity = param.String("", doc="The progress of a file that is taking a while.")

    def __init__(
        self,
        lab: "Lab | SurfaceLab",
        post: Post | None,
        deliver: Callable[[str, bytes], None],
        complain: Callable[[str], None],
    ) -> None:
        super().__init__()
        self._lab: Any = lab
        self._deliver, self._complain = deliver, complain
        self._awaiting_fit: list[tuple[Any, Maker]] = []
        self._queue: deque[Callable[[], File]] = deque()
        self.worker = Worker(post, self._finish, complain, on_progress=partial(setattr, self, "activity"))
        lab.param.watch(self._release, ["scene", "error"], onlychanged=False)

    def make(self, maker: Callable[[], File]) -> None:
        self._queue.append(maker)
        self.worker.submit(self._work_through_queue)

    def make_from_fit(self, maker: Maker) -> None:
        """Make a file from the fit that the settings ask for now, whatever they become meanwhile."""
        try:
            self._awaiting_fit.append((self._lab.request(), maker))
        except ValueError as error:
            self._complain(f"{NO_FIT} {error}")
        self._release()

    def stop(self) -> None:
        """Give up the file that is being made, and those that wait."""
        self._awaiting_fit.clear()
        self._queue.clear()
        self.worker.stop()

    def close(self) -> None:
        self.worker.close()

    def _release(self, *events: param.parameterized.Event) -> None:
        lab, waiting, self._awaiting_fit = self._lab, self._awaiting_fit, []
        failed = lab.stopped or (lab.error and any(event.name == "error" for event in events))
        for asked, maker in waiting:
            if (scene := lab.scene_showing(asked)) is not None:
                self.make(partial(maker, scene))
            elif not self._still_asked(asked) or (lab.error and not events and not failed):
                # The lab has gone on to other settings, or its error may be that of earlier ones.
                self.make(partial(self._fit_and_make, asked, maker))
            elif failed and lab.stopped:
                self._complain("Nothing was exported, because the fit was stopped.")
            elif failed:
                self._complain(f"{NO_FIT} {lab.error}")
            else:
                self._awaiting_fit.append((asked, maker))

    def _still_asked(self, asked: Any) -> bool:
        try:
            return bool(self._lab.request() == asked)
        except ValueError:
            return False

    def _fit_and_make(self, asked: Any, maker: Maker) -> File:
        return maker(self._lab.compose(asked))

    def _work_through_queue(self) -> Iterator[File | str]:
        while self._queue:
            try:
                with self.worker.needed_while(lambda: True):  # a later file waits its turn
                    file = self._queue.popleft()()
                yield file
            except ValueError as error:  # caught here, since a worker reports only its latest job's error
                yield f"The file was not made. {error}"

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
