"""The functions that users call."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.criteria import Criteria
from smoothing.solver.curve.baseline import Baseline
from smoothing.solver.curve.fit import Fit
from smoothing.solver.fitting.access import with_drawer
from smoothing.solver.fitting.many import AMOUNTS, Fits, Rows, fit_series
from smoothing.solver.fitting.proposals import Proposer
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.series import columns_of, rows_by_label, take
from smoothing.solver.model.penalties import Penalty
from smoothing.solver.surface.fit import Surface
from smoothing.solver.surface.smoother import SurfaceSmoother

if TYPE_CHECKING:
    import pandas

Result = TypeVar("Result", Fit, Surface, Criteria)


@dataclass(frozen=True)
class _Drawer:
    """Knows the axes' names. Matplotlib and HoloViews are imported only when a picture is asked for."""

    names: tuple[str, ...]

    def html(self, result: Fit | Surface) -> str:
        from smoothing.export.notebook import notebook_html

        return notebook_html(result, self.names)

    def plot(self, result: Fit | Surface | Criteria, nu: int = 0) -> Any:
        from smoothing.export.holoviews import result_plot

        return result_plot(result, self.names, nu)


def _named(given: list[Any], usual: str) -> tuple[str, ...]:
    pairs = zip(given, usual, strict=True)
    return tuple(name if isinstance(name, str) and name.strip() else other for name, other in pairs)


def _axis_names(x: Any, y: Any) -> tuple[str, ...]:
    return _named([getattr(column, "name", None) for column in (x, y)], "xy")


def _drawable(result: Result, x: Any, y: Any) -> Result:
    """`result`, able to plot itself with the names of the caller's columns on its axes."""
    names = _axis_names(x, y)
    if isinstance(result, Surface):
        names = _named([*getattr(x, "columns", (None, None)), getattr(y, "name", None)], "abz")
    return with_drawer(result, _Drawer(names))


def fit(
    x: Any,
    y: Any,
    m: int | str = 2,
    lam: float | str = "gcv",
    *,
    df: float | None = None,
    width: Any = None,
    cutoff: float | None = None,
    weights: Any = None,
    sigma: float | None = None,
    penalty: Penalty | None = None,
    noise: Any = None,
    basis: Any = None,
    robust: bool = False,
    average_ties: bool = False,
    adaptive: bool = False,
    varying_noise: bool = False,
    filtered_noise: bool | int = False,
    season: Any = None,
    shape: str | None = None,
    through: Any = None,
) -> Fit:
    """Fit a smoothing spline.

    It minimises (1/n) Σ wᵢ (yᵢ − f(tᵢ))² + λ ∫ (f⁽ᵐ⁾)² dt, with t = (x − min x) / span.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : array_like
        A value for each x. Rows with a NaN are left out and counted.
    m : int or "auto"
        The penalised derivative, from 1 to 6. 2 gives a cubic spline, and "auto" the lowest GCV score.
    lam : float or str
        λ, from 0 to inf, or the rule that chooses it: "gcv", "risk", "discrepancy", "loocv" or "reml".
    df : float, optional
        The degrees of freedom to aim for, instead of `lam`.
    width : float or duration, optional
        The smoothing width in x's units, instead of `lam`.
    cutoff : float, optional
        The frequency whose amplitude is halved, in cycles per unit of x, instead of `lam`.
    weights : array_like, optional
        Inverse variances, of any scale.
    sigma : float, optional
        The standard deviation of the noise that "risk" and "discrepancy" assume.
    penalty : Periodic, LSpline or Kernel, optional
        Replaces ∫ (f⁽ᵐ⁾)².
    noise : AR1 or array_like, optional
        Correlated noise, or its covariance matrix B. The first term is then (1/n) rᵀB⁻¹r.
    basis : list or dict, optional
        Unpenalised regressors, each a column or a function of x, such as a `Step`. A dict names them.
    robust : bool
        Whether to down-weight outliers.
    average_ties : bool
        Whether to fit the mean of the rows at each x, as one reading.
    adaptive : bool
        Whether λ may vary along x. `lam` then scales the whole profile.
    varying_noise : bool
        Whether σ may vary along x.
    filtered_noise : bool or int
        For noise that is smooth from row to row: how many rows to average, or True to estimate that.
    season : float, duration or str, optional
        The period of a repeating part, such as 12 or "1 year". See `Fit.trend` and `Fit.season`.
    shape : str, optional
        "increasing", "decreasing", "convex", "concave" or "nonnegative", over the whole range of x.
    through : sequence of (x, y), optional
        Points that the curve must pass through. λ, σ̂ and GCV are found without `shape` and `through`.

    Returns
    -------
    Fit
        Call it for values and derivatives. Read its `warnings`.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> fit = smoothing.fit(x, y)
    >>> print(f"{fit(np.pi / 2):.1f}, slope {fit(np.pi, nu=1):.1f}")
    1.0, slope -1.0
    """
    arguments = dict(locals())
    smoother = Smoother(**{name: value for name, value in arguments.items() if name not in AMOUNTS})
    return _drawable(smoother.fit(lam, df=df, width=width, cutoff=cutoff, sigma=sigma), x, y)


def takes_keywords_of_fit(function: Callable[..., Any], but: tuple[str, ...]) -> None:
    """Show the keywords of `fit` in place of a function's `**` parameter, so that they are declared once."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    shared = (each for each in inspect.signature(fit).parameters.values() if each.name not in but)
    parameters = [*own, *(each.replace(kind=each.KEYWORD_ONLY) for each in shared)]
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]


def auto(x: Any, y: Any, weights: Any = None) -> Fit:
    """Choose the model, m and λ from the data.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : array_like
        A value for each x. Rows with a NaN are left out and counted.
    weights : array_like, optional
        Inverse variances, of any scale.

    Returns
    -------
    Fit
        Its `reasons` explain the choice, and its `keywords` repeat it in `fit`.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> print(f"{smoothing.auto(x, y)(np.pi / 2):.1f}")
    1.0
    """
    return _drawable(Proposer(x, y, weights).best().fit, x, y)


def suggest(x: Any, y: Any, weights: Any = None) -> list[Fit]:
    """Offer up to four different fits.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : array_like
        A value for each x. Rows with a NaN are left out and counted.
    weights : array_like, optional
        Inverse variances, of any scale.

    Returns
    -------
    list of Fit
        The first is that of `auto`. Any others show another scale of detail, or a season.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> best, *others = smoothing.suggest(x, y)
    >>> print(f"{best(np.pi / 2):.1f}")
    1.0
    """
    return [_drawable(proposal.fit, x, y) for proposal in Proposer(x, y, weights).all()]


def baseline(x: Any, y: Any, weights: Any = None, width: Any = None, *, direction: str = "auto") -> Fit:
    """Fit the background under the peaks.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : array_like
        A value for each x. Rows with a NaN are left out and counted.
    weights : array_like, optional
        Inverse variances, of any scale.
    width : float or duration, optional
        The smoothing width, in x's units. By default it is chosen from the data.
    direction : str
        Whether the peaks point "up" or "down". "auto" decides from the data.

    Returns
    -------
    Baseline
        Its `residuals` are the data minus the baseline.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = 1 + 5 * np.exp(-(((x - 3) / 0.2) ** 2)) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> print(f"{smoothing.baseline(x, y)(3):.1f}")
    1.0
    """
    return _drawable(Baseline.of(x, y, weights, width, direction), x, y)


class ManyFits(Fits):
    """Each series' `Fit` by its name. `failures` gives the reason for each series that has none.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> fits = smoothing.fit_many(x, np.column_stack([np.sin(x), np.cos(x)]), df=12)
    >>> len(fits), fits.failures
    (2, {})
    """

    def __init__(self, outcomes: Mapping[Hashable, Fit | str], names: tuple[str, ...]) -> None:
        super().__init__(outcomes)
        self._names = names

    @property
    def summary(self) -> "pandas.DataFrame":
        """A row for each series: its figures, highest point and steepest slope, and any warning or error."""
        import pandas

        return pandas.DataFrame(self.figures()).set_index("series")

    def plot(self, nu: int = 0) -> Any:
        """Plot the curves together.

        Parameters
        ----------
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        HoloViews object
            For Bokeh or Matplotlib.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fits = smoothing.fit_many(x, np.column_stack([np.sin(x), np.cos(x)]), df=12)
        >>> slopes = fits.plot(nu=1)
        """
        from smoothing.export.many_plots import fits_plot

        return fits_plot(self, self._names, nu)


def fit_many(
    x: Any,
    y: Any,
    by: Any = None,
    shared: bool = False,
    *,
    auto: bool = False,
    executor: Any = None,
    **options: Any,
) -> ManyFits:
    """Fit many series, with one model or with a model chosen for each.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : DataFrame or array_like
        A column for each series, or one column if `by` is given.
    by : array_like, optional
        The name of each row's series.
    shared : bool
        Whether all series get one smoothing width, chosen by their pooled criterion.
    auto : bool
        Whether each series gets the fit of `auto`. The only option is then `weights`.
    executor : concurrent.futures.Executor or Dask Client, optional
        Does the work, in batches, and is left open. The fits are the same as without it.
    **options
        The keywords of `fit`. `weights` may have a column for each series too.

    Returns
    -------
    ManyFits
        Each `Fit` by its series' name. A series that fails is listed in `failures`, and stops no other.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> fits = smoothing.fit_many(x, np.column_stack([np.sin(x), np.cos(x)]), df=12)
    >>> print([f"{fit(1):.1f}" for fit in fits.values()])
    ['0.8', '0.5']
    """
    inspect.signature(fit).bind(x, y, **options)  # a TypeError for an unknown keyword
    given = [name for name, value in options.items() if value is not None and name != "weights"]
    if auto and (rivals := ["shared", *given] if shared else given):
        raise InputError(
            f"auto=True chooses each series' whole model and λ, so it cannot go with {' or '.join(rivals)}. "
            "Leave out one or the other."
        )
    weights, basis, rows, unnamed = options.pop("weights", None), options.pop("basis", None), len(x), 0
    if by is None:
        columns = columns_of("y", y, rows)
        own = (
            columns_of("weights", weights, rows) if np.ndim(weights) == 2 else dict.fromkeys(columns, weights)
        )
        if len(own) != len(columns):
            raise InputError(f"weights must have one column, or {len(columns):,} as y has, got {len(own):,}")
        paired = (own[name] for name in columns) if set(own) == set(columns) else own.values()
        series = {
            name: Rows(x, columns[name], each, basis) for name, each in zip(columns, paired, strict=True)
        }
    else:
        if np.shape(y) != (rows,) or (weights is not None and np.shape(weights) != (rows,)):
            raise InputError(f"With by, y and any weights must each be one column of {rows:,} rows, as x is")
        groups, unnamed = rows_by_label(by, rows)
        series = {
            name: Rows(*(take(part, at) for part in (x, y, weights, basis))) for name, at in groups.items()
        }
    fits = fit_series(series, shared, auto, executor, **options)
    names = _axis_names(x, None if by is None else y)
    outcomes: dict[Hashable, Fit | str] = {
        name: _drawable(fits[name], x, one.y) if name in fits else fits.failures[name]
        for name, one in series.items()
    }
    if unnamed:
        outcomes[None] = f"{unnamed:,} rows were left out, since `by` names no series for them."
    return ManyFits(outcomes, names)


def criteria(
    x: Any,
    y: Any,
    m: int | str = 2,
    lams: Any = None,
    sigma: float | None = None,
    truth: Any = None,
    **model: Any,
) -> Criteria:
    """Compute GCV, the other criteria and df over a range of λ.

    Parameters
    ----------
    x : array_like
        Numbers or times, in any order. Ties are allowed.
    y : array_like
        A value for each x. Rows with a NaN are left out and counted.
    m : int or "auto"
        The penalised derivative, as in `fit`.
    lams : array_like, optional
        The values of λ. By default they run from interpolation to the polynomial limit.
    sigma : float, optional
        The standard deviation of the noise, for `risk`. By default it is estimated from neighbouring points.
    truth : callable or array_like, optional
        The true curve, as truth(x), truth(x, nu), or a value for each row.
    **model
        The keywords of `fit` that describe the model, such as `weights`, `penalty` or `robust`.

    Returns
    -------
    Criteria
        An array for each criterion. With a `truth`, also the true errors of the curve and its slope.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> curves = smoothing.criteria(x, y, lams=[1e-6, np.inf])
    >>> print(curves.gcv.argmin(), curves.df[1].round())
    0 2.0
    """
    inspect.signature(criteria).bind(x, y, **model)  # a TypeError for an unknown keyword
    return _drawable(Smoother(x, y, m, **model).criteria(lams, sigma, truth), x, y)


takes_keywords_of_fit(criteria, but=("x", "y", "m", *AMOUNTS))


def fit_surface(
    points: Any,
    z: Any,
    m: int = 2,
    lam: float | str = "gcv",
    *,
    df: float | None = None,
    weights: Any = None,
    sigma: float | None = None,
    method: str = "auto",
    average_ties: bool = False,
    geographic: bool = False,
) -> Surface:
    """Fit a thin plate spline.

    It minimises (1/n) Σ wᵢ (zᵢ − f(pᵢ))² + λ·Jₘ(f), where J₂ = ∫∫ f_aa² + 2·f_ab² + f_bb².
    Both coordinates are first divided by the bounding box's longer side.

    Parameters
    ----------
    points : array_like
        The sites, with shape (n, 2). They may repeat.
    z : array_like
        A value for each site.
    m : int
        The order of the penalised derivatives, 2 or 3.
    lam : float or str
        λ, from 0 to inf, or the rule that chooses it: "gcv", "risk", "discrepancy", "loocv" or "reml".
    df : float, optional
        The degrees of freedom to aim for, instead of `lam`.
    weights : array_like, optional
        Inverse variances, of any scale.
    sigma : float, optional
        The standard deviation of the noise that "risk" and "discrepancy" assume.
    method : str
        "exact", "grid", or "auto", which is exact up to 3,000 rows.
    average_ties : bool
        Whether to fit the mean of the rows at each site, as one reading.
    geographic : bool
        Whether the points are longitude and latitude in degrees. Distances are then true, and slopes per km.

    Returns
    -------
    Surface
        Call it for values.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((50, 2))
    >>> surface = smoothing.fit_surface(points, points @ [2, 3])
    >>> print(f"{surface([0.5, 0.5]):.2f}")
    2.50
    """
    if geographic:
        from smoothing.data.site_columns import check_longitude_first

        check_longitude_first(getattr(points, "columns", ()))
    smoother = SurfaceSmoother(
        points, z, m, weights=weights, method=method, average_ties=average_ties, geographic=geographic
    )
    return _drawable(smoother.fit(lam, df=df, sigma=sigma), points, z)
