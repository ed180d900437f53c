"""One visitor's curve: its scene, its preview, and the choices that change several settings at once."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import param

from smoothing.analysis.frames import Frames
from smoothing.analysis.model import Model
from smoothing.analysis.options import PENALTIES
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.curve import left_out, model_choices, pointing
from smoothing.dashboard.curve.composer import LARGE_N, Composer
from smoothing.dashboard.curve.model_choices import scale_values
from smoothing.dashboard.curve.preview import Previewer, can_preview
from smoothing.dashboard.curve.scene import Preview, Scene, UnfittedCurve
from smoothing.dashboard.session import heavy_requests
from smoothing.dashboard.session.opening import validated
from smoothing.dashboard.session.saved_work import Work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import (
    BY_COLUMNS,
    BY_SWEEPS,
    MANUAL,
    Settings,
    Snapshot,
    afresh,
    settings_of,
)
from smoothing.dashboard.session.stage import Stage
from smoothing.data.examples import EXAMPLES
from smoothing.data.time_axis import TIME_UNITS
from smoothing.data.uploads import Upload
from smoothing.errors import InputError
from smoothing.solver.engines.filter.engine import is_compiled

QUICK_N = 2000  # rows whose plain scene takes a few milliseconds
DRAG_SECONDS = 0.3  # a λ that follows the last request, or its scene, within this time is part of a drag


class Lab(Stage[Snapshot, Scene]):
    """Call `refresh` for the first scene. Without a session, it has one that computes at once."""

    preview = param.ClassSelector(class_=Preview, doc="Curves that are ahead of the scene, during a drag.")
    frames = param.ClassSelector(class_=Frames, doc="The scene at every λ, once a `Framer` has made them.")
    playing = param.Boolean(False, doc="Whether the browser is sweeping λ.")
    pointer: param.Selector[str] = param.Selector(
        objects=["zoom", "leave out", "range", "place"], doc="What a drag or a click on the fit's plot does."
    )
    follower_activity = param.String("", doc="The slow work on what follows the scene, such as the advice.")
    problem_changed = param.Event(doc="Other data or another model are being fitted.")
    resumed = param.Event(doc="What was stopped is wanted again.")

    def __init__(self, session: Session | None = None) -> None:
        super().__init__(session or Session())
        self._composer = Composer()
        self._previewer = Previewer()
        self._confirmed: Snapshot | None = None  # its data and model are fitted whatever they cost
        self._active_at = -float("inf")
        self._hold = threading.Event()  # ends the latest request's wait for its exact fit
        self.settings.param.watch(self._on_change, list(settings_of(Scope.CURVE)))
        self.session.param.watch(self._on_change, "covariance")
        self.session.param.watch(self._on_other_data, "upload")
        self.settings.param.watch(self._on_other_data, "source")
        self.session.param.watch(self._on_change, "replacing")
        self.session.param.watch(self._on_file_error, "file_error", onlychanged=False)
        self.param.watch(lambda event: self._pause() if event.new else None, "error")
        self.settings.param.watch(lambda event: self._pause() if event.new != MANUAL else None, "rule")
        self.settings.param.watch(self._pause, "section")

    @property
    def table(self) -> Upload | None:
        return self.session.table

    @property
    def is_computing(self) -> bool:
        return self._worker.working

    @property
    def is_moving(self) -> bool:
        """Whether a scene is being computed, or the next step of a drag may be about to come."""
        return self.is_computing or time.monotonic() - self._active_at < DRAG_SECONDS

    def request(self) -> Snapshot:
        return self.settings.snapshot(self.session.upload, self.session.covariance)

    def results(self, asked: Snapshot, overtaken: Callable[[], bool]) -> Iterator[Scene | Preview]:
        before, self._active_at = self._active_at, time.monotonic()
        earlier, self._hold = self._hold, threading.Event()
        dragged = self.post is not None and self._active_at - before < DRAG_SECONDS
        shown = (
            self.scene
            if dragged and self.scene and not self.unfitted and can_preview(self.scene, asked)
            else None
        )
        earlier.set()
        return self._scenes(asked, overtaken, shown, self._hold)

    def rows(self, asked: Snapshot) -> Iterator[UnfittedCurve]:
        yield self._composer.unfitted(asked)

    def same_data(self, one: Snapshot, other: Snapshot) -> bool:
        return one.source == other.source

    def same_subject(self, one: Snapshot, other: Snapshot) -> bool:
        return one.source.subject == other.source.subject

    def compose(self, asked: Snapshot) -> Scene:
        return next(Composer().scenes(asked))

    def objection(self, asked: Snapshot) -> str:
        return "" if _same_problem(self._confirmed, asked) else heavy_requests.objection(asked)

    def stop(self) -> None:
        super().stop()
        self._hold.set()

    def resume(self) -> None:
        self._confirmed = self.requested
        super().resume()
        self.param.trigger("resumed")

    def let_go(self) -> None:
        """The hand has left the slider, or has paused: the exact fit need wait no longer."""
        self._hold.set()

    def toggle_play(self) -> None:
        """The browser sweeps λ (see assets/lam_slider.js) until a rule, another section or an error comes."""
        self.playing = self.scene is not None and not self.playing

    def _pause(self, *_: object) -> None:
        self.playing = False

    def step_to(self, lam: float) -> None:
        """Set λ with no preview, for a sweep, or where a frame already shows it."""
        self._active_at = -float("inf")
        self.settings.set_lam(lam)

    def _scenes(
        self, asked: Snapshot, overtaken: Callable[[], bool], shown: Scene | None, hold: threading.Event
    ) -> Iterator[Scene | Preview]:
        """With `shown`, a preview comes first, and the scenes wait for the hand to rest."""
        if shown is not None and (preview := self._previewer.preview(shown, asked.lam)):
            yield preview
            hold.wait(DRAG_SECONDS)
            if overtaken():
                return
        with self._worker.needed_while(lambda: _same_problem(asked, self.requested)):
            self._composer.prepare(asked)
        yield from self._composer.scenes(asked, overtaken)

    def start_if_quick(self) -> bool:
        """Compute the first scene on this thread, if that needs no compiling and no large data."""
        settings, model = self.settings, self.settings.model()
        ready = model == Model(settings.m) and is_compiled(settings.m) and settings.tab == Settings.tab
        if not ready or settings.source not in EXAMPLES or settings.n >= LARGE_N:
            return False
        asked = self.requested = self.request()
        *_, scene = self._composer.scenes(asked)
        super()._show(asked, scene, latest=True)
        return True

    def set_up_curve(self, values: Mapping[str, Any]) -> None:
        """Start the curve afresh from `values`. The upload stays, and so do the columns chosen in it."""
        page = self.settings.held(Scope.PAGE | Scope.SURFACE)
        work = validated(Work(self.session.upload, {**page, **values}, self.session.covariance))
        self.session.remember_table_settings()
        self.session.replace(work)

    def choose_rule(self, rule: str) -> None:
        """Switch rules. Manual takes over from the λ that is showing."""
        if rule == MANUAL and self.settings.rule != MANUAL and self.scene is not None:
            order = self.scene.snapshot.model.m
            self.settings.param.update(rule=MANUAL, lam=self.scene.fit.lam, lam_order=order)
        else:
            self.settings.rule = rule

    def choose_data(self, **choice: Any) -> None:
        """Set the source or its columns, and forget what was in the units of the last ones."""
        settings = self.settings
        values: dict[str, Any] = {}
        if choice.get("source", settings.source) != settings.source:
            self.session.remember_table_settings()
            if not _same_domain(settings.source, choice["source"]):
                values |= self.session.table_settings(choice["source"])
        elif choice.get("x_column", settings.x_column) != settings.x_column:
            values |= afresh(Scope.X) | ({"series": None} if settings.series_by == BY_SWEEPS else {})
        if not self._shares_y(choice.get("y_column", settings.y_column)):
            values |= afresh(Scope.Y)
        if "source" not in choice:
            axes = choice.get("x_column"), choice.get("y_column")
            values["covariates"] = [name for name in settings.covariates if name not in axes]
            if settings.group_column is not None and settings.group_column in axes:
                values |= {"group_column": None, "series": None}
        if values.get("penalty", settings.penalty) != settings.penalty:
            values |= self.settings.without_manual_lam()
        settings.param.update(values | choice)

    def _shares_y(self, column: str) -> bool:
        """Whether it is the y column, or a fellow of the series that was opened from Compare."""
        settings = self.settings
        is_opened = settings.series_by == BY_COLUMNS and settings.series is not None
        is_compared = settings.series_columns is None or column in settings.series_columns
        return column == settings.y_column or (is_opened and is_compared)

    def swap_axes(self) -> None:
        self.choose_data(x_column=self.settings.y_column, y_column=self.settings.x_column)

    def choose_series(self, way: str, column: str | None) -> None:
        """Set `series_by` and `group_column`, and forget the series that were named by the last ones."""
        self.settings.param.update(series_by=way, group_column=column or None, series=None, series_pair=[])

    def choose_scales(self, **choice: Any) -> None:
        """Set any of `x_scale`, `y_scale` and `longest_gap`."""
        self.settings.param.update(scale_values(choice, self.settings))

    def choose_time_unit(self, unit: str) -> None:
        """Count time in another unit, and keep the model as it is."""
        values: dict[str, Any] = {}
        if self.scene is not None and (axis := self.scene.dataset.time):
            factor = TIME_UNITS[unit] / TIME_UNITS[self.settings.time_unit or axis.unit]
            values = model_choices.in_longer_unit(self.settings, factor)
        self.settings.param.update(values, time_unit=unit)

    def choose_penalty(self, penalty: str) -> None:
        """Switch penalties, with lengths to start from that suit the data."""
        dataset = self.settings.snapshot(self.session.upload).source.load()
        values = model_choices.starting_values(penalty, dataset) | self.settings.without_manual_lam()
        for name in ("period", "time_constant"):  # a length that shows stays
            if self.settings.reads(name) and getattr(self.settings, name):
                values.pop(name, None)
        if self.settings.tab == "orders" and "auto_order" not in PENALTIES[penalty].reads:
            values["tab"] = Settings.tab
        self.settings.param.update(values)

    def choose_auto_order(self, automatic: bool) -> None:
        """Turned off, it leaves m at the order that was chosen."""
        values = self.settings.without_manual_lam() if automatic else {}
        if not automatic and self.scene is not None and self.up_to_date:
            values = {"m": self.scene.fit.m, "lam_order": self.scene.fit.m}
        self.settings.param.update(values, auto_order=automatic)

    def follow(self, remedy: Mapping[str, Any]) -> None:
        """Apply keywords of `smoothing.fit`, such as the remedy of a piece of advice."""
        self.settings.param.update(model_choices.remedy_values(remedy, self.settings))

    def restrict(self, x_range: tuple[float, float] | None) -> None:
        """Fit only the rows in this range of plot coordinates, or all of them."""
        if x_range is not None and x_range[0] >= x_range[1]:
            raise InputError("The x range must start before it ends.")
        self.settings.param.update(x_range=x_range, window=None)

    def leave_out(self, x_range: tuple[float, float], y_range: tuple[float, float]) -> None:
        """Leave out of this series every point in this box on the plot, whether or not it is drawn."""
        if (scene := self._pointed_at) is None or scene.dataset.rows is None:
            return
        dataset, (left, right), (bottom, top) = scene.dataset, sorted(x_range), sorted(y_range)
        x, y = dataset.to_axis(dataset.x), pointing.drawn_y(scene)
        rows = scene.dataset.rows[(left <= x) & (x <= right) & (bottom <= y) & (y <= top)]
        left_out.add(self.settings, rows.tolist())

    def measure_over(self, ends: tuple[float, float], tolerance: float) -> None:
        """Take a drag on the plot, which is good to `tolerance`, as the range to measure."""
        if (scene := self._pointed_at) and (between := pointing.dragged_range(scene, ends, tolerance)):
            self.settings.between = between

    def place_point(self, across: tuple[float, float], up: tuple[float, float]) -> None:
        """Add a point to pass through in this small box on the plot, or remove the one that is there."""
        if scene := self._pointed_at:
            self.settings.through = pointing.points_after_click(scene, self.settings.through, across, up)

    @property
    def _pointed_at(self) -> Scene | None:
        """The scene, unless its data are being replaced."""
        scene, asked = self.scene, self.requested
        return scene if scene and asked and self.same_subject(scene.snapshot, asked) else None

    def toggle_pointer(self, use: str) -> None:
        self.pointer = "zoom" if self.pointer == use else use

    def new_draw(self) -> None:
        self.settings.seed = (self.settings.seed + 1) % (self.settings.param.seed.bounds[1] + 1)

    def report(self, message: str) -> None:
        self.param.update(error=message, preview=None)

    def _on_change(self, *_: param.parameterized.Event) -> None:
        if not self.session.replacing:
            self.refresh()

    def _on_other_data(self, event: param.parameterized.Event) -> None:
        """The first drag or click on other data must not change them. An undo sets the same file again."""
        if event.new is not event.old and self.pointer in ("leave out", "place"):
            self.pointer = "range" if self.settings.tab == "range" else "zoom"

    def _on_file_error(self, event: param.parameterized.Event) -> None:
        if event.new:
            self.report(event.new)
        elif self.error == event.old and self.up_to_date:
            self.error = ""

    def _submit(self, asked: Snapshot) -> None:
        if not _same_problem(self.requested, asked):
            self.param.trigger("problem_changed")
        if not self._step_at_once(asked):
            super()._submit(asked)

    def _step_at_once(self, asked: Snapshot) -> bool:
        """Answer a light step of λ in the message that acknowledges it. A thread costs more than its fit."""
        scene = self.drawn_scene
        if self.post is None or scene is None or self.stopped or not self._worker.idle:
            return False
        is_light = asked.model.is_plain and not asked.shown.simultaneous and not asked.shown.draws
        is_step = asked.only_moves_lam_of(scene.snapshot)
        if not (is_step and is_light and scene.dataset.x.size <= QUICK_N and scene.comparison):
            return False
        try:
            *_, scene = self._composer.scenes(asked)
        except ValueError:  # the worker reports it
            return False
        self.requested = asked
        self._show(asked, scene, latest=True)
        return True

    def _show(self, asked: Snapshot, result: Scene | Preview, latest: bool) -> None:
        if isinstance(result, Preview):
            self.preview = result
            return
        if latest:
            self._active_at = time.monotonic()  # a hand that waits for each slow picture is still dragging
        with param.parameterized.batch_call_watchers(self):
            self.preview = None
            super()._show(asked, result, latest)


def _same_problem(one: Snapshot | None, other: Snapshot | None) -> bool:
    return one is not None and other is not None and (one.source, one.model) == (other.source, other.model)


def _same_domain(*sources: str) -> bool:
    return all(name in EXAMPLES for name in sources) and len({EXAMPLES[name].domain for name in sources}) == 1
