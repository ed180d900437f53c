"""The results as tables, in the user's units and with their column names."""

from __future__ import annotations

import numpy as np

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.picture import drawn_domain
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, whole_number

MOST_GRID_POINTS = 1_000_000
MOST_DRAWN_VALUES = 20_000_000
Columns = list[tuple[str, np.ndarray]]


def named_frame(columns: Columns) -> pd.DataFrame:
    """A user's column may already have one of our names, and both must survive."""
    named: dict[str, np.ndarray] = {}
    for name, values in columns:
        while name in named:
            name += "′"
        named[name] = values
    return pd.DataFrame(named)


def results_table(analysis: Analysis, grid: int | None = None) -> pd.DataFrame:
    """The fit and its derivatives: at the data in the file's order, or at `grid` evenly spaced x.

    At the data, each row has its own regressor values and weight. On a grid, they are at their means.
    The grid is even on the scale of x, and has no values in a gap that is left blank.
    """
    curve, derivatives, others = result_columns(analysis, grid)
    return named_frame(curve + derivatives + others)


def result_columns(analysis: Analysis, grid: int | None) -> tuple[Columns, Columns, Columns]:
    """Those of x and the curve, those of the derivatives, and the rest."""
    dataset, shown = analysis.dataset, analysis.shown
    overlays = [each for each in dict.fromkeys([shown.overlay, shown.overlay_derivative]) if each]
    if grid is None:
        rows = np.arange(len(dataset.x)) if dataset.rows is None else np.argsort(dataset.rows)
        x, weights = dataset.x[rows], _precisions(analysis)[rows]
        regressors = {name: values[rows] for name, values in dataset.covariates.items()}
        columns = [
            (dataset.y_label, dataset.y_as_read[rows]),
            *regressors.items(),
            *_curve(analysis, x, analysis.fit.fitted[rows], regressors, weights),
            *((name, values[rows]) for name, values in _per_row(analysis)),
            *_baseline(analysis, x, analysis.fit.fitted[rows], dataset.y[rows]),
        ]
        overlaid = [(each.name, each.at(dataset)[rows]) for each in overlays]
    else:
        x = np.linspace(*_grid_ends(analysis), whole_number("grid", grid, 2, MOST_GRID_POINTS))
        regressors = {}
        columns = _curve(analysis, x, analysis.fit(x), regressors, 1.0)
        columns += _baseline(analysis, x, analysis.fit(x))
        overlaid = []  # they have values only at the data
    others = _trend_and_season(analysis, x) + overlaid + _local(analysis, x) + _draws(analysis, x, regressors)
    columns, derivatives, others = (
        [(name, values if grid is None else dataset.blanked(x, values)) for name, values in part]
        for part in (columns, _derivatives(analysis, x), others)
    )
    return [(dataset.shown_label, dataset.shown(x)), *columns], derivatives, others


def _grid_ends(analysis: Analysis) -> tuple[float, float]:
    """Those that were asked for, or else those of the plot."""
    dataset, shown = analysis.dataset, analysis.shown
    ends = list(drawn_domain(dataset, analysis.fit))
    for index, asked in enumerate((shown.grid_from, shown.grid_to)):
        if asked is not None:
            if not np.isfinite(asked) or (dataset.scales.log_x and asked <= 0):
                above = " and above zero, on a log x" if dataset.scales.log_x else ""
                raise InputError(f"The grid's ends must be finite{above}, got {asked:g}.")
            ends[index] = float(dataset.from_axis(np.array([asked]))[0])
    if ends[0] >= ends[1]:
        start, end = dataset.rounded(np.array(ends))
        raise InputError(f"The grid would run from {start} to {end}. Give it a start below its end.")
    return ends[0], ends[1]


def _precisions(analysis: Analysis) -> Array:
    """Each row's inverse variance, relative to that of the average row."""
    weights, noise = analysis.dataset.weights, analysis.fit.noise
    relative = np.ones(len(analysis.dataset.x)) if weights is None else weights / weights.mean()
    return relative * np.diag(noise).mean() / np.diag(noise) if isinstance(noise, np.ndarray) else relative


def _edges(name: str, band: tuple[Array, Array]) -> Columns:
    return [(f"{name} low", band[0]), (f"{name} high", band[1])]


def _curve(
    analysis: Analysis, x: Array, values: Array, regressors: dict[str, Array], weights: Array | float
) -> Columns:
    fit, name, scales = analysis.fit, analysis.dataset.y_label, analysis.dataset.scales

    def edges(kind: str, band: tuple[Array, Array]) -> Columns:
        return _edges(f"{name} {kind}", scales.shown_band(values, band))

    columns = [
        (f"{name} fit", scales.shown_y(values)),
        (f"{name} fit stderr", scales.shown_error(values, fit.stderr(x, columns=regressors))),
        *edges("95%", fit.band(x, columns=regressors)),
    ]
    if scales.turn:
        columns.append((f"{name} fit unwrapped", values))
    if analysis.shown.simultaneous:
        columns += edges("95% simultaneous", fit.band(x, simultaneous=True, columns=regressors))
    if analysis.shown.prediction:
        columns += edges("95% prediction", fit.prediction_interval(x, weights=weights, columns=regressors))
    return columns


def _baseline(analysis: Analysis, x: Array, curve: Array, y: Array | None = None) -> Columns:
    """Further columns, so that those of the curve keep their meaning."""
    if (baseline := analysis.measured.baseline) is None:
        return []
    name, scales, under = analysis.dataset.y_label, analysis.dataset.scales, baseline(x)
    columns = [
        (f"{name} baseline", scales.shown_y(under)),
        (f"{name} baseline stderr", scales.shown_error(under, baseline.stderr(x))),
    ]
    if analysis.measured.subtracted:
        columns += [] if y is None else [(f"{name} less baseline", y - under)]
        columns.append((f"{name} fit less baseline", curve - under))
    return columns


def _per_row(analysis: Analysis) -> Columns:
    dataset, fit = analysis.dataset, analysis.fit
    columns = [
        (f"{dataset.scales.y_name(dataset.y_label)} residual", fit.residuals),
        ("leverage", fit.leverage),
    ]
    if dataset.weights is not None:
        name = f"weight of {dataset.scales.y_name(dataset.y_label)}" if dataset.scales.log_y else "weight"
        columns.append((name, dataset.weights))
    if fit.robust:
        columns += [("robust weight", fit.robust_weights), ("outlier", fit.outliers.astype(int))]
    return columns


def _derivatives(analysis: Analysis, x: Array) -> Columns:
    fit, columns = analysis.fit, Columns()
    for nu in range(1, max(min(2, fit.m), fit.m - 1, analysis.shown.derivative) + 1):
        label = analysis.dataset.derivative_heading(nu)
        columns.append((label, fit(x, nu)))
        if nu < fit.m:
            columns.append((f"{label} stderr", fit.stderr(x, nu)))
            if analysis.shown.simultaneous:
                columns += _edges(f"{label} 95% simultaneous", fit.band(x, nu, simultaneous=True))
    if analysis.shown.shade_slope and fit.m > 1:
        signs = fit.slope_sign(x, simultaneous=analysis.shown.simultaneous)
        columns.append(("credible sign of the slope", signs))
    return columns


def _trend_and_season(analysis: Analysis, x: Array) -> Columns:
    """The trend, the season and the trend's derivatives. Under a log y, the season is a factor."""
    fit, dataset, scales, columns = analysis.fit, analysis.dataset, analysis.dataset.scales, Columns()
    if not fit.has_season:
        return columns
    kinds = {"95%": False} | ({"95% simultaneous": True} if analysis.shown.simultaneous else {})
    name = f"{dataset.y_label} trend"
    trend = fit.trend(x)
    columns += [
        (name, scales.shown_y(trend)),
        (f"{name} stderr", scales.shown_error(trend, fit.trend.stderr(x))),
    ]
    for kind, whole in kinds.items():
        columns += _edges(f"{name} {kind}", scales.shown_band(trend, fit.trend.band(x, simultaneous=whole)))
    name, season = f"{dataset.y_label} season{' factor' if scales.log_y else ''}", fit.season(x)
    error = scales.shown_error(season, fit.season.stderr(x))
    columns += [(name, scales.continuous_y(season)), (f"{name} stderr", error)]
    for kind, whole in kinds.items():
        low, high = map(scales.continuous_y, fit.season.band(x, simultaneous=whole))
        columns += _edges(f"{name} {kind}", (low, high))
    for nu in sorted({1, analysis.shown.derivative}):
        name = f"trend {dataset.derivative_heading(nu)}"
        columns.append((name, fit.trend(x, nu)))
        if nu < fit.m:
            columns.append((f"{name} stderr", fit.trend.stderr(x, nu)))
            for kind, whole in kinds.items():
                columns += _edges(f"{name} {kind}", fit.trend.band(x, nu, simultaneous=whole))
    return columns


def _local(analysis: Analysis, x: Array) -> Columns:
    dataset, fit, columns = analysis.dataset, analysis.fit, Columns()
    if fit.adaptive:
        columns.append((dataset.with_length_unit("smoothing width"), fit.width_at(x)))
    if fit.varying_noise:
        columns.append((f"{dataset.scales.y_name(dataset.y_label)} noise sigma", fit.sigma_at(x)))
    return columns


def _draws(analysis: Analysis, x: Array, regressors: dict[str, Array]) -> Columns:
    if not analysis.shown.draws:
        return []
    if analysis.shown.draws * len(x) > MOST_DRAWN_VALUES:
        raise InputError(
            f"A table holds up to {MOST_DRAWN_VALUES:,} drawn values. Use fewer draws, or a grid."
        )
    draws = analysis.dataset.scales.shown_y(analysis.fit.draws(x, analysis.shown.draws, columns=regressors))
    return [(f"{analysis.dataset.y_label} draw {k}", draw) for k, draw in enumerate(draws, start=1)]


def coefficients_table(analysis: Analysis) -> pd.DataFrame:
    """The coefficient of each regressor column and step."""
    fit, dataset = analysis.fit, analysis.dataset
    of = f" in {dataset.scales.y_name(dataset.y_label)}" if dataset.scales.log_y else ""
    terms, values = np.array(fit.basis_names, dtype=object), fit.coefficients
    return pd.DataFrame({"term": terms, f"coefficient{of}": values, "stderr": fit.coefficient_stderr})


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
