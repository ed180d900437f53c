"""A paragraph for a paper's methods section."""

from collections.abc import Iterator

import numpy as np

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.cycle import Cycle, period_text
from smoothing.analysis.options import PENALTIES
from smoothing.data.formats import number, software, superscript
from smoothing.export.measure_text import method_sentences
from smoothing.solver import LSpline, Periodic
from smoothing.solver.estimation.robust import DOUBTED, MARKED_BELOW, TRUSTED
from smoothing.solver.model.shapes import SHAPES

SPLINE_NAMES = {1: "linear", 2: "cubic", 3: "quintic"}
HOW_CHOSEN = {
    None: "set by hand",
    "gcv": "chosen by generalized cross-validation (GCV; Craven and Wahba 1979)",
    "risk": "chosen by minimising the unbiased risk estimate R̂ (Craven and Wahba 1979) with σ = {sigma}",
    "discrepancy": "chosen so that the mean squared residual equals σ², with σ = {sigma}",
    "loocv": "chosen by leave-one-out cross-validation",
    "reml": "chosen by restricted maximum likelihood (REML)",
}


def methods_paragraph(analysis: Analysis) -> str:
    parts = (
        _spline,
        _scales,
        _selection,
        _objective,
        _flexibility,
        _noise,
        _filtered,
        _varying_noise,
        _season,
        _regressors,
        _smoothing,
        _constraints,
        method_sentences,
        _uncertainty,
    )
    return " ".join(sentence for part in parts for sentence in part(analysis))


def _length(analysis: Analysis, value: float | None, digits: int = 6) -> str:
    unit = analysis.dataset.length_unit
    return (
        f"{number(value, digits)} {analysis.dataset.one_length_unit if unit and value == 1 else unit}".strip()
    )


def _operator(penalty: LSpline) -> str:
    """Such as "D³ + 39.48 D", with a leading coefficient of 1 as in the solver."""
    text = ""
    for power, given in reversed(list(enumerate(penalty.coefficients))):
        if factor := given / penalty.coefficients[-1]:
            size = "" if power and abs(factor) == 1 else number(abs(factor), 6)
            derivative = f"D{superscript(power)}" if power > 1 else "D" if power else ""
            text += (" − " if factor < 0 else " + ") + f"{size} {derivative}".strip()
    return text.removeprefix(" + ")


def _spline(analysis: Analysis) -> Iterator[str]:
    dataset, fit, model = analysis.dataset, analysis.fit, analysis.model
    yield f"{dataset.y_label} was smoothed against {dataset.x_label} (n = {fit.n:,})"
    if isinstance(fit.penalty, LSpline):
        variable = f"time in {dataset.time.unit}s" if dataset.time else dataset.scales.x_name("x")
        yield f"with an L-spline (Kimeldorf and Wahba 1970) for L = {_operator(fit.penalty)},"
        yield f"where D is the derivative with respect to {variable}."
        if fit.penalty.stationary:
            yield "The curve was taken to be a stationary process of mean zero over the whole line."
        elif (penalty := PENALTIES[model.penalty]).leaves_free:
            lengths = {name: _length(analysis, getattr(model, name)) for name in penalty.reads}
            yield f"This leaves unpenalised {penalty.leaves_free.format(**lengths)}."
        return
    kind = (
        f"{SPLINE_NAMES[fit.m]} smoothing spline"
        if fit.m in SPLINE_NAMES
        else f"smoothing spline of degree {2 * fit.m - 1}"
    )
    if isinstance(fit.penalty, Periodic):
        yield f"with a periodic {kind} (order m = {fit.m}, period {_length(analysis, fit.penalty.period)})."
    else:
        yield f"with a {kind} (order m = {fit.m})."
    if analysis.smoother.auto_order:
        yield "The order is the one with the least GCV score (Wahba 1978)."


def _scales(analysis: Analysis) -> Iterator[str]:
    dataset, scales = analysis.dataset, analysis.dataset.scales
    if scales.turn:
        yield f"y is an angle in {scales.y}. It was unwrapped for the fit, by moving each reading"
        yield "by whole turns to lie nearest its neighbours, and the curve is shown wrapped."
    if scales.log_x or scales.log_y:
        yield f"The spline was fitted to {scales.y_name('y')} against {scales.x_name('x')},"
        yield "and all that follows refers to these. The curve and its bands were transformed back."
    if scales.log_y:
        yield "The curve therefore estimates the median of y, and not its mean."
        if dataset.weights is not None or analysis.model.noise == "matrix":
            yield "The stated variances of y were carried to its logarithm to first order."
    if not scales.is_linear:
        yield f"Slopes are {dataset.derivative_formula(1, longest=0)}."
    if dataset.longest_gap is not None:
        yield f"The curve is not shown across gaps longer than {_length(analysis, dataset.longest_gap)}"
        yield f"({len(dataset.gaps):,} in all), though one spline was fitted to all the data."


def _selection(analysis: Analysis) -> Iterator[str]:
    if analysis.fit.reasons:
        yield "The model was chosen automatically from the data. Correlated noise, uneven noise,"
        yield "outliers and a λ that varies along x were each allowed for only if that improved the"
        yield "restricted likelihood by more than its cost. Orders were compared by GCV."
        yield "The bands do not allow for this choice."


def _objective(analysis: Analysis) -> Iterator[str]:
    fit, weighted = analysis.fit, analysis.dataset.weights is not None
    misfit = "Σ wᵢ rᵢ²" if fit.noise is None else "rᵀB⁻¹r"
    roughness = "Lf" if isinstance(fit.penalty, LSpline) else "f⁽ᵐ⁾"
    scaled = "one period" if isinstance(fit.penalty, Periodic) else "x"
    yield f"The fit minimises (1/n) {misfit} + λ ∫ {'p(t) ' if fit.adaptive else ''}({roughness})² dt,"
    yield f"where r holds the residuals and t is {scaled} scaled to the interval from 0 to 1."
    if isinstance(fit.penalty, LSpline):
        yield "In the integral, L is written in t with a leading coefficient of 1."
    if weighted:
        use = "" if fit.noise is None else ", and their square roots divide the rows and columns of B"
        yield f"The weights are inverse variances, scaled to mean 1{use}."
    elif fit.noise is None and not (fit.robust or fit.varying_noise or fit.block > 1):
        yield "All weights are 1."


def _flexibility(analysis: Analysis) -> Iterator[str]:
    if analysis.fit.adaptive:
        yield "The factor p lets the smoothing vary along x. It is constant between neighbouring x,"
        yield "and was estimated by restricted likelihood with a penalty on the changes of log p."
        yield "It was then held fixed, for the choice of λ and for the bands."
    elif analysis.model.adaptive:
        yield "λ was allowed to vary along x, but the data supported a single value."


def _filtered(analysis: Analysis) -> Iterator[str]:
    fit, asked = analysis.fit, analysis.model.filtered_noise
    if fit.block > 1:
        how = ", the shortest power of two at which the noise was rough" if asked is True else ""
        yield f"The noise was taken as filtered, so the spline was fitted to means of {fit.block:,}"
        yield f"neighbouring rows{how}. Blocks that contained a sharp feature were not averaged."
        yield f"This left {analysis.n_fitted:,} values, each weighted by its precision,"
        yield "and the objective and its n refer to them."
    elif asked:
        yield "Filtered noise was allowed for, but no neighbouring rows were averaged."


def _varying_noise(analysis: Analysis) -> Iterator[str]:
    if extent := analysis.sigma_range:
        yield "The noise's standard deviation σ was allowed to vary along x. Squared residuals were"
        yield "smoothed as gamma variables with a log link, by a linear spline and REML, alternating with"
        yield "the fit, and each weight was divided by the local σ²."
        yield f"σ ran from {number(extent[0])} to {number(extent[1])}."
    elif analysis.model.varying_noise:
        yield "The data were too few or too exact to show how σ varies along x, so one level was used."


def _noise(analysis: Analysis) -> Iterator[str]:
    fit, model = analysis.fit, analysis.model
    if analysis.rho is not None:
        how = "estimated by REML" if analysis.smoother.estimates_rho else "given"
        yield "B is the correlation of AR(1) noise, ρ^(|Δx| / median gap),"
        yield f"with ρ = {number(analysis.rho, 4)} {how}."
    elif isinstance(fit.noise, np.ndarray):
        source = f" ({model.covariance.name})" if model.covariance else ""
        yield f"B is the noise's covariance, taken as known up to a factor{source}."
    if fit.n < len(analysis.dataset.x):
        yield f"The {len(analysis.dataset.x):,} rows were first averaged at each x, and n counts the means."
    if fit.robust:
        yield "To resist outliers, each weight was multiplied by a factor that falls from 1 at"
        yield f"z = {TRUSTED:g} to 1/z² from z = {DOUBTED:g} on, where z is the row's leave-one-out residual"
        yield "in robust standard deviations, iterated before λ was chosen."
        yield f"The factor was below {MARKED_BELOW:g} in {fit.outliers.sum():,} of the rows."


def _season(analysis: Analysis) -> Iterator[str]:
    if not (fit := analysis.fit).has_season:
        return
    cycle, period = Cycle(analysis.dataset, fit), period_text(analysis.dataset, fit.season.period)
    yield f"The spline is the trend. A season of period {period} was fitted with it, as {cycle.harmonics}"
    yield "without a penalty. That count was chosen by Schwarz’s criterion, and the bands take it as known."
    yield f"The season swings by {cycle.swing} (standard error), and is highest {cycle.peak}."
    yield "Figures of a derivative show that of the trend."


def _regressors(analysis: Analysis) -> Iterator[str]:
    fit = analysis.fit
    terms = [
        f"{name}, {number(value, 4)} ± {number(error, 2)}"
        for name, value, error in zip(fit.basis_names, fit.coefficients, fit.coefficient_stderr, strict=True)
    ]
    if terms:
        yield "Unpenalised regression terms were fitted with the spline (Wahba 1978),"
        yield f"with these coefficients and standard errors: {'; '.join(terms)}."
    if analysis.dataset.covariates:
        yield "Figures hold the regressor columns at their means."


def _smoothing(analysis: Analysis) -> Iterator[str]:
    fit, how = analysis.fit, HOW_CHOSEN[analysis.fit.rule]
    if "{sigma}" in how:
        sigma = analysis.smoother.noise_estimate if analysis.sigma is None else analysis.sigma
        how = how.format(sigma=number(sigma, 4))
    yield f"The smoothing parameter λ = {number(fit.lam, 4)} was {how},"
    yield f"which gives df = {fit.df:.2f} effective degrees of freedom"
    whose = " for the unconstrained fit" if fit.constrained else ""
    yield f"and a residual standard deviation of {number(fit.sigma, 4)}{whose}."
    if fit.constrained:
        yield f"The constrained curve leaves a root mean square residual of {number(fit.rms_residual, 4)}."
    if not fit.width or fit.width == np.inf:
        return
    if extent := analysis.width_range:
        low, high = number(extent[0]), _length(analysis, extent[1], 3)
        yield f"The local smoothing width runs from {low} to {high}."
    else:
        unit = analysis.dataset.one_length_unit or "unit of x"
        yield f"As a filter, the fit halves a frequency of {number(fit.cutoff)} cycles per {unit}."


def _constraints(analysis: Analysis) -> Iterator[str]:
    fit, dataset = analysis.fit, analysis.dataset
    if fit.through:
        places = np.array(analysis.model.through[::2])
        x = [
            str(np.datetime_as_string(at, "auto")) if dataset.has_dates else number(at, 6)
            for at in dataset.shown(dataset.from_axis(places))
        ]
        points = (f"({at}, {number(y, 6)})" for at, y in zip(x, analysis.model.through[1::2], strict=True))
        yield f"The curve and its bands were conditioned on passing through {', '.join(points)}."
    if fit.shape:
        yield f"The curve was constrained to be {SHAPES[fit.shape].label} over the whole range of x."
        yield "df is conditional on the active constraints. Standard errors are those of the fit"
        yield "without the shape, and bands were clipped to the shape."
    if fit.through or fit.shape:
        yield "λ and the residual standard deviation are those of the unconstrained fit."


def _uncertainty(analysis: Analysis) -> Iterator[str]:
    yield "Bands are pointwise 95% Bayesian intervals (Wahba 1978)."
    if analysis.shown.simultaneous:
        yield "Simultaneous bands are widened to hold 95% of whole curves drawn from the posterior."
    if analysis.shown.prediction:
        where = " at that x" if analysis.fit.varying_noise else ""
        yield f"Prediction intervals add the variance of a new observation's noise{where}."
    if analysis.shown.shade_slope and analysis.fit.m > 1:
        kind = "simultaneous" if analysis.shown.simultaneous else "pointwise"
        yield f"Shading marks where the slope's {kind} band excludes zero."
    if time := analysis.dataset.time:
        yield f"Derivatives are per {time.unit}."
        if time.zone:
            yield f"Times are in {time.zone}."
    yield f"The computation used {software()}."
