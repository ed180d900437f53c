"""A fit in a row of figures, for curves and surfaces."""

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


def figure_list(figures: list[tuple[str, str, str]]) -> str:
    items = "".join(
        f'<div title="{meaning}"><dt>{symbol}</dt> <dd>{value}</dd></div> '
        for symbol, meaning, value in figures
    )
    return f'<dl class="figures">{items}</dl>'
