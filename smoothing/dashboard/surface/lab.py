"""One visitor's surface: the latest scene that the settings gave, on a worker of its own."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
import param

from smoothing.dashboard.curve.lab import STOPPED, Lab
from smoothing.dashboard.session import site_choices
from smoothing.dashboard.session.settings import HILLS, MANUAL, SURFACE_SETTINGS
from smoothing.dashboard.session.worker import Worker
from smoothing.dashboard.surface.composer import SurfaceComposer, SurfaceRequest, SurfaceScene


class SurfaceLab(param.Parameterized):
    """Keeps `scene` in step with the lab's settings and upload, while the Surface section is in view."""

    scene = param.ClassSelector(class_=SurfaceScene, doc="The last good result.")
    error = param.String("", doc="Why the last request failed, in plain words.")
    activity = param.String("", doc="The slow work under way, if any.")
    stopped = param.Boolean(False, doc="Whether `stop` has left work undone.")

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self.lab, self.session, self.settings = lab, lab, lab.settings
        self._requested: SurfaceRequest | None = None
        self._composer = lru_cache(1)(SurfaceComposer)
        self._worker = Worker(
            lab.post,
            self._show,
            partial(setattr, self, "error"),
            on_progress=partial(setattr, self, "activity"),
        )
        lab.workers.append(self._worker)
        lab.settings.param.watch(self._on_change, ["section", *SURFACE_SETTINGS])
        lab.param.watch(self._on_change, "upload")

    @property
    def up_to_date(self) -> bool:
        return self.scene is not None and self.scene.request == self._requested

    def request(self) -> SurfaceRequest:
        """What the settings ask for now. Raises ValueError if they name no sites."""
        settings = self.settings
        return SurfaceRequest(
            site_choices.site_source(settings, self.lab.upload),
            settings.surface_m,
            settings.surface_method,
            settings.surface_average_ties,
            settings.surface_lam if settings.surface_rule == MANUAL else settings.surface_rule,
            settings.surface_noise if settings.surface_source == HILLS else settings.surface_assumed_noise,
            settings.surface_map,
            tuple(settings.surface_line),
        )

    def scene_showing(self, asked: SurfaceRequest) -> SurfaceScene | None:
        return self.scene if self.scene is not None and self.scene.request == asked else None

    @staticmethod
    def compose(asked: SurfaceRequest) -> SurfaceScene:
        """The fit for `asked`, made afresh and on any thread."""
        return next(
            SurfaceComposer(asked.source, asked.m, asked.method, asked.average_ties).scenes(asked, bool)
        )

    def refresh(self) -> None:
        if not self.lab.on_surface:
            return
        try:
            asked = self.request()
        except ValueError as error:
            self._requested = None
            self._worker.stop()
            self.param.update(error=str(error), stopped=False)
            return
        if asked != self._requested or self.stopped:
            self._requested = asked
            self.param.update(error="", stopped=False)
            self._worker.submit(partial(self._scenes, asked))

    def stop(self) -> None:
        """End the work on the surface and on any file being read. The last scene stays."""
        self.lab.stop_reading()
        if self._worker.working:
            self._worker.stop()
            self.param.update(stopped=True, error="" if self.up_to_date else STOPPED)

    def choose_source(self, source: str) -> None:
        self.settings.param.update(site_choices.for_source(self.settings, source))

    def choose_column(self, name: str, column: str | None) -> None:
        """Set one of `SITE_COLUMNS`. A coordinate or value that had this column takes the one given up."""
        if (table := self.settings.surface_table(self.lab.upload)) is None:
            return
        now = site_choices.site_selection(self.settings, table)
        values: dict[str, Any] = {"surface_x": now.x, "surface_y": now.y, "surface_z": now.z}
        if name in values:
            values = {key: values[name] if held == column else held for key, held in values.items()}
        values[name] = column
        if (values["surface_x"], values["surface_y"]) != (now.x, now.y):
            values["surface_line"] = []
        self.settings.param.update(values, surface_assumed_noise=None)

    def choose_order(self, m: int) -> None:
        self.settings.param.update(site_choices.without_manual_lam(self.settings), surface_m=m)

    def choose_rule(self, rule: str) -> None:
        """Manual takes over from the λ that is showing."""
        if rule == MANUAL and self.settings.surface_rule != MANUAL and self.scene is not None:
            self.set_lam(self.scene.fit.lam)
        else:
            self.settings.surface_rule = rule

    def set_lam(self, lam: float) -> None:
        self.settings.param.update(surface_rule=MANUAL, surface_lam=lam)

    @property
    def line(self) -> list[float]:
        """The section's ends as x, y, x, y: those that are set, or else those that are showing."""
        if len(self.settings.surface_line) == 4 or self.scene is None:
            return self.settings.surface_line
        return self.scene.ends.ravel().tolist()

    def move_end(self, point: tuple[float, float], end: int | None = None) -> None:
        """Move end 0 or 1 of the section, or else the one that is nearer on the map."""
        if self.scene is None:
            return
        ends = np.reshape(self.line, (2, 2))
        if end is None:
            end = int(np.hypot(*((ends - point) * (1, self.scene.sites.aspect)).T).argmin())
        ends[end] = point
        self.settings.surface_line = ends.ravel().tolist()

    def _on_change(self, *_: object) -> None:
        self.lab.file_error = ""
        self.refresh()

    def _scenes(self, asked: SurfaceRequest) -> Iterator[SurfaceScene]:
        with self._worker.needed_while(lambda: _problem(asked) == _problem(self._requested)):
            composer = self._composer(asked.source, asked.m, asked.method, asked.average_ties)
        yield from composer.scenes(asked, lambda: asked is not self._requested)

    def _show(self, scene: SurfaceScene, latest: bool) -> None:
        # Mid-drag every result is overtaken before it lands; dropping them all would freeze the plots.
        if latest or (self.scene is not None and scene.sites.labels == self.scene.sites.labels):
            self.scene = scene


def _problem(asked: SurfaceRequest | None) -> object:
    return asked and (asked.source, asked.m, asked.method, asked.average_ties)
