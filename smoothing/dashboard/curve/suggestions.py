"""Fits that suit the data, found in the background, and the way to one of them and back."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
import param

from smoothing.analysis.options import SETTINGS
from smoothing.analysis.picture import Medium, Picture, Series
from smoothing.dashboard.curve.knowledge import UNSET, Joined, join, known
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.model_choices import keyword_settings
from smoothing.dashboard.session.setting_values import Values
from smoothing.data.dataset import Dataset
from smoothing.data.sources import ExampleSource, FileSource
from smoothing.solver import Proposer
from smoothing.solver.runtime.progress import watching

Source = ExampleSource | FileSource

THUMBNAIL = Medium(columns=160, strips=60, fill=180, residual_fill=0, place=Dataset.to_axis)
CHOSEN = (*SETTINGS, "rule", "lam", "lam_order")  # the settings that say which fit is drawn
GLANCE_SECONDS = 0.02
LONGEST_WAIT_SECONDS = 2  # at one checkpoint, in case the fit needs something that this thread holds


@dataclass(frozen=True, eq=False)
class Suggestion:
    """It keeps no fit, which for large data would hold much memory. `values` are settings."""

    name: str
    reasons: tuple[str, ...]
    values: Values
    points: Series
    curve: Series
    trend: Series | None = None
    tied: int = 0  # rows that repeat an x


def suggestions_for(dataset: Dataset) -> Iterator[Suggestion]:
    unit = dataset.time.unit if dataset.time else None
    tied = int(np.count_nonzero(np.diff(dataset.x) == 0))
    for name, fit in Proposer(dataset.x, dataset.y, dataset.weights, dataset.rows, unit).all():
        keywords = {key: value for key, value in fit.keywords.items() if key != "weights"}
        picture = Picture(dataset, fit, medium=THUMBNAIL)
        values = UNSET | keyword_settings(keywords)
        points, curve = _even(dataset, picture.points), _even(dataset, picture.curve)
        trend = picture.trend and _even(dataset, picture.trend)
        yield Suggestion(name, fit.reasons, values, points, curve, trend, tied)


def _even(dataset: Dataset, series: Series) -> Series:
    """A thumbnail has no axes that could be logarithmic."""
    return Series(dataset.scales.fitted_x(series.x), dataset.scales.fitted_y(series.y))


class Suggester(param.Parameterized):
    """Call `update` once the lab's scene is at rest. Suggestions outlast every change but one of data."""

    wanted = param.Boolean(False, doc="At first true for a table, and false for a test function.")
    found = param.List([], item_type=Suggestion, doc="So far, the recommended one first.")
    state: param.Selector[str] = param.Selector(objects=["due", "working", "stopped", "done"])
    progress = param.String("")
    error = param.String("")
    earlier = param.Dict(None, doc="The settings that `go_back` restores.")

    def __init__(self, lab: Lab) -> None:
        super().__init__(wanted=lab.table is not None)
        self._lab = lab
        self._given: Values = {}  # what looks like the user's knowledge, but came from a suggestion
        self._pressed: tuple[Suggestion, Joined] | None = None
        self._source = _without_regressors(lab.requested.source) if lab.requested else None
        self._worker = lab.session.worker(self._keep, self._fail, partial(setattr, self, "progress"))
        lab.param.watch(self._follow_data, "problem_changed")
        lab.param.watch(self.stop, "stop_pressed")
        lab.param.watch(self.resume, "resumed")
        self.param.watch(self._on_wanted, "wanted")

    @property
    def applied(self) -> Suggestion | None:
        return next((each for each, _ in self._matches()), None)

    @property
    def remarks(self) -> list[str]:
        """What became of the user's own settings in the suggestion that is applied."""
        return next((joined.remarks for _, joined in self._matches()), [])

    def _matches(self) -> Iterator[tuple[Suggestion, Joined]]:
        now = self._lab.settings.values()
        pressed = [self._pressed] if self._pressed and self._pressed[0] in self.found else []
        for each, joined in chain(pressed, ((each, self._joined(each, now)) for each in self.found)):
            if joined.values.items() <= now.items():
                yield each, joined

    def _joined(self, suggestion: Suggestion, now: Values) -> Joined:
        users = {name: value for name, value in known(now).items() if self._given.get(name) != value}
        return join(suggestion.values, users, suggestion.tied)

    def update(self, *_: object) -> None:
        lab, scene = self._lab, self._lab.scene
        if not (self.wanted and self.state == "due" and scene and self._source) or lab.stopped:
            return
        if _without_regressors(scene.snapshot.source) == self._source:
            self.param.update(state="working", found=[], error="")
            loaded = scene.dataset if scene.snapshot.source == self._source else None
            self._worker.submit(partial(self._job, self._source, loaded))

    def stop(self, *_: object) -> None:
        if self.wanted and self.state in ("due", "working"):
            self._worker.stop()
            self.state = "stopped"

    def resume(self, *_: object) -> None:
        if self.state == "stopped":
            self.state = "due"
        self.update()

    def apply(self, suggestion: Suggestion) -> None:
        settings = self._lab.settings
        if self.applied is None:
            self.earlier = {name: getattr(settings, name) for name in CHOSEN}
        joined = self._joined(suggestion, settings.values())
        self._pressed = suggestion, joined
        self._given |= {
            name: value for name, value in known(suggestion.values).items() if name not in joined.kept
        }
        settings.param.update(joined.values)

    def go_back(self) -> None:
        if (earlier := self.earlier) is not None:
            self.earlier = None
            self._lab.settings.param.update(earlier)

    def _on_wanted(self, *_: object) -> None:
        if self.wanted:
            self.resume()
        elif self.state == "working":
            self._worker.stop()
            self.state = "due"

    def _follow_data(self, *_: object) -> None:
        before, source = self._source, _without_regressors(self._lab.request().source)
        if source == before:
            return
        self._source = source
        self._worker.stop()
        same_axes = before is not None and _axes(before) == _axes(source)
        self._given = self._given if same_axes else {}
        self.param.update(
            wanted=self.wanted if type(source) is type(before) else isinstance(source, FileSource),
            earlier=self.earlier if same_axes else None,
            found=[],
            state="due",
            error="",
        )

    def _job(self, source: Source, loaded: Dataset | None) -> Iterator[Suggestion | None]:
        """None marks the end."""
        remaining = suggestions_for(loaded or source.load())
        while True:
            with watching(is_unwanted=partial(self._give_way, threading.current_thread())):
                suggestion = next(remaining, None)
            yield suggestion
            if suggestion is None:
                return

    def _give_way(self, own: threading.Thread) -> bool:
        """At each checkpoint, leave the processor to a drag. Threads that the fit shares never wait."""
        if self._lab.post is not None and threading.current_thread() is own:
            end = time.monotonic() + LONGEST_WAIT_SECONDS
            while self._lab.is_moving and self._worker.working and time.monotonic() < end:
                time.sleep(GLANCE_SECONDS)
        return False

    def _keep(self, suggestion: Suggestion | None, latest: bool) -> None:
        if latest and suggestion is None:
            self.state = "done"
        elif latest and suggestion is not None:
            self.found = [*self.found, suggestion]

    def _fail(self, message: str) -> None:
        self.param.update(error=message, state="done")


def _without_regressors(source: Source) -> Source:
    """Suggestions are found without them, and then keep them."""
    if isinstance(source, ExampleSource):
        return source
    return replace(source, selection=replace(source.selection, covariates=()))


def _axes(source: Source) -> object:
    """While these stay, so does the meaning of every setting."""
    if isinstance(source, ExampleSource):
        return source.name
    chosen = source.selection
    return source.upload, chosen.x, chosen.y, chosen.time_unit, chosen.x_scale, chosen.y_scale
