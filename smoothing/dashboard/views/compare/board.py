"""The Compare section's main area: the fits, their derivatives, the summary and a difference."""

from collections.abc import Iterable
from functools import partial
from itertools import cycle, islice

import panel as pn

from smoothing.analysis import palette
from smoothing.dashboard.compare.lab import NO_TABLE, CompareLab
from smoothing.dashboard.compare.scene import CompareScene
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.session import READING
from smoothing.dashboard.views.compare.controls import CompareControls
from smoothing.dashboard.views.compare.pictures import (
    MOST_BANDS,
    MOST_PANELS,
    Multiples,
    Overlaid,
    difference_picture,
    rows_picture,
)
from smoothing.dashboard.views.compare.plot_card import PlotCard
from smoothing.dashboard.views.compare.summary_table import summary_table
from smoothing.dashboard.views.files.ambiguities import doubt_about
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import card
from smoothing.dashboard.views.shell.sections import Parts
from smoothing.dashboard.views.shell.sharing import Sharing
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.status_box import StatusBox
from smoothing.dashboard.views.widgets.theme import asset


def compare_section(curve: Lab, sharing: Sharing) -> Parts:
    lab = CompareLab(curve)
    sidebar, board = CompareControls(lab, sharing.downloads_for(lab)).items, CompareBoard(lab).board
    pn.state.onload(lab.refresh)  # changes made while the browser is still loading can be lost
    return sidebar, board


def _colors(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, (style.color for style in cycle(palette.SERIES)), strict=False))


class CompareBoard:
    def __init__(self, lab: CompareLab) -> None:
        self._lab, settings = lab, lab.settings
        self._status = StatusBox("Compare status", lab.stop, lab.resume)
        self._fits = PlotCard("fits", "Fits", settings)
        self._derivatives = PlotCard("derivatives", "Derivatives", settings)
        self._difference = PlotCard("difference", "Difference", settings)
        self._difference.card.visible = False
        self._table = form.Form(
            lambda _, name: lab.open_series(name), "summary_table.css", sizing_mode="stretch_both", margin=0
        )
        self._drawn: object = None
        self.board = pn.Column(
            self._status,
            self._fits.card,
            self._derivatives.card,
            card("summary", self._table),
            self._difference.card,
            sizing_mode="stretch_both",
            stylesheets=[asset("board.css"), asset("compare_board.css")],
        )
        lab.param.watch(self._show, ["scene", "unfitted", "error"])
        settings.param.watch(self._show, "small_multiples")
        lab.param.watch(self._show_status, ["scene", "unfitted", "error", "activity", "stopped"])
        lab.session.param.watch(self._show_status, ["file_error", "reading"])
        self._show()
        self._show_status()

    def _show(self, *_: object) -> None:
        scene, multiples = self._lab.drawn_scene, self._lab.settings.small_multiples
        difference = scene and scene.difference
        states = {"multiples": multiples, "paired": difference}
        self.board.css_classes = [name for name, holds in states.items() if holds]
        self._difference.card.visible = bool(difference)
        if scene is None:
            self._wait()
            return
        colors = _colors(scene.curves)
        self._table.html = summary_table(scene, colors)
        if self._drawn != (drawn := (scene.request.without_pair, multiples)):
            self._drawn = drawn
            self._show_curves(scene, colors, multiples)
        if difference:
            keys = {scene.compared.pair_name(scene.pair): legend.line(palette.FIT)}
            keys |= {"95% band": legend.band(palette.FIT)} if difference.band else {}
            self._difference.show(difference_picture(difference, scene.dataset), keys, scene.dataset)

    def _wait(self) -> None:
        lab, rows = self._lab, self._lab.unfitted
        words = lab.awaited if lab.session.table else "Waiting for a table…"
        self._table.html = summary_table(None, {})
        self._derivatives.wait(words)
        if rows is None:
            self._fits.wait(words)
        elif rows is not self._drawn:
            colors = _colors(rows.clouds)
            named = colors if len(colors) <= MOST_BANDS else {}
            keys = {name: legend.marker(palette.Style(color)) for name, color in named.items()}
            self._fits.show(
                rows_picture(rows, colors), keys, rows.dataset, log_y=rows.dataset.scales.log_y, kind="rows"
            )
        self._drawn = rows

    def _show_curves(self, scene: CompareScene, colors: dict[str, str], multiples: bool) -> None:
        for plot, curves, label, log_y in (
            (self._fits, scene.curves, scene.labels[0], scene.dataset.scales.log_y),
            (self._derivatives, scene.derivatives, scene.labels[1], False),
        ):
            drawn = dict(islice(curves.items(), MOST_PANELS)) if multiples else curves
            layout = (Multiples if multiples else Overlaid)(drawn, colors, scene.dataset, label, log_y)
            keys = {}
            if len(drawn) <= MOST_BANDS and not multiples:
                keys = {name: legend.line(palette.Style(colors[name])) for name in drawn}
            if (len(drawn) <= MOST_BANDS or multiples) and any(curve.band for curve in drawn.values()):
                keys["95% bands"] = legend.band(palette.DATA)
            if len(drawn) < scene.fitted:
                keys[f"The first {len(drawn):,} of {scene.fitted:,} are drawn"] = ""
            plot.show(
                layout.picture(),
                keys,
                None if multiples else scene.dataset,
                partial(self._open, layout),
                log_y,
            )

    def _open(self, layout: Overlaid, x: float, y: float) -> None:
        if (name := layout.name_at(x, y)) is not None:
            self._lab.open_series(name)

    def _show_status(self, *_: object) -> None:
        lab, session = self._lab, self._lab.session
        stopped = lab.stopped and not (session.reading or session.file_error)
        subject = lab.drawn_scene.summary if lab.drawn_scene and session.table else ""
        self._status.tell(self._message(), bool(lab.activity or session.reading), stopped, subject=subject)

    def _message(self) -> tuple[str, str]:
        lab, session, scene = self._lab, self._lab.session, self._lab.drawn_scene
        if session.reading:
            return "busy", READING
        if session.table is None and not session.file_error:
            return "plain", NO_TABLE
        if error := session.file_error or ("" if lab.activity else lab.error):
            return "error", error
        if lab.activity or scene is None:
            return "busy", lab.activity or "Computing…"
        warnings = " ".join((doubt_about(session.table), *scene.notes)).strip()
        return ("warning", warnings) if warnings else ("plain", scene.summary)
