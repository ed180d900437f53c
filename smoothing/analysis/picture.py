"""What is drawn of a fit. The page, the exported figures, the notebook and `plot()` only put it on axes."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypeVar

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.breaks import cut_at_wraps, with_gap_ends, wrapped_line
from smoothing.analysis.cycle import Cycle
from smoothing.analysis.given import GivenData
from smoothing.analysis.memo import Memo
from smoothing.analysis.overlay import Overlay
from smoothing.analysis.thinning import thin
from smoothing.data.dataset import Dataset
from smoothing.solver import Fit
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.fitting.access import as_fit, component_name, plan_of, rows_of
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.units import in_unit

T = TypeVar("T")
Window = tuple[float, float]


@dataclass(frozen=True)
class Shown:
    """What is asked for beside the curve and its band. The fields mean what they do in `Settings`."""

    derivative: int = 1
    simultaneous: bool = False
    prediction: bool = False
    shade_slope: bool = False
    draws: int = 0
    grid_from: float | None = None
    grid_to: float | None = None
    overlay: Overlay | None = None
    overlay_derivative: Overlay | None = None

    @classmethod
    def of(cls, settings: object) -> "Shown":
        """Without the overlays, which need the table."""
        names = (each.name for each in fields(cls) if not each.name.startswith("overlay"))
        return cls(*(getattr(settings, name) for name in names))


@dataclass(frozen=True)
class Medium:
    """How much detail can be seen, and what x is on the axis."""

    columns: int  # of a curve
    strips: int  # of a thinned cloud, each about as wide as a dot
    fill: int  # points between the strips' extremes
    residual_fill: int
    place: Callable[[Dataset, Array], Any]


SCREEN = Medium(600, 300, 1400, 600, Dataset.to_axis)  # the residuals are sent at every step
PRINT = Medium(1500, 1000, 6000, 6000, lambda dataset, x: dataset.shown(x))
SMALL = Medium(150, 80, 200, 200, PRINT.place)  # for one of many


@dataclass(frozen=True, eq=False)
class Series:
    """Points or a curve, with the two edges of its band where it has one."""

    x: Array
    y: Array
    band: tuple[Array, Array] | None = None


@dataclass(frozen=True, eq=False)
class Bundle:
    """Curves over the same x, one in each row of `ys`."""

    x: Array
    ys: Array

    @property
    def joined(self) -> Series:
        """As one line, with a break after each curve."""
        gaps = np.full((len(self.ys), 1), np.nan)
        return Series(
            np.tile(np.append(self.x, self.x[-1]), len(self.ys)), np.hstack([self.ys, gaps]).ravel()
        )


@dataclass(frozen=True, eq=False)
class Stretches:
    """Ranges of x, each with the sign that the slope credibly has there."""

    starts: Array
    ends: Array
    signs: Array

    def with_sign(self, sign: int) -> "Stretches":
        own = self.signs == sign
        return Stretches(self.starts[own], self.ends[own], self.signs[own])


Kind = Literal["dots", "rings", "marks", "line", "curve", "lines", "stretches"]


@dataclass(frozen=True, eq=False)
class Layer:
    """One thing on a plot. Every back end can draw each `kind`, and knows nothing of what it stands for.

    `data` is a Bundle for "lines", Stretches for "stretches", and otherwise a Series. Only a "curve" has a
    band. Rings go round dots that are drawn already.
    """

    key: str  # the same in every picture, and the name of its source on the page
    kind: Kind
    label: str
    style: palette.Style
    data: Any
    band_label: str = ""
    opacity: float = 1.0
    moves: bool = False  # with λ
    in_view: bool = True  # whether the y axis makes room for it

    @property
    def heights(self) -> Array:
        """What the y axis must hold. A band may leave the frame."""
        if not self.in_view:
            return np.empty(0)
        return self.data.ys.ravel() if self.kind == "lines" else self.data.y


@dataclass(frozen=True, eq=False)
class Picture:
    """The `layers` of a plot of the derivative of order `nu`, and their parts. One that is absent is None.

    Each is computed when it is read. Pictures that share a `memory` give the same object for a part whose
    inputs are the same. `zoom` is in plot coordinates. The parts are in the user's units, but derivatives
    and residuals stay on the fit's scales. A NaN in y breaks a line.
    """

    dataset: Dataset
    fit: Fit
    shown: Shown = Shown()
    nu: int = 0
    medium: Medium = PRINT
    zoom: Window | None = None
    memory: dict[Hashable, Memo[Any]] = field(default_factory=dict)
    baseline: Fit | None = None
    subtract: bool = False  # whether the baseline is taken off every part, or drawn as `under`

    @property
    def _frame(self) -> "_Frame":
        return _Frame(self.dataset, self.medium, self.zoom, self.baseline if self.subtract else None)

    def _part(self, function: Callable[..., T], *arguments: Any) -> T:
        step = self.memory.setdefault((function, self.nu > 0, component_name(self.fit)), Memo(function))
        return step(self._frame, *arguments)

    @property
    def layers(self) -> tuple[Layer, ...]:
        """All that is drawn, in the order of its legend."""
        layers = [*(() if self.nu else self._rows()), *self._curves()]
        if overlay := self.shown.overlay_derivative if self.nu else self.shown.overlay:
            name, other = overlay.name, self._part(_overlaid, overlay, self.nu)
            name = f"“{name}”" if any(name == layer.label for layer in layers) else name
            layers.append(Layer(f"{self._key} overlay", "line", name, palette.OVERLAY, other))
        return tuple(layers)

    @property
    def _key(self) -> str:
        return "derivative" if self.nu else "fit"

    def _rows(self) -> Iterator[Layer]:
        adjusted = _has_regressors(self.fit)
        name = "Data at mean regressors" if adjusted else "Data"
        outliers = self._part(_outliers, self.fit) if self.fit.robust else None
        yield from self._cloud("points", name, self.points, outliers)
        if self.dataset.excluded[0].size:
            yield _left_out_layer(self.dataset, self._part(_excluded), ", as read" if adjusted else "")
        if self.fit.through:
            yield Layer("through", "marks", "Passes through", palette.THROUGH, self._part(_through, self.fit))

    def _cloud(self, key: str, name: str, cloud: Series, outliers: Series | None) -> Iterator[Layer]:
        yield _dots_layer(self.dataset, key, name, cloud)
        if outliers and (count := self.fit.outliers.sum()):
            yield Layer("outliers", "rings", f"Outliers ({count:,})", palette.OUTLIER, outliers)

    def _curves(self) -> Iterator[Layer]:
        prefix = "derivative " if self.nu else ""
        name, curve = component_name(self.fit).title() or "Spline", self.curve
        band = self.band_label if curve.band else ""
        yield Layer(self._key, "curve", name, palette.FIT, curve, band, moves=True)
        if not self.nu and (trend := self.trend):
            yield Layer("trend", "curve", "Trend", palette.TREND, trend, moves=True)
        if under := self.under:
            yield Layer("baseline", "line", "Baseline", palette.BASELINE, under)
        if edges := self.prediction:
            yield Layer("prediction", "lines", "95% prediction", palette.PREDICTION, edges, moves=True)
        beyond: dict[str, Any] = {"moves": True, "in_view": False}
        if draws := self.draws:
            yield Layer(f"{prefix}draws", "lines", "Draws", palette.DRAW, draws, opacity=0.45, **beyond)
        if slopes := self.slopes:
            for sign, way, style in (1, "rising", palette.RISING), (-1, "falling", palette.FALLING):
                if (own := slopes.with_sign(sign)).signs.size:
                    yield Layer(prefix + way, "stretches", way.title(), style, own, **beyond)
        if truth := self.truth:
            yield Layer("true derivative" if self.nu else "truth", "line", "Truth", palette.TRUTH, truth)

    @property
    def residual_layers(self) -> tuple[Layer, ...]:
        frame = self._frame
        marked, residuals = frame.sorted(self.fit.outliers), frame.sorted(self.fit.residuals)
        outliers = frame.cloud(self.dataset.x[marked], residuals[marked]) if marked.any() else None
        return tuple(self._cloud("residuals", "Residuals", self.residuals, outliers))

    @property
    def points(self) -> Series:
        """The curve holds regressors at their means, so these do too. Other points outlast a change of λ."""
        return self._part(_points, self.fit if _has_regressors(self.fit) else None)

    @property
    def row_heights(self) -> Array:
        """The y at which each row of the dataset would be drawn."""
        return _heights(self._frame, self.fit)

    @property
    def curve(self) -> Series:
        return self._part(_curve, self.fit, self.nu, self.shown.simultaneous)

    @property
    def bare_curve(self) -> Series:
        """Without the band, which costs more than the curve."""
        return self._part(_bare_curve, self.fit, self.nu)

    @property
    def under(self) -> Series | None:
        drawn = self.baseline is not None and not self.subtract and not self.nu
        return self._part(_under, self.baseline) if drawn else None

    @property
    def without_season(self) -> "Picture":
        """The same picture of the trend, if the fit has a season."""
        return replace(self, fit=as_fit(self.fit.trend)) if self.fit.has_season else self

    @property
    def trend(self) -> Series | None:
        return self.without_season.curve if self.fit.has_season and not component_name(self.fit) else None

    @property
    def season(self) -> Series | None:
        """One cycle, on the axis of `Cycle`."""
        return self._part(_season, self.fit, self.shown.simultaneous) if self.fit.has_season else None

    @property
    def truth(self) -> Series | None:
        return None if component_name(self.fit) else self._part(_truth, self.nu)

    @property
    def prediction(self) -> Bundle | None:
        return self._part(_prediction, self.fit) if self.shown.prediction and not self.nu else None

    @property
    def draws(self) -> Bundle | None:
        wanted = self.shown.draws and self.nu < max(self.fit.m, 1)
        return self._part(_draws, self.fit, self.nu, self.shown.draws) if wanted else None

    @property
    def slopes(self) -> Stretches | None:
        wanted = self.shown.shade_slope and self.fit.m > 1 and self.nu < 2
        return self._part(_slopes, self.fit, self.shown.simultaneous) if wanted else None

    @property
    def residuals(self) -> Series:
        return self._part(_residuals, self.fit)

    @property
    def widths(self) -> Series:
        """The smoothing width along x. It is empty at λ = 0 and ∞, which no logarithmic axis holds."""
        return self._part(_widths, self.fit)

    @property
    def band_label(self) -> str:
        return "95% simultaneous" if self.shown.simultaneous else "95% band"

    @property
    def y_label(self) -> str:
        longest = 20 if self._frame.floor is None else 10
        label = self.dataset.derivative_label(self.nu, longest) if self.nu else self.dataset.y_label
        if self.nu and component_name(self.fit) and not self.dataset.names.derivative(self.nu):
            label = f"Trend’s {label}"
        return label if self._frame.floor is None else f"{label} − baseline"

    @property
    def title(self) -> str:
        if not self.nu:
            return "Fit"
        if own := self.dataset.names.derivative(self.nu):
            return own
        name = self.dataset.scales.derivative_name(self.nu)
        if component_name(self.fit):
            return f"Trend’s {name.lower() or ('slope' if self.nu == 1 else 'derivative')}"
        return name or "Derivative"


@dataclass(frozen=True)
class _Frame:
    """What every part depends on. Its windows are in the units of `dataset.x`."""

    dataset: Dataset
    medium: Medium
    zoom: Window | None
    floor: Fit | None = None

    def above(self, x: Array, y: Array, nu: int = 0) -> Array:
        """Less the baseline, if that is subtracted."""
        return y if self.floor is None else y - self.floor(x, nu)

    def shown_y(self, x: Array, y: Array) -> Array:
        return self.dataset.scales.shown_y(self.above(x, y))

    @property
    def zoomed(self) -> Window | None:
        if self.zoom is None:
            return None
        low, high = self.dataset.from_axis(np.array(self.zoom))
        return float(low), float(high)

    @property
    def window(self) -> Window:
        return _visible(self.dataset.domain, self.zoomed)

    def place(self, x: Array) -> Array:
        return self.medium.place(self.dataset, x)

    def sorted(self, values: np.ndarray) -> np.ndarray:
        """One of the fit's arrays, in the order of `dataset.x`."""
        return values[self.dataset.rows] if isinstance(self.dataset, GivenData) else values

    def cloud(self, x: Array, y: Array, window: Window | None = None, fill: int | None = None) -> Series:
        kept = thin(x, y, window or self.window, self.medium.strips, fill or self.medium.fill)
        return Series(self.place(x[kept]), y[kept])

    def line(self, x: Array, y: Array, nu: int = 0, band: tuple[Array, Array] | None = None) -> Series:
        x, rows = drawn_line(self.dataset, x, self.above(x, np.array([y, *(band or ())]), nu), nu)
        return Series(self.place(x), rows[0], band and (rows[1], rows[2]))

    def lines(self, x: Array, ys: Array, nu: int = 0) -> Bundle:
        scales, ys = self.dataset.scales, self.dataset.blanked(x, self.above(x, ys, nu))
        return Bundle(self.place(x), ys if nu else cut_at_wraps(scales, scales.shown_y(ys)))

    def even(self, count: int) -> Array:
        # Past the end points a high order flies off, and would take the y axis with it.
        x = np.linspace(*_visible((self.dataset.x[0], self.dataset.x[-1]), self.window), count)
        return with_gap_ends(self.dataset, x)

    def grid(self, fit: Fit) -> Array:
        """Over the data, and on to any point beyond them that the curve passes through."""
        return self.extended(self._over_data(fit), plan_of(fit))

    def extended(self, x: Array, plan: Plan) -> Array:
        if not plan.methods.through:
            return x
        first, last = self.dataset.x[[0, -1]]
        places = _through_points(plan)[0]
        ends = _visible((min(first, places.min()), max(last, places.max())), self.zoomed)
        further = np.linspace(*ends, self.medium.columns)
        return np.union1d(x, further[(further < first) | (further > last)])

    def _over_data(self, fit: Fit) -> Array:
        rows, columns = self.dataset.x, self.medium.columns
        is_even = not fit.adaptive and (not fit.has_season or component_name(fit))
        if rows.size > columns and fit.df <= columns / 8 and is_even:
            return self.even(columns)
        # An even grid alone would cut the corners of a rough fit, and miss the points it passes through.
        return np.union1d(self.even(columns), rows[thin(rows, self.sorted(fit.fitted), self.window, columns)])


def _dots_layer(dataset: Dataset, key: str, name: str, cloud: Series) -> Layer:
    drawn, n = cloud.y.size, dataset.x.size
    return Layer(
        key, "dots", name + (f" ({drawn:,} of {n:,} drawn)" if drawn < n else ""), palette.DATA, cloud
    )


def _left_out_layer(dataset: Dataset, marks: Series, remark: str = "") -> Layer:
    label = f"Left out ({dataset.excluded[0].size:,}){remark}"
    return Layer("left out", "marks", label, palette.LEFT_OUT, marks, in_view=False)


def unfitted_layers(dataset: Dataset, medium: Medium, zoom: Window | None = None) -> tuple[Layer, ...]:
    """What can be drawn before there is a fit: the rows, and then any that are left out."""
    frame = _Frame(dataset, medium, zoom)
    dots = _dots_layer(dataset, "points", "Data", _points(frame, None))
    return (dots, _left_out_layer(dataset, _excluded(frame))) if dataset.excluded[0].size else (dots,)


def drawn_line(dataset: Dataset, x: Array, rows: Array, nu: int = 0) -> tuple[Array, Array]:
    """A curve of the fit and any edges of its band, as rows, in the user's y and with their breaks."""
    scales, rows = dataset.scales, dataset.blanked(x, rows)
    if nu:
        return x, rows
    return wrapped_line(scales, x, rows) if scales.turn else (x, scales.shown_y(rows))


def screen_line(dataset: Dataset, x: Array, y: Array, nu: int = 0) -> Series:
    """Values of the fit at the ascending `x` of the fit, as the page draws them."""
    return _Frame(dataset, SCREEN, None).line(x, y, nu)


def even_grid(dataset: Dataset, zoom: Window | None, plan: Plan | None = None) -> Array:
    """Where a smooth curve is drawn on the page, in the units of `dataset.x`.

    With the fit's `plan`, it goes on to the points that the curve passes through.
    """
    frame = _Frame(dataset, SCREEN, zoom)
    x = frame.even(SCREEN.columns)
    return x if plan is None else frame.extended(x, plan)


def drawn_domain(dataset: Dataset, fit: Fit) -> Window:
    """The domain, and the points beyond it that the curve passes through, such as an origin."""
    x = [*dataset.domain, *_through_points(plan_of(fit))[0].tolist()]
    return min(x), max(x)


def _visible(domain: Window, zoom: Window | None) -> Window:
    """The part of the domain in view, or all of it when the view has left the data."""
    if zoom is None:
        return domain
    low, high = max(domain[0], zoom[0]), min(domain[1], zoom[1])
    return (low, high) if low < high else domain


def _as_given(fit: Fit, x: Array) -> np.ndarray:
    """A fit of time stamps is called with stamps."""
    return rows_of(fit).clock.restore(x)


def _has_regressors(fit: Fit) -> bool:
    basis = plan_of(fit).basis
    return basis is not None and not all(basis.functions)


def _heights(frame: _Frame, fit: Fit | None) -> Array:
    x, y = frame.dataset.x, frame.dataset.y
    if fit is not None and _has_regressors(fit):
        y = fit(_as_given(fit, x)) + frame.sorted(fit.residuals)
    return frame.shown_y(x, y)


def _points(frame: _Frame, fit: Fit | None) -> Series:
    return frame.cloud(frame.dataset.x, _heights(frame, fit))


def _excluded(frame: _Frame) -> Series:
    x, y = frame.dataset.excluded
    if not x.size:
        return Series(x, y)
    order = np.argsort(x)
    return frame.cloud(x[order], frame.shown_y(x[order], y[order]), frame.zoomed or (x.min(), x.max()))


def _overlaid(frame: _Frame, overlay: Overlay, nu: int) -> Series:
    dataset, scales = frame.dataset, frame.dataset.scales
    values = overlay.at(dataset)
    known = np.isfinite(values if nu else scales.fitted_y(values))
    x, values = dataset.x[known], values[known]
    kept = thin(x, values, frame.window, frame.medium.strips, frame.medium.fill)
    x, values = x[kept], frame.above(x[kept], values[kept], nu)
    if scales.turn and not nu:
        values = cut_at_wraps(scales, scales.shown_y(values))
    crossing = np.flatnonzero(np.diff(np.searchsorted(dataset.gaps[:, 0], x))) + 1
    return Series(frame.place(np.insert(x, crossing, x[crossing])), np.insert(values, crossing, np.nan))


def _residuals(frame: _Frame, fit: Fit) -> Series:
    return frame.cloud(frame.dataset.x, frame.sorted(fit.residuals), fill=frame.medium.residual_fill)


def _outliers(frame: _Frame, fit: Fit) -> Series:
    marked = frame.sorted(fit.outliers)
    return frame.cloud(frame.dataset.x[marked], _heights(frame, fit)[marked])


def _through_points(plan: Plan) -> tuple[Array, Array]:
    data, points = plan.data, plan.methods.through
    x = np.array([data.clock.numbers("through", x) for x, _ in points])
    y = np.array([in_unit("through", y, data.y_unit) for _, y in points])
    return x, y


def _through(frame: _Frame, fit: Fit) -> Series:
    x, y = _through_points(plan_of(fit))
    return Series(frame.place(x), frame.shown_y(x, y))


def _under(frame: _Frame, baseline: Fit) -> Series:
    x = frame.even(frame.medium.columns)
    return frame.line(x, baseline(x))


def _bare_curve(frame: _Frame, fit: Fit, nu: int) -> Series:
    x = frame.grid(fit)
    return frame.line(x, fit(_as_given(fit, x), nu), nu)


def _curve(frame: _Frame, fit: Fit, nu: int, simultaneous: bool) -> Series:
    x = frame.grid(fit)
    at = _as_given(fit, x)
    if not fit.has_band(nu):
        return frame.line(x, fit(at, nu), nu)
    low, high = fit.band(at, nu, simultaneous=simultaneous)
    # The middle of the band saves a second evaluation, unless the band is so wide that it rounds the curve.
    with np.errstate(invalid="ignore"):
        middle = low / 2 + high / 2
        precise = (high - low).max() < 1e3 * np.abs(middle).max()
    return frame.line(x, middle if precise and fit.shape is None else fit(at, nu), nu, (low, high))


def _season(frame: _Frame, fit: Fit, simultaneous: bool) -> Series:
    cycle, shown, count = Cycle(frame.dataset, fit), frame.dataset.scales.continuous_y, frame.medium.strips
    at = _as_given(fit, cycle.x(count))
    low, high = fit.season.band(at, simultaneous=simultaneous)
    band = (shown(low), shown(high)) if fit.has_band() else None
    return Series(np.linspace(*cycle.ends, count), shown(fit.season(at)), band)


def _widths(frame: _Frame, fit: Fit) -> Series:
    rows, columns = frame.dataset.x, frame.medium.columns
    # In every gap too: at a jump, the width dips in one alone.
    x = np.union1d(even := frame.even(columns), rows[:-1] / 2 + rows[1:] / 2)
    widths = fit.width_at(_as_given(fit, x))
    kept = thin(x, widths, (even[0], even[-1]), columns)
    kept = kept[(widths[kept] > 0) & (widths[kept] < np.inf)]
    return Series(frame.place(x[kept]), frame.dataset.blanked(x[kept], widths[kept]))


def _prediction(frame: _Frame, fit: Fit) -> Bundle:
    x = frame.grid(fit)
    return frame.lines(x, np.array(fit.prediction_interval(_as_given(fit, x))))


def _draws(frame: _Frame, fit: Fit, nu: int, count: int) -> Bundle:
    # On an even grid, so that the same random numbers fall at the same x while λ moves.
    x = frame.even(frame.medium.columns // 2)
    return frame.lines(x, fit.draws(_as_given(fit, x), count, nu), nu)


def _slopes(frame: _Frame, fit: Fit, simultaneous: bool) -> Stretches:
    x = frame.grid(fit)
    low, high = frame.above(x, np.array(fit.band(_as_given(fit, x), 1, simultaneous=simultaneous)), 1)
    signs = ((low > 0).astype(int) - (high < 0)) * ~frame.dataset.is_blank(x)
    edges = frame.place(np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]]))
    cuts = np.concatenate([[0], np.flatnonzero(np.diff(signs)) + 1, [x.size]])
    credible = signs[cuts[:-1]] != 0
    return Stretches(edges[cuts[:-1]][credible], edges[cuts[1:]][credible], signs[cuts[:-1]][credible])


def _truth(frame: _Frame, nu: int) -> Series | None:
    if frame.dataset.truth is None:
        return None
    x = np.linspace(*frame.window, frame.medium.columns)
    return Series(frame.place(x), frame.above(x, frame.dataset.truth(x, nu), nu))
