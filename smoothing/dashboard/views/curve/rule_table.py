"""Each rule's choice side by side. It is also the key to the marks on the plot of criteria."""

from smoothing.analysis import palette
from smoothing.analysis.criteria import CriteriaCurves, RuleChoice
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.curve.summary import RULE_NAMES, ratio
from smoothing.dashboard.views.curve.criteria_plot import COMPARING
from smoothing.dashboard.views.plots import legend
from smoothing.dashboard.views.plots.layers import waiting_note
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.data.formats import number

ROW_NAMES = RULE_NAMES | {
    "gcv": "GCV: least V",
    "risk": "Least R̂",
    "error": "Least true error R",
    "slope_error": "Least slope error R<sub>D</sub>",
}
WITH_TRUTH = "Inefficiency is R(λ) / min R: 1 is the best that any λ can do."
WITHOUT_TRUTH = "R, R<sub>D</sub> and inefficiency need the true curve, which real data lack."


class RuleTable:
    def __init__(self) -> None:
        self.card = LiveHTML(css_classes=["boxed"], styles={"grid-area": "rules"})
        self._table = waiting_note(COMPARING)

    def wait(self, words: str) -> None:
        self._table, self.card.html = waiting_note(COMPARING), waiting_note(words)

    def show(self, scene: Scene) -> None:
        """Show the choices, or fade the last ones while new ones are on their way."""
        if scene.comparison is not None:
            self._table = _table(scene.comparison, scene.snapshot.rule)
        self.card.html = f'<div aria-busy="{str(scene.comparison is None).lower()}">{self._table}</div>'


def _table(comparison: CriteriaCurves, rule: str) -> str:
    has_truth = "error" in comparison.choices
    headers = ["Rule", "λ", "df", "Inefficiency"] if has_truth else ["Rule", "λ", "df"]
    head = "".join(f'<th scope="col">{header}</th>' for header in headers)
    rows = "".join(_row(name, choice, name == rule) for name, choice in comparison.choices.items())
    return (
        f'<table aria-label="The rules compared"><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>'
        f'<p class="footnote">{WITH_TRUTH if has_truth else WITHOUT_TRUTH}</p>'
    )


def _row(name: str, choice: RuleChoice, current: bool) -> str:
    cells = [number(choice.lam), f"{choice.df:,.1f}"]
    if choice.inefficiency is not None:
        cells.append(ratio(choice.inefficiency))
    return (
        f'<tr aria-current="{str(current).lower()}">'
        f'<th scope="row">{legend.marker(palette.CRITERIA[name])}{ROW_NAMES[name]}</th>'
        f"{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
    )
