"""From a snapshot to a scene, by pure steps that are each repeated only when their inputs change."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from smoothing.analysis.model import Model
from smoothing.analysis.thinning import thin
from smoothing.dashboard.curve.scene import Bundle, Choice, Comparison, Scene, Series, Stretches
from smoothing.dashboard.session.settings import MANUAL, Snapshot
from smoothing.data.dataset import Dataset
from smoothing.data.examples import Array, Example
from smoothing.data.sources import ExampleSource, FileSource
from smoothing.solver import RULES, Criteria, Fit, Smoother
from smoothing.solver.runtime.progress import counted

T = TypeVar("T")
Window = tuple[float, float]

COLUMNS = 600  # about a plot's width in pixels
CLOUD_COLUMNS = 300  # each about as wide as a small dot
CLOUD_FILL = 1400  # points drawn between the extremes of a thinned cloud
RESIDUAL_FILL = 600  # on a short plot, and sent at every step
LARGE_N = 20_000  # from here on the fit is shown first, and the slower criteria follow
RULES_NEEDING_SIGMA = ("risk", "discrepancy")


class Step(Generic[T]):
    """A pure function that remembers its last result, and no more: results can be large."""

    def __init__(self, function: Callable[..., T]) -> None:
        self._function = function
        self._last: tuple[tuple[Any, ...], T] | None = None

    def __call__(self, *arguments: Any) -> T:
        if self._last is None or self._last[0] != arguments:
            self._last = arguments, self._function(*arguments)
        return self._last[1]

    def remembered(self, *arguments: Any) -> T | None:
        return self._last[1] if self._last is not None and self._last[0] == arguments else None


class Composer:
    """One visitor's chain of steps. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._dataset = Step(_load)
        self._smoother = Step(Model.prepare)
        self._carried_lam = Step(_lam_with_same_df)
        self._fit = Step(_fit)
        self._criteria = Step(_criteria)
        self._comparison = Step(_compare)
        self._inefficiency = Step(Criteria.inefficiency)
        self._true_noise, self._error = Step(_true_noise), Step(_error)
        self._points = Step(_points)
        self._excluded = Step(_excluded)
        self._residuals = Step(_residuals)
        self._outliers, self._slopes = Step(_outliers), Step(_slopes)
        self._prediction, self._draws = Step(_prediction), Step(_draws)
        self._curve, self._derivative = Step(_curve), Step(_curve)
        self._truth, self._true_derivative = Step(_true_curve), Step(_true_curve)

    def prepare(self, snapshot: Snapshot) -> tuple[Dataset, Smoother]:
        """The steps that every λ and every view of the same data and model share."""
        dataset = self._dataset(snapshot.source)
        return dataset, self._smoother(snapshot.model, dataset)

    def scenes(self, snapshot: Snapshot, overtaken: Callable[[], bool] = bool) -> Iterator[Scene]:
        """Yield the complete scene, and for large data an earlier one without the slow parts.

        The slow parts stop once `overtaken()` holds, and a later call takes them up where they stopped.
        """
        dataset, smoother = self.prepare(snapshot)
        sigma = snapshot.sigma if snapshot.rule in RULES_NEEDING_SIGMA else None
        fit = self._fit(smoother, self._lam_or_rule(snapshot, dataset, smoother), sigma)
        zoom = _zoom(dataset, snapshot.window)
        window = _visible(dataset.domain, zoom)
        simultaneous, shaded = snapshot.simultaneous, snapshot.shade_slope and fit.m > 1
        scene = Scene(
            snapshot=snapshot,
            dataset=dataset,
            smoother=smoother,
            fit=fit,
            lam_range=smoother.lam_range,
            noise_estimate=smoother.noise_estimate,
            points=self._points(dataset, window),
            excluded=self._excluded(dataset, zoom),
            curve=self._curve(dataset, fit, window, 0, simultaneous),
            truth=self._truth(dataset.truth, window, 0),
            derivative=self._derivative(dataset, fit, window, snapshot.derivative, simultaneous),
            true_derivative=self._true_derivative(dataset.truth, window, snapshot.derivative),
            residuals=self._residuals(dataset, fit, window) if snapshot.tab == "residuals" else None,
            outliers=self._outliers(dataset, fit, window) if fit.robust else None,
            prediction=self._prediction(dataset, fit, window) if snapshot.prediction else None,
            draws=self._draws(dataset, fit, window, snapshot.draws) if snapshot.draws else None,
            slopes=self._slopes(dataset, fit, window, simultaneous) if shaded else None,
        )

        problem = smoother, snapshot.sigma, dataset.truth
        shown = dataset.truth is not None, snapshot.slope_error
        large = dataset.x.size >= LARGE_N
        if large and self._comparison.remembered(self._criteria.remembered(*problem), *shown) is None:
            yield scene
            for name in counted("Comparing the rules", (*RULES, *_errors(*shown))):
                if overtaken():
                    return
                self._criteria(*problem).choice(name)
        criteria = self._criteria(*problem)
        comparison = self._comparison(criteria, *shown)
        if snapshot.rule != MANUAL:
            inefficiency = comparison.choices[snapshot.rule].inefficiency
        elif large and dataset.truth and snapshot.sigma:
            # The criteria would pass over the data again, and take longer than the fit did.
            error = self._error(self._true_noise(dataset), fit)
            inefficiency = max(1.0, error / comparison.choices["error"].height)
        else:
            inefficiency = self._inefficiency(criteria, fit.lam) if dataset.truth else None
        yield replace(scene, comparison=comparison, inefficiency=inefficiency)

    def _lam_or_rule(self, snapshot: Snapshot, dataset: Dataset, smoother: Smoother) -> float | str:
        if snapshot.rule != MANUAL:
            return snapshot.rule
        if snapshot.lam_order == snapshot.model.m:
            return snapshot.lam
        earlier = replace(snapshot.model, m=snapshot.lam_order)
        return self._carried_lam(dataset, smoother, snapshot.lam, earlier)


def _load(source: ExampleSource | FileSource) -> Dataset:
    return source.load()


def _fit(smoother: Smoother, lam: float | str, sigma: float | None) -> Fit:
    return smoother.fit(lam, sigma=sigma)


def _criteria(smoother: Smoother, sigma: float | None, truth: Example | None) -> Criteria:
    return smoother.criteria(sigma=sigma, truth=truth)


def _lam_with_same_df(dataset: Dataset, smoother: Smoother, lam: float, earlier: Model) -> float:
    """The λ at which `smoother` comes nearest the df that `lam` gives in the `earlier` model."""
    df = earlier.prepare(dataset).fit(lam).df
    return smoother.lam_for_df(float(np.clip(df, *smoother.df_range)))


def _true_noise(dataset: Dataset) -> Array:
    assert dataset.truth is not None
    return dataset.y - dataset.truth(dataset.x)


def _error(true_noise: Array, fit: Fit) -> float:
    """R, the mean squared error against the truth."""
    misses = true_noise - fit.residuals
    return float(np.einsum("i,i", misses, misses)) / fit.n


def _errors(has_truth: bool, slope_error: bool) -> list[str]:
    return ["error", "slope_error"][: 1 + slope_error] if has_truth else []


def _compare(criteria: Criteria, has_truth: bool, slope_error: bool) -> Comparison:
    errors = _errors(has_truth, slope_error)
    drawn = ["gcv", "risk", "discrepancy", *errors]
    lams = {name: criteria.choice(name) for name in (*RULES, *errors)}
    chosen = criteria.at(np.array(list(lams.values())))
    choices = {
        name: Choice(
            lam=lam,
            df=float(chosen.df[index]),
            # A rule whose own curve is not drawn is marked on V.
            height=float(getattr(chosen, name if name in drawn else "gcv")[index]),
            inefficiency=criteria.inefficiency(lam) if has_truth else None,
        )
        for index, (name, lam) in enumerate(lams.items())
    }
    curves = {name: getattr(criteria, name) for name in drawn}
    return Comparison(criteria.lams, curves, choices, criteria.sigma**2)


def _zoom(dataset: Dataset, window: Window | None) -> Window | None:
    """A range on the plot, in the units of `dataset.x`."""
    if window is None:
        return None
    low, high = dataset.from_axis(np.array(window))
    return float(low), float(high)


def _visible(domain: Window, zoom: Window | None) -> Window:
    """The part of the domain in view, or all of it when the view has left the data."""
    if zoom is None:
        return domain
    low, high = max(domain[0], zoom[0]), min(domain[1], zoom[1])
    return (low, high) if low < high else domain


def drawn_range(dataset: Dataset, window: Window | None) -> Window:
    """Where a curve is drawn under this zoom of the plot, in the units of `dataset.x`."""
    return _visible((dataset.x[0], dataset.x[-1]), _visible(dataset.domain, _zoom(dataset, window)))


def _cloud(dataset: Dataset, x: Array, y: Array, window: Window, fill: int = CLOUD_FILL) -> Series:
    kept = thin(x, y, window, CLOUD_COLUMNS, fill)
    return Series(dataset.to_axis(x[kept]), y[kept])


def _points(dataset: Dataset, window: Window) -> Series:
    return _cloud(dataset, dataset.x, dataset.y, window)


def _excluded(dataset: Dataset, zoom: Window | None) -> Series:
    x, y = dataset.excluded
    if not x.size:
        return Series(x, y)
    order = np.argsort(x)
    return _cloud(dataset, x[order], y[order], zoom or (x.min(), x.max()))


def _residuals(dataset: Dataset, fit: Fit, window: Window) -> Series:
    return _cloud(dataset, dataset.x, fit.residuals, window, RESIDUAL_FILL)


def _outliers(dataset: Dataset, fit: Fit, window: Window) -> Series:
    return _cloud(dataset, dataset.x[fit.outliers], dataset.y[fit.outliers], window)


def _grid(dataset: Dataset, fit: Fit, window: Window) -> Array:
    # Past the end points a high order flies off, and would take the y axis with it.
    x = np.linspace(*_visible((dataset.x[0], dataset.x[-1]), window), COLUMNS)
    if dataset.x.size <= COLUMNS or fit.df > COLUMNS / 8:
        # An even grid alone would cut the corners of a rough fit, and miss the points it passes through.
        x = np.union1d(x, dataset.x[thin(dataset.x, fit.fitted, window, COLUMNS)])
    return x


def _curve(dataset: Dataset, fit: Fit, window: Window, nu: int, simultaneous: bool) -> Series:
    x = _grid(dataset, fit, window)
    if not fit.has_band(nu):
        return Series(dataset.to_axis(x), fit(x, nu))
    low, high = fit.band(x, nu, simultaneous=simultaneous)
    # The middle of the band saves a second evaluation, unless the band is so wide that it rounds the curve.
    with np.errstate(invalid="ignore"):
        middle = low / 2 + high / 2
        precise = (high - low).max() < 1e3 * np.abs(middle).max()
    return Series(dataset.to_axis(x), middle if precise else fit(x, nu), (low, high))


def _prediction(dataset: Dataset, fit: Fit, window: Window) -> Bundle:
    x = _grid(dataset, fit, window)
    return Bundle(dataset.to_axis(x), np.array(fit.prediction_interval(x)))


def _draws(dataset: Dataset, fit: Fit, window: Window, count: int) -> Bundle:
    # On an even grid, so that the same random numbers fall at the same x while λ moves.
    x = np.linspace(*_visible((dataset.x[0], dataset.x[-1]), window), COLUMNS // 2)
    return Bundle(dataset.to_axis(x), fit.draws(x, count))


def _slopes(dataset: Dataset, fit: Fit, window: Window, simultaneous: bool) -> Stretches:
    x = _grid(dataset, fit, window)
    signs = fit.slope_sign(x, simultaneous=simultaneous)
    edges = dataset.to_axis(np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]]))
    cuts = np.concatenate([[0], np.flatnonzero(np.diff(signs)) + 1, [x.size]])
    credible = signs[cuts[:-1]] != 0
    return Stretches(edges[cuts[:-1]][credible], edges[cuts[1:]][credible], signs[cuts[:-1]][credible])


def _true_curve(truth: Example | None, window: Window, nu: int) -> Series | None:
    if truth is None:
        return None
    x = np.linspace(*window, COLUMNS)
    return Series(x, truth(x, nu))
