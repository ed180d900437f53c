"""Making files for one visitor: off the event loop, in the order asked, and from the current fit."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

import param

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.worker import Post, Worker

if TYPE_CHECKING:
    from smoothing.dashboard.surface_lab import SurfaceLab

File = tuple[str, bytes]  # its name and content

_STEM_CHARACTERS = 80


class Errands(param.Parameterized):
    """Hands each finished file to `deliver`, and the cause of each failure to `complain`."""

    slow = param.Boolean(False, doc="Whether a file is taking a while.")

    def __init__(
        self,
        lab: "Lab | SurfaceLab",
        post: Post | None,
        deliver: Callable[[str, bytes], None],
        complain: Callable[[str], None],
    ) -> None:
        super().__init__()
        self._lab, self._deliver, self._complain = lab, deliver, complain
        self._awaiting_fit: list[Callable[[Any], File]] = []
        self._queue: deque[Callable[[], File]] = deque()
        self.worker = Worker(post, self._finish, complain, partial(setattr, self, "slow"))
        lab.param.watch(self._release, ["scene", "error"], onlychanged=False)

    def make(self, maker: Callable[[], File]) -> None:
        self._queue.append(maker)
        self.worker.submit(self._work_through_queue)

    def make_from_fit(self, maker: Callable[[Any], File]) -> None:
        """Make a file once the scene has caught up with the settings, and never from an older one."""
        self._awaiting_fit.append(maker)
        self._release()

    def close(self) -> None:
        self.worker.close()

    def _release(self, *_: object) -> None:
        lab = self._lab
        if not self._awaiting_fit or not (lab.up_to_date or lab.error):
            return
        makers, self._awaiting_fit = self._awaiting_fit, []
        if lab.scene is None or not lab.up_to_date:
            self._complain(f"Nothing was exported, because these settings give no fit. {lab.error}")
            return
        for maker in makers:
            self.make(partial(maker, lab.scene))

    def _work_through_queue(self) -> Iterator[File | str]:
        while self._queue:
            try:
                yield self._queue.popleft()()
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
