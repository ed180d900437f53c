"""The suggested fits as small pictures, each a button."""

from html import escape
from itertools import groupby

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.picture import Series
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.suggestions import CHOSEN, Suggester, Suggestion
from smoothing.dashboard.views.widgets import form

WIDTH, HEIGHT, MARGIN = 400, 200, 8  # of a picture, in its own units


class SuggestionCard:
    def __init__(self, lab: Lab, suggester: Suggester) -> None:
        self._suggester = suggester
        self._pictures: dict[Suggestion, str] = {}
        self.form = form.Form(self._on_press, "suggestions.css", sizing_mode="stretch_width", margin=0)
        suggester.param.watch(self._show, ["wanted", "found", "state", "progress", "error", "earlier"])
        lab.settings.param.watch(self._show, list(CHOSEN))
        self._show()

    def _on_press(self, name: str, value: str) -> None:
        suggester = self._suggester
        actions = {"back": suggester.go_back, "stop": suggester.stop, "resume": suggester.resume}
        if name == "suggestions":
            suggester.wanted = not suggester.wanted
        elif name in actions:
            actions[name]()
        elif chosen := next((each for each in suggester.found if each.name == value), None):
            suggester.apply(chosen)

    def _show(self, *_: object) -> None:
        suggester = self._suggester
        expanded = f'aria-expanded="{str(suggester.wanted).lower()}"'
        toggle = form.button("suggestions", "Suggestions", attributes=expanded)
        if not suggester.wanted:
            self.form.html = form.group("suggestions folded", form.group("head small", toggle))
            return
        found, applied = suggester.found, suggester.applied
        self._pictures = {each: self._pictures.get(each) or thumbnail(each) for each in found}
        back = form.button("back", "Go back", attributes="hidden" if suggester.earlier is None else "")
        head = form.group("head small", toggle, *self._work(), back)
        buttons = "".join(self._button(each, each is found[0], each is applied) for each in found)
        if suggester.error:
            buttons += form.paragraph(f"No {'more ' * bool(found)}fits can be suggested. {suggester.error}")
        reasons = escape(" ".join([*suggester.remarks, *applied.reasons])) if applied else ""
        self.form.html = form.group(
            "suggestions",
            head,
            f'<div class="pictures" role="group" aria-label="Suggested fits">{buttons}</div>',
            f'<p class="reasons" role="note" aria-label="Reasons" aria-live="polite">{reasons}</p>',
        )

    def _work(self) -> tuple[str, str]:
        """What is going on, and its button. Both keep their places, so that the focus stays."""
        suggester = self._suggester
        if suggester.state == "stopped":
            return form.paragraph("Stopped."), form.button("resume", "Look again")
        if suggester.state == "done":
            return form.paragraph(""), form.button("stop", "", attributes="hidden")
        words = suggester.progress or ("Looking for others…" if suggester.found else "Looking…")
        return form.paragraph(words), form.button("stop", "Stop", attributes='aria-label="Stop looking"')

    def _button(self, suggestion: Suggestion, recommended: bool, applied: bool) -> str:
        name, why = escape(suggestion.name), escape(" ".join(suggestion.reasons))
        mark = "<small>Recommended</small> " if recommended else ""
        return (
            f'<button name="suggestion" value="{name}" title="{why}" aria-pressed="{str(applied).lower()}">'
            f"{mark}{self._pictures[suggestion]}<span>{name}</span></button>"
        )


def thumbnail(suggestion: Suggestion) -> str:
    """The data set the scale, so that all the pictures share it."""
    points = suggestion.points

    def scaled(values: np.ndarray, data: np.ndarray, length: int) -> list[int]:
        share = (values - data.min()) / np.ptp(data) if np.ptp(data) else np.full(values.size, 0.5)
        return np.rint(MARGIN + share.clip(-1, 2) * (length - 2 * MARGIN)).astype(int).tolist()

    def places(series: Series) -> list[str]:
        """A break in the line is an empty place."""
        across, up = scaled(series.x, points.x, WIDTH), scaled(np.nan_to_num(series.y), points.y, HEIGHT)
        return [
            f"{x},{HEIGHT - y}" if known else ""
            for x, y, known in zip(across, up, np.isfinite(series.y).tolist(), strict=True)
        ]

    dots = "".join(f"M{place}h0" for place in places(points))
    lines = "".join(
        f'<polyline points="{" ".join(run)}" stroke="{style.color}"/>'
        for series, style in ((suggestion.curve, palette.FIT), (suggestion.trend, palette.TREND))
        for known, run in groupby(places(series) if series else (), bool)
        if known
    )
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" preserveAspectRatio="none" aria-hidden="true">'
        f'<path d="{dots}" stroke="{palette.DATA.color}"/>'
        f"{lines}</svg>"
    )
