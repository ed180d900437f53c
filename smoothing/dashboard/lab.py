"""One visitor's state: the settings, the file, and the latest scene that they gave."""

from collections.abc import Iterator
from functools import partial

import param

from smoothing.dashboard.composer import LARGE_N, Composer
from smoothing.dashboard.datasets import FileSource, Upload
from smoothing.dashboard.scene import Scene
from smoothing.dashboard.settings import FILE, MANUAL, Settings, Snapshot
from smoothing.dashboard.worker import Post, Worker
from smoothing.data.reading import read_table
from smoothing.solver import Smoother

# Kernels are compiled for each order on first use, and then serve every visitor of this process.
_orders_used: set[int] = set()


class Lab(param.Parameterized):
    """Keeps `scene` in step with `settings`. Call `refresh` for the first scene.

    With `post` (see `Worker`) the work runs in the background. Without, it is done by the time
    that setting a parameter returns.
    """

    upload = param.ClassSelector(class_=Upload, doc="The visitor's file, if any.")
    scene = param.ClassSelector(class_=Scene, doc="The last good result.")
    error = param.String("", doc="Why the last request failed, in plain words.")
    activity = param.String("", doc="The slow work under way, if any.")

    def __init__(self, post: Post | None = None) -> None:
        super().__init__()
        self.settings = Settings()
        self._composer = Composer()
        self._requested: Snapshot | None = None
        self._fitting = self._reading = False
        self._fitter = Worker(post, self._show, self._report, self._set_fitting)
        self._reader = Worker(post, self._adopt, self._report, self._set_reading)
        self.settings.param.watch(self._on_change, list(self.settings.param))

    @property
    def up_to_date(self) -> bool:
        """Whether the scene is that of the present settings."""
        return self.scene is not None and self.scene.snapshot == self._requested

    def refresh(self) -> None:
        try:
            self._requested = self.settings.snapshot(self.upload)
        except ValueError as error:
            self._report(str(error))
        else:
            self._fitter.submit(partial(self._composer.scenes, self._requested))

    def start_if_quick(self) -> bool:
        """Compute the first scene on this thread, if that needs no compiling and no large data."""
        settings = self.settings
        if settings.m not in _orders_used or settings.source == FILE or settings.n >= LARGE_N:
            return False
        self._requested = settings.snapshot(self.upload)
        *_, self.scene = self._composer.scenes(self._requested)
        return True

    def load(self, name: str, content: bytes) -> None:
        """Read a file and show it. If it cannot be used, nothing changes but `error`."""
        self._reader.submit(partial(_read, name, content))

    def choose_rule(self, rule: str) -> None:
        """Switch rules. Manual takes over from the λ that is showing."""
        if rule == MANUAL and self.settings.rule != MANUAL and self.scene is not None:
            fit = self.scene.fit
            self.settings.param.update(rule=MANUAL, lam=fit.lam, lam_order=fit.m)
        else:
            self.settings.rule = rule

    def choose_data(self, **choice: object) -> None:
        """Set the source or its columns, and forget the zoom and assumed σ, which were in other units."""
        self.settings.param.update(window=None, assumed_noise=None, **choice)

    def new_draw(self) -> None:
        self.settings.seed = (self.settings.seed + 1) % (self.settings.param.seed.bounds[1] + 1)

    def close(self) -> None:
        self._fitter.close()
        self._reader.close()

    def _on_change(self, *_: param.parameterized.Event) -> None:
        self.refresh()

    def _show(self, scene: Scene, latest: bool) -> None:
        if scene.comparison is not None:
            _orders_used.add(scene.fit.m)
        if latest:
            self.param.update(scene=scene, error="")
        elif self._requested and scene.snapshot.source.subject == self._requested.source.subject:
            # Mid-drag every result is overtaken before it lands; dropping them all would freeze the plots.
            self.scene = scene

    def _adopt(self, source: FileSource, latest: bool) -> None:
        if not latest:
            return
        self.upload = source.upload
        # A λ set by hand for other data means nothing for these.
        rule = Settings.rule if self.settings.rule == MANUAL else self.settings.rule
        self.choose_data(source=FILE, x_column=source.x_column, y_column=source.y_column, rule=rule)
        if self._requested is None or self._requested.source != source:
            self.refresh()  # a new file with the old one's columns changes no setting

    def _report(self, message: str) -> None:
        self.error = message

    def _set_fitting(self, busy: bool) -> None:
        self._fitting = busy
        self._describe_activity()

    def _set_reading(self, busy: bool) -> None:
        self._reading = busy
        self._describe_activity()

    def _describe_activity(self) -> None:
        m = self.settings.m
        if self._reading:
            self.activity = "Reading the file…"
        elif self._fitting and m not in _orders_used:
            self.activity = (
                f"Preparing the solver for m = {m}. Its first use compiles it, which takes a while…"
            )
        else:
            self.activity = "Computing…" if self._fitting else ""


def _read(name: str, content: bytes) -> Iterator[FileSource]:
    try:
        table = read_table(content)
        source = FileSource(Upload(name, table.frame, table.notes), *table.guess_axes())
        dataset = source.load()
        Smoother(dataset.x, dataset.y, m=1)  # refuses data that no order could fit
    except ValueError as error:
        raise ValueError(f"Could not use {name}: {error}") from error
    yield source
