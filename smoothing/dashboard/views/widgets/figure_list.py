"""A fit in a row of figures, for curves and surfaces."""

from smoothing.analysis.palette import EARLIER_FIT
from smoothing.data.formats import number
from smoothing.solver.choice.estimate import Estimate


def fit_figures(fit: Estimate) -> list[tuple[str, str, str]]:
    """Each figure's symbol, meaning and value."""
    return [
        ("λ", "The smoothing parameter", number(fit.lam)),
        ("df", "Degrees of freedom: the trace of the influence matrix", f"{fit.df:,.2f}"),
        ("σ̂", "The noise level that the residuals imply", number(fit.sigma, 4)),
        ("V", "The generalised cross-validation score", number(fit.gcv, 5)),
    ]


def figure_list(figures: list[tuple[str, str, str]], pinned: dict[str, str] | None = None) -> str:
    """`pinned` holds another fit's value for each symbol, to stand below this one's."""
    look = f'class="pinned" title="The pinned fit" style="--pin: {EARLIER_FIT.color}"'
    below = {symbol: f" <dd {look}>{value}</dd>" for symbol, value in (pinned or {}).items()}
    items = "".join(
        f'<div title="{meaning}"><dt>{symbol}</dt> <dd>{value}</dd>{below.get(symbol, "")}</div> '
        for symbol, meaning, value in figures
    )
    return f'<dl class="figures">{items}</dl>'
