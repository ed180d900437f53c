"""One visitor's surface: the latest scene that the settings gave, on a worker of its own."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session import site_choices
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import HILLS, MANUAL, SITE_NAMES, settings_of
from smoothing.dashboard.session.site_choices import DrawnSites, TableSites
from smoothing.dashboard.session.stage import Stage
from smoothing.dashboard.surface import window
from smoothing.dashboard.surface.composer import (
    SurfaceComposer,
    SurfaceRequest,
    SurfaceScene,
    UnfittedSites,
    unfitted_sites,
)
from smoothing.data.sites import Sites
from smoothing.solver.inputs.arrays import Array


class SurfaceLab(Stage[SurfaceRequest, SurfaceScene]):
    """Follows the settings and the upload while the Surface section is in view."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._composer = lru_cache(1)(SurfaceComposer)
        self._frames = [window.USUAL_FRAME] * 2
        session.settings.param.watch(self._on_change, ["section", *settings_of(Scope.SURFACE)])
        session.param.watch(self._on_change, "upload")

    def request(self) -> SurfaceRequest:
        settings = self.settings
        return SurfaceRequest(
            site_choices.site_source(settings, self.session.upload),
            settings.surface_m,
            settings.surface_method,
            settings.surface_average_ties,
            settings.surface_lam if settings.surface_rule == MANUAL else settings.surface_rule,
            settings.surface_noise if settings.surface_source == HILLS else settings.surface_assumed_noise,
            settings.surface_map,
            tuple(settings.surface_line),
            tuple(settings.surface_window),
            tuple(self._frames),
            settings.site_names(),
        )

    def results(self, asked: SurfaceRequest, overtaken: Callable[[], bool]) -> Iterator[SurfaceScene]:
        with self._worker.needed_while(
            lambda: (now := self.requested) is not None and _problem(now) == _problem(asked)
        ):
            composer = self._composer(*_problem(asked))
        yield from composer.scenes(asked, overtaken)

    def rows(self, asked: SurfaceRequest) -> Iterator[UnfittedSites]:
        yield unfitted_sites(asked)

    def same_data(self, one: SurfaceRequest, other: SurfaceRequest) -> bool:
        return one.source == other.source

    def same_subject(self, one: SurfaceRequest, other: SurfaceRequest) -> bool:
        """Drawn sites change with a slider. Another table or column is another subject."""
        return one.source == other.source or all(isinstance(r.source, DrawnSites) for r in (one, other))

    def compose(self, asked: SurfaceRequest) -> SurfaceScene:
        return next(SurfaceComposer(*_problem(asked)).scenes(asked, bool))

    def refresh(self) -> None:
        if self.session.on_surface:
            super().refresh()

    def choose_source(self, source: str) -> None:
        self.settings.param.update(site_choices.for_source(self.settings, source, self.session.upload))

    def choose_column(self, name: str, column: str | None) -> None:
        """Set one of `SITE_COLUMNS`. A coordinate or value that had this column takes the one given up."""
        if (table := self.settings.surface_table(self.session.upload)) is None:
            return
        now = site_choices.site_selection(self.settings, table)
        values: dict[str, Any] = {"surface_x": now.x, "surface_y": now.y, "surface_z": now.z}
        if name in values:
            values = {key: values[name] if held == column else held for key, held in values.items()}
        values[name] = column
        names = dict(zip((now.x, now.y, now.z), self.settings.site_names(), strict=True))
        for axis, keys in SITE_NAMES.items():  # a name goes where its column goes
            values |= zip(keys, names.get(values[f"surface_{axis}"], (None, None)), strict=True)
        if (values["surface_x"], values["surface_y"]) != (now.x, now.y):
            values |= {"surface_line": [], "surface_window": [], "surface_geographic": False}
        self.settings.param.update(values, surface_assumed_noise=None)

    def swap_axes(self) -> None:
        if (table := self.settings.surface_table(self.session.upload)) is not None:
            self.choose_column("surface_x", site_choices.site_selection(self.settings, table).y)

    def choose_geographic(self, geographic: bool) -> None:
        """The map may be cut at another meridian, and λ is in other units."""
        rule = self.settings.without_manual_lam("surface_rule")
        self.settings.param.update(rule, surface_geographic=geographic, surface_line=[], surface_window=[])

    def choose_order(self, m: int) -> None:
        self.settings.param.update(self.settings.without_manual_lam("surface_rule"), surface_m=m)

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
        if self.scene is None or self.unfitted is not None:
            return
        ends = np.reshape(self.line, (2, 2))
        if end is None:
            end = int(np.hypot(*((ends - point) * (1, self.scene.sites.aspect)).T).argmin())
        ends[end] = point
        self.settings.surface_line = ends.ravel().tolist()

    @property
    def sites(self) -> Sites | None:
        """Those that are on the map."""
        drawn = self.unfitted or self.scene
        return None if drawn is None else drawn.sites

    @property
    def box(self) -> Array:
        """What the maps hold: the zoom, or else every site."""
        assert self.sites is not None
        with suppress(ValueError):  # the status says what is wrong with it
            return window.box_of(self.sites, self.settings.surface_window)
        return window.box_of(self.sites, ())

    def show_box(self, box: Array) -> None:
        if self.sites is not None:
            self.settings.surface_window = window.held(self.sites, box)

    def move_window(self, scale: float, shift: tuple[float, float]) -> None:
        """`shift` is in the window's own sides."""
        if self.sites is not None:
            box = self.box
            self.show_box(box.mean(axis=0) + (box[1] - box[0]) * np.add(shift, [[-scale / 2], [scale / 2]]))

    def set_frame(self, which: int, frame: window.Frame) -> None:
        """Map 0 or 1 has this many pixels to fill."""
        if frame != self._frames[which]:
            self._frames[which] = frame
            if self.requested is not None and not self.stopped:
                self.refresh()

    def _on_change(self, *_: object) -> None:
        self.session.file_error = ""
        self.refresh()


def _problem(asked: SurfaceRequest) -> tuple[DrawnSites | TableSites, int, str, bool]:
    return asked.source, asked.m, asked.method, asked.average_ties
