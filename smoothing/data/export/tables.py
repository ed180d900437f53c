"""The results as tables, in the user's units and with their column names."""

import numpy as np
import pandas as pd

from smoothing.data.export.analysis import Analysis
from smoothing.solver.arrays import whole_number

MOST_GRID_POINTS = 1_000_000
ANY_LENGTH = 10_000


def _frame(columns: list[tuple[str, np.ndarray]]) -> pd.DataFrame:
    """A user's column may already have one of our names, and both must survive."""
    named: dict[str, np.ndarray] = {}
    for name, values in columns:
        while name in named:
            name += "′"
        named[name] = values
    return pd.DataFrame(named)


def results_table(analysis: Analysis, grid: int | None = None) -> pd.DataFrame:
    """The fit and its derivatives: at the data in the file's order, or at `grid` evenly spaced x."""
    dataset, fit, name = analysis.dataset, analysis.fit, analysis.dataset.y_label
    rows = slice(None) if dataset.rows is None else np.argsort(dataset.rows)
    if grid is None:
        x = dataset.x[rows]
    else:
        x = np.linspace(*dataset.domain, whole_number("grid", grid, 2, MOST_GRID_POINTS))
    low, high = fit.band(x)
    columns = [
        (dataset.shown_label, dataset.shown(x)),
        *([(name, dataset.y[rows])] if grid is None else []),
        (f"{name} fit", fit.fitted[rows] if grid is None else fit(x)),
        (f"{name} fit stderr", fit.stderr(x)),
        (f"{name} 95% low", low),
        (f"{name} 95% high", high),
    ]
    if grid is None:
        columns += [(f"{name} residual", fit.residuals[rows]), ("leverage", fit.leverage[rows])]
        if dataset.weights is not None:
            columns.append(("weight", dataset.weights[rows]))
    for nu in range(1, max(min(2, fit.m), fit.m - 1, analysis.nu) + 1):
        label = dataset.derivative_label(nu, ANY_LENGTH)
        columns.append((label, fit(x, nu)))
        if nu < fit.m:
            columns.append((f"{label} stderr", fit.stderr(x, nu)))
    return _frame(columns)


def criteria_table(analysis: Analysis) -> pd.DataFrame:
    curves = analysis.criteria
    columns = {
        "lambda": curves.lams,
        "df": curves.df,
        "V (GCV)": curves.gcv,
        f"R-hat (risk, sigma = {curves.sigma:.6g})": curves.risk,
        "S (mean squared residual)": curves.discrepancy,
        "V0 (leave-one-out)": curves.loocv,
        "REML score": curves.reml,
        "R (true error)": curves.error,
        "R_D (true error of the slope)": curves.slope_error,
    }
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})
