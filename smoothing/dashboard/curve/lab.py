"""One visitor's state: the settings, the file, and the latest scene that they gave."""

import threading
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import param

from smoothing.analysis.model import PENALTY_FIELDS, Covariance, Model
from smoothing.dashboard.curve import model_choices
from smoothing.dashboard.curve.composer import LARGE_N, Composer
from smoothing.dashboard.curve.preview import Previewer, can_preview
from smoothing.dashboard.curve.scene import Preview, Scene
from smoothing.dashboard.session import site_choices
from smoothing.dashboard.session.heavy_requests import objection
from smoothing.dashboard.session.opening import (
    Reading,
    defaults,
    first_choice,
    open_covariance,
    open_table,
    open_upload,
    settled,
)
from smoothing.dashboard.session.saved_work import Work
from smoothing.dashboard.session.settings import (
    FILE,
    MANUAL,
    PAGE_SETTINGS,
    SURFACE,
    TABLE_SETTINGS,
    X_SETTINGS,
    Settings,
    Snapshot,
)
from smoothing.dashboard.session.stage import STOPPED
from smoothing.dashboard.session.worker import Post, Worker
from smoothing.data.dataset import TIME_UNITS
from smoothing.data.examples import EXAMPLES
from smoothing.data.samples import SAMPLES
from smoothing.data.uploads import ReadingOptions, Refusal, Upload, sample_upload
from smoothing.solver.engines.filter.engine import is_compiled

DRAG_SECONDS = 0.3  # a λ that follows the last request, or its scene, within this time is part of a drag


class Lab(param.Parameterized):
    """Keeps `scene` in step with `settings`. Call `refresh` for the first scene.

    With `post` (see `Worker`) the work runs in the background. Without, it is done by the time
    that setting a parameter returns.
    """

    upload = param.ClassSelector(class_=Upload, doc="The visitor's file, if any.")
    covariance = param.ClassSelector(class_=Covariance, doc="The visitor's covariance matrix, if any.")
    refusal = param.ClassSelector(class_=Refusal, doc="The last file tried, if it could not be used.")
    scene = param.ClassSelector(class_=Scene, doc="The last good result.")
    preview = param.ClassSelector(class_=Preview, doc="Curves that are ahead of the scene, during a drag.")
    error = param.String("", doc="Why the last request failed, in plain words.")
    file_error = param.String("", doc="The error, if it was about a file that could not be used.")
    reading = param.Boolean(False, doc="Whether a file is taking a while to read.")
    width_advised = param.Event(doc="Advice has set a first width, which the visitor should now adjust.")
    work_opened = param.Event(doc="Saved work is about to replace the upload and all the settings.")
    activity = param.String("", doc="The slow work under way, if any.")
    follower_activity = param.String("", doc="The slow work on what follows the scene, such as the advice.")
    stopped = param.Boolean(False, doc="Whether work waits for `resume`, being stopped or very heavy.")
    problem_changed = param.Event(doc="Other data or another model are being fitted.")
    resumed = param.Event(doc="What was stopped is wanted again.")

    def __init__(self, post: Post | None = None, work: Work | None = None) -> None:
        """`work`, which has been through `settled`, is what to start with."""
        super().__init__(upload=work and work.upload, covariance=work and work.covariance)
        self.post, self.session = post, self
        self.settings = Settings.checked(work.values if work else {})
        self._composer = Composer()
        self._previewer = Previewer()
        self._requested: Snapshot | None = None
        self._confirmed: Snapshot | None = None  # its data and model are fitted whatever they cost
        self._active_at = -float("inf")
        self._hold = threading.Event()  # ends the latest request's wait for its exact fit
        self._fitting, self._changing = "", False
        self._remembered: dict[str, dict[str, Any]] = {}  # each table's settings while another source shows
        self._earlier_exclusions: list[list[int]] = []
        self._fitter = Worker(post, self._show, self.report, on_progress=self._set_fitting)
        self._reader = Worker(post, self._adopt, self.refuse, self._set_reading)
        self.workers: list[Worker[Any]] = [self._fitter, self._reader]  # all end with the lab
        self.followers: list[Worker[Any]] = []  # those that the curve's Stop also ends
        self.settings.param.watch(self._on_change, [n for n in self.settings.param if n not in PAGE_SETTINGS])

    @property
    def up_to_date(self) -> bool:
        """Whether the scene is that of the present settings."""
        return self.scene is not None and self.scene.snapshot == self._requested

    @property
    def table(self) -> Upload | None:
        """The file or sample in use, or None for a test function."""
        return self.settings.table(self.upload)

    @property
    def on_surface(self) -> bool:
        return self.settings.section == SURFACE

    @property
    def table_in_view(self) -> Upload | None:
        return self.settings.surface_table(self.upload) if self.on_surface else self.table

    def request(self) -> Snapshot:
        """What the settings ask for now. Raises ValueError if they name no data that can be fitted."""
        return self.settings.snapshot(self.upload, self.covariance)

    def scene_showing(self, asked: Snapshot) -> Scene | None:
        return self.scene if self.scene is not None and self.scene.snapshot == asked else None

    @staticmethod
    def compose(asked: Snapshot) -> Scene:
        """The fit for `asked`, made afresh and on any thread."""
        return next(Composer().scenes(asked))

    def refresh(self) -> None:
        last = self._requested
        if self.stopped:
            self.param.update(stopped=False, error="")
        try:
            asked = self._requested = self.request()
        except ValueError as error:
            self.report(str(error))
            return
        if not _same_problem(last, asked):
            self.param.trigger("problem_changed")
        if not _same_problem(self._confirmed, asked) and (reason := objection(asked)):
            self._fitter.stop()
            self.param.update(stopped=True, error=reason, preview=None)
            return
        before, self._active_at = self._active_at, time.monotonic()
        earlier, self._hold = self._hold, threading.Event()
        dragged = self.post is not None and self._active_at - before < DRAG_SECONDS
        shown = self.scene if dragged and self.scene and can_preview(self.scene, asked) else None
        earlier.set()
        self._fitter.submit(partial(self._results, asked, shown, self._hold))

    def stop(self) -> None:
        """End the work on the curve and on any file being read. The last scene stays."""
        self.stop_reading()
        workers = self._fitter, *self.followers
        self.stopped |= any(worker.working for worker in workers)
        for worker in workers:
            worker.stop()
        self._hold.set()
        if self.stopped and not self.up_to_date:
            self.report(STOPPED)

    def stop_reading(self) -> None:
        self._reader.stop()

    def resume(self) -> None:
        self._confirmed = self._requested
        self.refresh()
        self.param.trigger("resumed")

    def let_go(self) -> None:
        """The hand has left the slider, or has paused: the exact fit need wait no longer."""
        self._hold.set()

    def step_to(self, lam: float) -> None:
        """Set λ with no preview, for a sweep that waits for each exact scene."""
        self._active_at = -float("inf")
        self.settings.set_lam(lam)

    def _results(
        self, asked: Snapshot, shown: Scene | None, hold: threading.Event
    ) -> Iterator[Scene | Preview]:
        """The scenes for `asked`. With `shown`, a preview comes first, and they wait for the hand to rest."""
        if shown is not None and (preview := self._previewer.preview(shown, asked.lam)):
            yield preview
            hold.wait(DRAG_SECONDS)
            if asked is not self._requested:
                return
        with self._fitter.needed_while(lambda: _same_problem(asked, self._requested)):
            self._composer.prepare(asked)
        yield from self._composer.scenes(asked, lambda: asked is not self._requested)

    def start_if_quick(self) -> bool:
        """Compute the first scene on this thread, if that needs no compiling and no large data."""
        settings, model = self.settings, self.settings.model()
        ready = model == Model(settings.m) and is_compiled(settings.m) and settings.tab == Settings.tab
        if not ready or settings.source not in EXAMPLES or settings.n >= LARGE_N:
            return False
        self._requested = settings.snapshot(self.upload)
        *_, self.scene = self._composer.scenes(self._requested)
        return True

    def load(self, name: str, content: bytes) -> None:
        """Read a file and show it. If it cannot be used, nothing changes but `error` and `refusal`."""
        self._reader.submit(partial(open_upload, name, content, self.on_surface))

    def load_covariance(self, name: str, content: bytes) -> None:
        """Read a matrix, and take it as the noise's covariance. If it is refused, only `error` changes."""
        source = self.settings.snapshot(self.upload).source
        self._reader.submit(partial(open_covariance, name, content, source))

    def reread(self, **options: Any) -> None:
        """Read the refused file, or else the upload, with these `ReadingOptions` changed."""
        if (file := self.refusal or self.upload) is None:
            raise ValueError("There is no file yet: upload one first.")
        # Another sheet is another table, and what was set for the last one does not apply.
        base = ReadingOptions() if "sheet" in options else file.options
        earlier = None
        if self.upload is not None and file.content is self.upload.content:
            earlier = self.upload, self._table_settings(FILE)
        asked = replace(base, **options)
        self._reader.submit(
            partial(open_table, file.name, file.content, asked, self.on_surface, file.sheets, earlier)
        )

    def dismiss_refusal(self) -> None:
        if self.refusal is not None:
            self.param.update(refusal=None, file_error="", error="" if self.up_to_date else self.error)

    def restore(self, upload: Upload | None, values: Mapping[str, Any]) -> None:
        """Replace the upload and all the settings at once. A setting that `values` lacks gets its default.

        Raises ValueError, and changes nothing, if they do not give data that can be fitted.
        """
        self._adopt(settled(Work(upload, dict(values), self.covariance)), latest=True)

    def set_up_curve(self, values: Mapping[str, Any]) -> None:
        """Start the curve afresh from `values`. The upload stays, and so do the columns chosen in it."""
        settings = self.settings
        page = {name: getattr(settings, name) for name in PAGE_SETTINGS}
        work = settled(Work(self.upload, {**page, **values}, self.covariance))
        self._remembered[settings.source] = self._table_settings(settings.source)
        self._change(work.upload, work.values)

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
        values: dict[str, Any] = {"window": None, "assumed_noise": None}
        if choice.get("source", settings.source) != settings.source:
            self._remembered[settings.source] = self._table_settings(settings.source)
            self._earlier_exclusions.clear()
            if not _same_domain(settings.source, choice["source"]):
                values |= self._table_settings(choice["source"])
        elif choice.get("x_column", settings.x_column) != settings.x_column:
            values |= defaults(X_SETTINGS)
        if "source" not in choice:
            axes = choice.get("x_column"), choice.get("y_column")
            values["covariates"] = [name for name in settings.covariates if name not in axes]
        if values.get("penalty", settings.penalty) != settings.penalty:
            values |= self._without_manual_lam()
        settings.param.update(values | choice)

    def choose_time_unit(self, unit: str) -> None:
        """Count time in another unit, and keep the model as it is."""
        values: dict[str, Any] = {}
        if self.scene is not None and (axis := self.scene.dataset.time):
            factor = TIME_UNITS[unit] / TIME_UNITS[self.settings.time_unit or axis.unit]
            values = model_choices.in_longer_unit(self.settings, factor)
        self.settings.param.update(values, time_unit=unit)

    def choose_penalty(self, penalty: str) -> None:
        """Switch penalties, with lengths to start from that suit the data."""
        dataset = self.settings.snapshot(self.upload).source.load()
        values = model_choices.starting_values(penalty, dataset) | self._without_manual_lam()
        if self.settings.tab == "orders" and "auto_order" not in PENALTY_FIELDS[penalty]:
            values["tab"] = Settings.tab
        self.settings.param.update(values)

    def choose_auto_order(self, automatic: bool) -> None:
        """Turned off, it leaves m at the order that was chosen."""
        values = self._without_manual_lam() if automatic else {}
        if not automatic and self.scene is not None and self.up_to_date:
            values = {"m": self.scene.fit.m, "lam_order": self.scene.fit.m}
        self.settings.param.update(values, auto_order=automatic)

    def follow(self, remedy: Mapping[str, Any]) -> None:
        """Apply keywords of `smoothing.fit`, such as a width or the remedy of a piece of advice."""
        if self.scene is not None:
            self.settings.param.update(
                model_choices.remedy_values(remedy, self.settings, self.scene.smoother)
            )
            if "width" in remedy:
                self.param.trigger("width_advised")

    def restrict(self, x_range: tuple[float, float] | None) -> None:
        """Fit only the rows in this range of plot coordinates, or all of them."""
        if x_range is not None and x_range[0] >= x_range[1]:
            raise ValueError("The x range must start before it ends.")
        self.settings.param.update(x_range=x_range, window=None)

    def leave_out(self, x_range: tuple[float, float], y_range: tuple[float, float]) -> None:
        """Leave out every point of a table in this box on the plot, whether or not it is drawn."""
        if self.scene is None or self._requested is None or self.scene.dataset.rows is None:
            return
        if self.scene.snapshot.source.subject != self._requested.source.subject:
            return  # the box was drawn on data that are being replaced
        dataset, (left, right), (bottom, top) = self.scene.dataset, sorted(x_range), sorted(y_range)
        x, y = dataset.to_axis(dataset.x), dataset.y
        rows = self.scene.dataset.rows[(left <= x) & (x <= right) & (bottom <= y) & (y <= top)]
        self._exclude(sorted({*self.settings.excluded, *rows.tolist()}))

    def put_back_all(self) -> None:
        self._exclude([])

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier_exclusions)

    def undo_exclusion(self) -> None:
        if self._earlier_exclusions:
            self.settings.excluded = self._earlier_exclusions.pop()

    def new_draw(self) -> None:
        self.settings.seed = (self.settings.seed + 1) % (self.settings.param.seed.bounds[1] + 1)

    def report(self, message: str) -> None:
        self.param.update(error=message, preview=None)

    def refuse(self, message: str) -> None:
        self.param.update(error=message, file_error=message, preview=None)

    def close(self) -> None:
        self._requested = None
        self._hold.set()
        for worker in self.workers:
            worker.close()

    def _without_manual_lam(self) -> dict[str, Any]:
        """A λ that was set by hand means nothing for other data or another penalty."""
        return {"rule": Settings.rule} if self.settings.rule == MANUAL else {}

    def _exclude(self, rows: list[int]) -> None:
        if rows != self.settings.excluded:
            self._earlier_exclusions.append(self.settings.excluded)
            self.settings.excluded = rows

    def _table_settings(self, source: str) -> dict[str, Any]:
        """The columns and rows last chosen for `source`, or else a first guess."""
        if source == self.settings.source:
            return {name: getattr(self.settings, name) for name in TABLE_SETTINGS}
        table = sample_upload(source) if source in SAMPLES else self.upload if source == FILE else None
        return self._remembered.get(source) or first_choice(table)

    def _change(self, upload: Upload | None, values: Mapping[str, Any]) -> None:
        """Set the upload and settings together, so that nothing is computed from a mixture."""
        self._earlier_exclusions.clear()
        self._changing = True
        try:
            with param.parameterized.batch_call_watchers(self):
                self.param.update(upload=upload, refusal=None, file_error="")
                self.settings.param.update(**values)
        finally:
            self._changing = False
        self.refresh()

    def _on_change(self, *_: param.parameterized.Event) -> None:
        if not self._changing:
            self.refresh()

    def _show(self, scene: Scene | Preview, latest: bool) -> None:
        if isinstance(scene, Preview):
            self.preview = scene
            return
        if latest:
            self._active_at = time.monotonic()  # a hand that waits for each slow picture is still dragging
            self.param.update(scene=scene, preview=None, error="")
        elif self._requested and scene.snapshot.source.subject == self._requested.source.subject:
            # Mid-drag every result is overtaken before it lands; dropping them all would freeze the plots.
            self.param.update(scene=scene, preview=None)

    def _adopt(self, result: Reading, latest: bool) -> None:
        if not latest:
            return
        if isinstance(result, Work):
            self.param.trigger("work_opened")
            self._remembered.clear()
            self.covariance = result.covariance
            self._change(result.upload, result.values)
            return
        if isinstance(result, Covariance):
            self.covariance = result
            self.settings.param.update(noise_model="matrix", robust=False)
            self.refresh()  # the settings may be as they were
            return
        if isinstance(result, Refusal):
            message = f"Could not use {result.name}: {result.reason}"
            self.param.update(refusal=result, error=message, file_error=message)
            return
        (upload, choice), settings = result, self.settings
        self._remembered[settings.source] = self._table_settings(settings.source)
        values = {"source": FILE, "window": None, "assumed_noise": None, **choice}
        same_file = self.upload is not None and upload.content is self.upload.content
        values |= site_choices.for_upload(settings, upload, same_file)
        self._change(upload, values if same_file else values | self._without_manual_lam())

    def _set_fitting(self, progress: str) -> None:
        self._fitting = progress
        self._describe_activity()

    def _set_reading(self, busy: bool) -> None:
        self.reading = busy
        self._describe_activity()

    def _describe_activity(self) -> None:
        self.activity = "Reading the file…" if self.reading else self._fitting


def _same_problem(one: Snapshot | None, other: Snapshot | None) -> bool:
    return one is not None and other is not None and (one.source, one.model) == (other.source, other.model)


def _same_domain(*sources: str) -> bool:
    return all(name in EXAMPLES for name in sources) and len({EXAMPLES[name].domain for name in sources}) == 1
