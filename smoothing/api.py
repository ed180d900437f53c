"""The functions that users call."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.criteria import Criteria
from smoothing.solver.curve.baseline import Baseline
from smoothing.solver.curve.fit import Fit
from smoothing.solver.fitting.many import Fits, Rows, fit_series
from smoothing.solver.fitting.proposals import Proposer
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.series import columns_of, rows_by_label, take
from smoothing.solver.model.penalties import Penalty
from smoothing.solver.model.support import Methods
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
    """`result`, able to draw itself under the names of the caller's columns. Every result leaves by here."""
    names = _axis_names(x, y)
    if isinstance(result, Surface):
        names = _named([*getattr(x, "columns", (None, None)), getattr(y, "name", None)], "abz")
    return replace(result, _drawer=_Drawer(names))


def _smoother(arguments: dict[str, Any]) -> Smoother:
    """From those of a function's arguments that describe the data and the model."""
    names = "x", "y", "m", "weights", "penalty", "noise", "basis", *(field.name for field in fields(Methods))
    return Smoother(**{name: arguments[name] for name in names if name in arguments})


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
    """Fit the f that minimises (1/n) Σ wᵢ (yᵢ − f(tᵢ))² + λ ∫ (f⁽ᵐ⁾)² dt, with t = (x − min x) / span.

    x: numbers or times, in any order, ties allowed. Rows with a NaN are left out and counted.
    m: the penalised derivative, from 1 to 6, or "auto" for the least V. The default gives a cubic spline.
    lam: a number from 0 to inf, or a rule: "gcv", "risk", "discrepancy", "loocv" or "reml".
    df: the degrees of freedom to aim for, instead of `lam`.
    width, cutoff: the smoothing width, or the frequency of gain ½, in x's units, instead of `lam`.
    weights: inverse variances, of any scale.
    sigma: the noise level that "risk" and "discrepancy" assume.
    penalty: `Periodic`, `LSpline` or `Kernel`, in place of ∫ (f⁽ᵐ⁾)².
    noise: `AR1`, or a covariance matrix B. The first term is then (1/n) rᵀB⁻¹r.
    basis: unpenalised regressors, each a function of x or a column, in a list or by name in a dict.
    robust: whether to down-weight outliers.
    average_ties: whether to fit the mean of the rows at each x, as one reading.
    adaptive: whether λ may vary along x. `lam` then scales the whole profile.
    varying_noise: whether σ may vary along x.
    filtered_noise: for noise that is smooth from row to row, the rows to average, or True to find how many.
    season: the period of a repeating part, in x's units, as a duration, or in words such as "1 year".
        See `Fit.trend` and `Fit.season`.
    shape: "increasing", "decreasing", "convex", "concave" or "nonnegative", over the whole range of x.
    through: pairs (x, y) that the curve must pass through. λ, σ̂ and V are found without these two.
    """
    smoother = _smoother(locals())
    return _drawable(smoother.fit(lam, df=df, width=width, cutoff=cutoff, sigma=sigma), x, y)


def auto(x: Any, y: Any, weights: Any = None) -> Fit:
    """Choose the model, m and λ from the data. `fit.reasons` says why, and `fit.keywords` repeats it."""
    return _drawable(Proposer(x, y, weights).best().fit, x, y)


def suggest(x: Any, y: Any, weights: Any = None) -> list[Fit]:
    """Up to four different fits. The first is that of `auto`, and others show other scales, or a season."""
    return [_drawable(proposal.fit, x, y) for proposal in Proposer(x, y, weights).all()]


def baseline(x: Any, y: Any, weights: Any = None, width: Any = None, *, direction: str = "auto") -> Fit:
    """Fit what lies under the peaks. Its `residuals` are the data with the baseline taken off.

    width: the smoothing width, in x's units. By default it is chosen from the data.
    direction: whether the peaks point "up" or "down". With "auto" the data say.
    """
    return _drawable(Baseline.of(x, y, weights, width, direction), x, y)


class ManyFits(Fits):
    """Each series' `Fit` by its name. `failures` gives the reason for each series that has none."""

    def __init__(self, outcomes: Mapping[Hashable, Fit | str], names: tuple[str, ...]) -> None:
        super().__init__(outcomes)
        self._names = names

    @property
    def summary(self) -> "pandas.DataFrame":
        """A row for each series: its figures, highest point and steepest slope, and any warning or error."""
        import pandas

        return pandas.DataFrame(self.figures()).set_index("series")

    def plot(self, nu: int = 0) -> Any:
        """The curves, or their derivatives of order `nu`, as a HoloViews object."""
        from smoothing.export.many_plots import fits_plot

        return fits_plot(self, self._names, nu)


def fit_many(x: Any, y: Any, by: Any = None, shared: bool = False, **options: Any) -> ManyFits:
    """Fit many series under one model. A series that fails is named in `failures`, and stops no other.

    y: a table or a 2-D array with a column for each series, or one column if `by` names each row's series.
    shared: whether all get one width, by their pooled criterion, and not each its own λ.
    options: the keywords of `fit`. `weights` may have a column for each series too.
    """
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
    fits, names = fit_series(series, shared, **options), _axis_names(x, None if by is None else y)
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
    *,
    weights: Any = None,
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
) -> Criteria:
    """The curves V, R̂, S, V₀ and df over λ, and with a truth also R and R_D.

    lams: by default, from interpolation to the polynomial limit.
    sigma: the noise level for R̂. By default it is estimated from neighbouring points.
    truth: a function truth(x) or truth(x, nu), or the true value for each row.
    The keywords are those of `fit`.
    """
    smoother = _smoother(locals())
    return _drawable(smoother.criteria(lams, sigma, truth), x, y)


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
    """Fit the thin plate spline, which minimises (1/n) Σ wᵢ (zᵢ − f(pᵢ))² + λ·Jₘ(f).

    J₂ = ∫∫ f_aa² + 2·f_ab² + f_bb², with both coordinates divided by the bounding box's longer side.

    points: the sites, with shape (n, 2). They may repeat.
    m: the order of the penalised derivatives, 2 or 3.
    method: "exact", "grid", or "auto", which is exact up to 3,000 rows.
    geographic: the points are longitude and latitude in degrees. Fit by true distance, with slopes per km.
    The other arguments are those of `fit`.
    """
    if geographic:
        from smoothing.data.site_columns import check_longitude_first

        check_longitude_first(getattr(points, "columns", ()))
    smoother = SurfaceSmoother(
        points, z, m, weights=weights, method=method, average_ties=average_ties, geographic=geographic
    )
    return _drawable(smoother.fit(lam, df=df, sigma=sigma), points, z)
