"""The latest result wins: how the curve, the surface and the lessons each keep up with the settings."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, Generic, TypeVar

import param

from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.worker import Worker
from smoothing.errors import logged

Request = TypeVar("Request")
Scene = TypeVar("Scene")

STOPPED = "The work was stopped before it was done."
# What a plot says while it has nothing to draw.
AWAITING_DATA, AWAITING_FIT = "Waiting for the data…", "Waiting for the fit…"
NO_FIT = "There is no fit to draw. The error message says why."


class Unfitted:
    """Rows that have been loaded, and are drawn until they have a scene."""


class Stage(param.Parameterized, Generic[Request, Scene]):
    """Keeps `scene` in step with `request()`, each time that `refresh` is called.

    A section's lab is a stage, and gives it `request`, `results` and `same_subject`.
    """

    scene: Scene | None = param.Parameter(None, doc="The last good result.")  # type: ignore[assignment]
    unfitted: Any = param.ClassSelector(
        class_=Unfitted, doc="Drawn in place of `scene`, which is of other data."
    )
    error = param.String("", doc="Why the last request failed, in plain words.")
    activity = param.String("", doc="The slow work under way, if any.")
    stopped = param.Boolean(False, doc="Whether work waits for `resume`, being stopped or very heavy.")
    stop_pressed = param.Event(doc="The visitor wants no more fitting in this section.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.settings, self.post = session, session.settings, session.post
        self.requested: Request | None = None
        self.followers: list[Worker[Any]] = []  # work on the scene, which Stop also ends
        self._answered: Request | None = None  # the request that `scene` came from
        self._loaded: Unfitted | None = None  # the latest request's rows, until its scene comes
        self._worker: Worker[tuple[Request, Any]] = session.worker(self._land, self.report, self._tell)

    def request(self) -> Request:
        """What the settings ask for now. Raises ValueError if they ask for nothing that can be done."""
        raise NotImplementedError

    def results(self, asked: Request, overtaken: Callable[[], bool]) -> Iterator[Any]:
        """Ever fuller scenes. It is called on the owner's thread, and iterated on the worker's."""
        raise NotImplementedError

    def rows(self, asked: Request) -> Iterator[Unfitted]:
        """The data of `asked`, if there are any before a fit. It is iterated on the worker's thread."""
        return iter(())

    def same_data(self, one: Request, other: Request) -> bool:
        return self.same_subject(one, other)

    def same_subject(self, one: Request, other: Request) -> bool:
        """Whether a result for `one` may be drawn while `other` is awaited."""
        raise NotImplementedError

    def compose(self, asked: Request) -> Scene:
        """The scene for a download, made afresh and on any thread. Only a stage with downloads needs it."""
        raise NotImplementedError

    def objection(self, asked: Request) -> str:
        """Why `asked` should wait for `resume`, if it should."""
        return ""

    @property
    def up_to_date(self) -> bool:
        """Whether the scene is that of the present settings."""
        return self.scene is not None and self._answered == self.requested

    @property
    def drawn_scene(self) -> Scene | None:
        """The scene, unless the rows of other data have taken its place."""
        return self.scene if self.unfitted is None else None

    @property
    def awaited(self) -> str:
        """What a plot says in place of a fit."""
        return NO_FIT if self.error else AWAITING_FIT if self.unfitted or self.scene else AWAITING_DATA

    def scene_showing(self, asked: Request) -> Scene | None:
        return self.scene if self._answered == asked else None

    def refresh(self) -> None:
        try:
            asked = self.request()
        except Exception as error:
            self.cancel()
            self.report(logged(error))
            return
        in_hand = asked == self.requested and (self.up_to_date or self._worker.working)
        if not in_hand or self.stopped or self.error:
            self._submit(asked)

    def cancel(self) -> None:
        """Drop the request, with no word to the visitor."""
        self.requested = self._loaded = None
        self._worker.stop()
        if self.stopped:
            self.param.update(stopped=False, error="")

    def stop(self) -> None:
        """End the work on the scene, on what follows it, and on any file being read. The last scene stays."""
        self.session.stop_reading()
        self.param.trigger("stop_pressed")
        workers = self._worker, *self.followers
        if any(worker.working for worker in workers):
            for worker in workers:
                worker.stop()
            self.stopped = True
            if not self.up_to_date:
                self.report(STOPPED)

    def resume(self) -> None:
        self.refresh()

    def report(self, message: str) -> None:
        self.error = message

    def _submit(self, asked: Request) -> None:
        self.requested, self._loaded = asked, None
        shown = self._answered if self.drawn_scene is not None else None
        rows = iter(()) if shown is not None and self.same_data(shown, asked) else self.rows(asked)
        if self.stopped:
            self.param.update(stopped=False, error="")
        if reason := self.objection(asked):
            self._worker.stop()
            self.stopped = True
            self.report(reason)
            results: Iterator[Any] = rows
        else:
            results = chain(rows, self.results(asked, lambda: asked is not self.requested))
        self._worker.submit(lambda: ((asked, result) for result in results))

    def _tell(self, activity: str) -> None:
        self.activity = activity
        self._show_rows()

    def _show_rows(self) -> None:
        """Rows of the same subject wait until their fit turns out slow, or a slider would blink the curve."""
        if self._loaded is None or self._loaded is self.unfitted or self.requested is None:
            return
        shown = self._answered if self.drawn_scene is not None else None
        if shown is None or self.activity or self.stopped or not self.same_subject(shown, self.requested):
            self.param.update(unfitted=self._loaded, error=self.error if self.stopped else "")

    def _land(self, outcome: tuple[Request, Any], latest: bool) -> None:
        asked, result = outcome
        if isinstance(result, Unfitted):
            if latest:
                self._loaded = result
                self._show_rows()
            return
        # Mid-drag every result is overtaken before it lands; dropping them all would freeze the plots.
        wanted = not self.stopped and self.requested is not None and self.same_subject(asked, self.requested)
        if latest or wanted:
            self._show(asked, result, latest)

    def _show(self, asked: Request, result: Any, latest: bool) -> None:
        self._answered, self._loaded = asked, None
        self.param.update(scene=result, unfitted=None, error="" if latest else self.error)
