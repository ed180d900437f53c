"""What the visitor has chosen, as plain parameters, and an immutable snapshot of it."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import param

from smoothing.analysis.figure_sizes import LETTERS_HELP, SIZE_HELP, SIZES, USUAL_SIZE
from smoothing.analysis.measure_options import MEASURES, TABLES, Measures
from smoothing.analysis.model import Model
from smoothing.analysis.options import OPTIONS, SETTINGS, Kind
from smoothing.analysis.overlay import Overlay
from smoothing.analysis.picture import Shown
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.lessons import LESSONS
from smoothing.dashboard.session.parameters import (
    SCOPES,
    RowsByColumn,
    belonging_to,
    checked_value,
    option_parameter,
)
from smoothing.dashboard.session.series_source import SeriesSource
from smoothing.data.covariance import Covariance
from smoothing.data.examples import EXAMPLES, SPACINGS
from smoothing.data.names import COORDINATE_UNIT_HELP, DERIVATIVE_HELP, NAME_HELP, AxisName, Names, SiteNames
from smoothing.data.row_filter import WEIGHT_KINDS
from smoothing.data.samples import SAMPLES, SURFACE_SAMPLES
from smoothing.data.scale_names import X_SCALES, Y_SCALES
from smoothing.data.selection import Selection
from smoothing.data.series_groups import Grouping
from smoothing.data.sources import ExampleSource, FileSource
from smoothing.data.time_axis import TIME_UNITS
from smoothing.data.uploads import Upload, sample_upload
from smoothing.errors import InputError
from smoothing.solver import RULES
from smoothing.solver.surface.smoother import METHODS

FILE = "file"
MANUAL = "manual"
NO_FILE = "There is no file yet: upload one first."
MEASURE_TABS = tuple(TABLES)  # these open the Measure card
TABS = (
    "residuals",
    "autocorrelation",
    "quantiles",
    *MEASURE_TABS,
    "orders",
    "width",
    "sigma",
    "scales",
)
CURVE, COMPARE, SURFACE, LEARN = "curve", "compare", "surface", "learn"
SECTIONS = (CURVE, COMPARE, SURFACE, LEARN)
BY_COLUMNS, BY_GROUP, BY_SWEEPS = "columns", "group", "sweeps"
HILLS = "hills"
SITE_COLUMNS = ("surface_x", "surface_y", "surface_z", "surface_weights")
SITE_NAMES = {axis: (f"surface_{axis}_name", f"surface_{axis}_unit") for axis in "xyz"}
SITE_NAME_SETTINGS = tuple(name for pair in SITE_NAMES.values() for name in pair)
Y_NAMES = ("y_name", "y_unit", "derivative_names")


@dataclass(frozen=True)
class Snapshot:
    """Everything that a scene depends on. The fields mean what they do in `Settings`."""

    source: ExampleSource | FileSource
    model: Model
    rule: str
    lam: float
    lam_order: int
    sigma: float | None
    shown: Shown
    slope_error: bool
    window: tuple[float, float] | None
    tab: str
    measures: Measures
    names: Names = field(default_factory=Names)

    def only_moves_lam_of(self, earlier: "Snapshot") -> bool:
        return self == replace(earlier, rule=MANUAL, lam=self.lam, lam_order=self.model.m)


class Settings(param.Parameterized):
    """The visitor's choices. No result is ever stored here. A parameter's doc is its control's help.

    Each belongs to a `Scope`, from which follows what a new file, a new column or Compare keeps.
    Every value is a number, text, None, or a list or dict of those; `lam` may be infinite. `x_range`,
    `window` and `steps` are in plot coordinates (see `Dataset.to_axis`).
    """

    with belonging_to(Scope.PAGE, vars()):
        section: param.Selector[str] = param.Selector(
            objects=list(SECTIONS), doc="The part of the page in view."
        )
        lesson: param.Selector[str | None] = param.Selector(
            default=None, objects=[None, *LESSONS], doc="The lesson that Learn shows. See `lessons.UNNAMED`."
        )
        controls = param.String("", doc="The lesson's controls that were moved, such as n:200,sigma:0.3.")
        present = param.Boolean(False, doc="Large plots and few controls, for a projector.")
        figure_size: param.Selector[str] = param.Selector(
            default=USUAL_SIZE, objects=list(SIZES), doc=SIZE_HELP
        )
        panel_letters = param.Boolean(False, doc=LETTERS_HELP)
        figure_panels = param.List(
            ["fit", "derivative", "season"], item_type=str, doc="The panels of the curve's figure."
        )

    with belonging_to(Scope.SOURCE, vars()):
        source: param.Selector[str] = param.Selector(
            default="II",
            objects=[*EXAMPLES, *SAMPLES, FILE],
            doc="A test function with a known truth, real data, or your own file.",
        )
        n = param.Integer(50, bounds=(10, 1_000_000), doc="How many points to draw from the test function.")
        noise = param.Number(
            0.1, bounds=(0, None), doc="The standard deviation of the noise, which scales one fixed draw."
        )
        spacing: param.Selector[str] = param.Selector(
            objects=list(SPACINGS), doc="Whether x is evenly spaced, drawn at random or in clusters."
        )
        # The page opens on a typical draw: GCV's inefficiency on it is the median for Example II, 1.06.
        seed = param.Integer(2, bounds=(0, 2**32 - 1), doc="The same seed always gives the same draw.")
        correlation = param.Number(
            0.0, bounds=(0, 0.99), doc="The correlation of the noise at neighbouring points."
        )
        outlier_share = param.Number(0.0, bounds=(0, 0.3), doc="The share of points that are moved by 10σ.")

    with belonging_to(Scope.FILE, vars()):
        x_column = param.String(None, allow_None=True, doc="The column along the horizontal axis.")
        y_column = param.String("", doc="The column to smooth.")
        weights_column = param.String(
            None, allow_None=True, doc="A column with each row's weight or uncertainty."
        )
        weights_are: param.Selector[str] = param.Selector(
            objects=list(WEIGHT_KINDS),
            doc="Weights are inverse variances, and uncertainties standard deviations.",
        )
        excluded = param.List(
            [], item_type=int, doc="The rows that are left out of every column, counted from 0."
        )
        overlay = param.String(
            None, allow_None=True, doc="Another column, drawn over the fit on the same axes."
        )
        overlay_derivative = param.String(
            None, allow_None=True, doc="Another column, drawn over the derivative, such as a measured rate."
        )
        series_by: param.Selector[str] = param.Selector(
            objects=[BY_COLUMNS, BY_GROUP, BY_SWEEPS],
            doc="A series for each y column, each value of a column, or each run of x in one direction.",
        )
        series_columns = param.List(None, item_type=str, doc="The y columns to compare, or else all of them.")
        group_column = param.String(None, allow_None=True, doc="The column that names each row's series.")
        series = param.String(None, allow_None=True, doc="The one group or sweep that the Curve view fits.")
        series_pair = param.List(
            [], item_type=str, doc="Two series, whose difference is drawn with its band."
        )

    with belonging_to(Scope.X, vars()):
        x_range = param.Range(None, doc="Fit only the rows with x in this range.")
        time_unit: param.Selector[str | None] = param.Selector(
            default=None, objects=[None, *TIME_UNITS], doc="The unit of time that derivatives are given in."
        )
        x_scale: param.Selector[str] = param.Selector(
            objects=list(X_SCALES), doc="On a log scale every decade of x is smoothed alike."
        )
        longest_gap = param.Number(
            None,
            bounds=(0, None),
            inclusive_bounds=(False, True),
            doc="Draw and export no curve between two points that are further apart than this.",
        )

        grid_from = param.Number(None, doc="Where an exported grid starts. Empty: where the plot does.")
        grid_to = param.Number(None, doc="Where an exported grid ends. Empty: where the plot does.")
        window = param.Range(None, doc="The range of x that is zoomed to, or None for all of it.")
        x_name = param.String(None, allow_None=True, doc=NAME_HELP["x_name"])
        x_unit = param.String(None, allow_None=True, doc=NAME_HELP["x_unit"])

    with belonging_to(Scope.Y, vars()):
        y_scale: param.Selector[str] = param.Selector(
            objects=list(Y_SCALES),
            doc="A log scale suits noise that grows with y. An angle is unwrapped for the fit.",
        )
        assumed_noise = param.Number(
            None,
            bounds=(0, None),
            doc="The noise level that R̂ and S = σ² assume, at first estimated from the data without any λ.",
        )
        y_name = param.String(None, allow_None=True, doc=NAME_HELP["y_name"])
        y_unit = param.String(None, allow_None=True, doc=NAME_HELP["y_unit"])
        derivative_names = param.List([], item_type=str, doc=DERIVATIVE_HELP)

    with belonging_to(Scope.SERIES, vars()):
        # A row is in one group or sweep, so a column and a row name a point however the series are made.
        excluded_in = RowsByColumn({}, doc="For each y column, the rows that are left out of it alone.")

    with belonging_to(Scope.AMOUNT, vars()):
        rule: param.Selector[str] = param.Selector(
            objects=[*RULES, MANUAL],
            doc="How λ is chosen: R̂ and S = σ² need the noise level, the others do not.",
        )
        lam = param.Number(
            1e-6,
            bounds=(0, None),
            doc="A larger λ gives a smoother curve, with fewer degrees of freedom (df).",
        )
        lam_order = param.Integer(
            2, bounds=(1, 6), doc="The m at which `lam` was set; another m keeps its df."
        )

    vars().update({name: option_parameter(option) for name, option in SETTINGS.items()})
    # The types of those that code reads by name.
    m: int
    auto_order: bool
    penalty: str
    coefficients: list[float]
    stationary: bool
    noise_model: str
    rho: float | None
    average_ties: bool
    adaptive: bool
    varying_noise: bool
    steps: list[float]
    through: list[float]
    season: float | None
    covariates: list[str]

    with belonging_to(Scope.VIEW, vars()):
        simultaneous = param.Boolean(False, doc="Widen the bands until they hold the whole curve at once.")
        prediction = param.Boolean(False, doc="Where 95% of new points would fall.")
        draws = param.Integer(0, bounds=(0, 50), doc="Curves drawn at random from the posterior.")
        shade_slope = param.Boolean(False, doc="Shade where the slope's band is wholly above or below zero.")
        tab: param.Selector[str] = param.Selector(objects=list(TABS), doc="What the lowest card shows.")
        inflections = param.Boolean(
            False, doc="Also list and mark where the slope is at its highest or lowest."
        )
        derivative = param.Integer(1, bounds=(1, 5), doc="Which derivative of the fit to draw.")
        slope_error = param.Boolean(
            False, doc="Also draw the true mean squared error of the first derivative."
        )
        shared_width = param.Boolean(False, doc="Smooth all the series alike, in place of a λ for each.")
        small_multiples = param.Boolean(False, doc="A panel for each series, all on the same scales.")

    vars().update({name: option_parameter(option) for name, option in MEASURES.items()})
    between: list[float]
    read_at: list[float]
    measure_on: str
    crossings: list[float]
    crossing_order: int
    baseline: str
    baseline_width: float | None
    peak_direction: str
    least_prominence: float | None

    with belonging_to(Scope.SURFACE_SOURCE, vars()):
        surface_source: param.Selector[str] = param.Selector(
            objects=[HILLS, *SURFACE_SAMPLES, FILE],
            doc="A test surface with a known truth, real data, or your own file.",
        )
        surface_n = param.Integer(300, bounds=(10, 1_000_000), doc="How many sites to draw, up to 1,000,000.")
        surface_noise = param.Number(0.1, bounds=(0, None), doc=noise.doc)
        surface_seed = param.Integer(0, bounds=(0, 2**32 - 1), doc=seed.doc)

    with belonging_to(Scope.SITES, vars()):
        surface_x = param.String(
            None, allow_None=True, doc="The coordinate across the map, such as longitude."
        )
        surface_y = param.String(
            None, allow_None=True, doc="The coordinate up the map, in the same unit as x."
        )
        surface_z = param.String(None, allow_None=True, doc=y_column.doc)
        surface_weights = param.String(None, allow_None=True, doc=weights_column.doc)
        surface_weights_are: param.Selector[str] = param.Selector(
            objects=list(WEIGHT_KINDS), doc=weights_are.doc
        )
        surface_assumed_noise = param.Number(None, bounds=(0, None), doc=assumed_noise.doc)
        surface_average_ties = param.Boolean(
            False, doc="Fit the mean of the rows at each site, as one reading."
        )
        surface_line = param.List(
            [],
            item_type=float,
            doc="An end of the section, as x and y. A click on a map moves the nearer end.",
        )
        surface_geographic = param.Boolean(
            False, doc="Take x and y as longitude and latitude, smooth alike per km, and give slopes per km."
        )
        surface_window = param.List(
            [], item_type=float, doc="The part of the maps that is zoomed to: left, bottom, right and top."
        )
        surface_x_name = param.String(None, allow_None=True, doc=NAME_HELP["x_name"])
        surface_x_unit = param.String(None, allow_None=True, doc=COORDINATE_UNIT_HELP)
        surface_y_name = param.String(None, allow_None=True, doc=NAME_HELP["y_name"])
        surface_y_unit = param.String(None, allow_None=True, doc=COORDINATE_UNIT_HELP)
        surface_z_name = param.String(None, allow_None=True, doc=NAME_HELP["z_name"])
        surface_z_unit = param.String(None, allow_None=True, doc=NAME_HELP["z_unit"])

    with belonging_to(Scope.SURFACE_VIEW, vars()):
        surface_m = param.Integer(
            2, bounds=(2, 3), doc="The order of the derivatives whose size is penalised."
        )
        surface_method: param.Selector[str] = param.Selector(
            objects=list(METHODS), doc="The exact spline suits a few thousand sites, and the grid any number."
        )
        surface_rule: param.Selector[str] = param.Selector(objects=[*RULES, MANUAL], doc=rule.doc)
        surface_lam = param.Number(
            1e-6,
            bounds=(0, None),
            doc="A larger λ gives a smoother surface, with fewer degrees of freedom (df).",
        )
        surface_map: param.Selector[str] = param.Selector(
            objects=["stderr", "slope"], doc="What the second map shows."
        )

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> "Settings":
        """Settings from values that came from outside, with defaults for the rest."""
        settings = cls()
        for name, value in values.items():
            if name not in settings.values():
                raise InputError(f"There is no setting named “{name}”.")
            try:
                setattr(settings, name, checked_value(settings.param[name], value))
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"The setting “{name}” cannot be {value!r:.60}.") from None
        return settings

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.param if name != "name"}  # param.values is slow

    def held(self, scope: Scope) -> dict[str, Any]:
        return {name: getattr(self, name) for name in settings_of(scope)}

    def table(self, upload: Upload | None) -> Upload | None:
        """The table that `source` names, if it names one."""
        if self.source in SAMPLES:
            return sample_upload(self.source)
        return upload if self.source == FILE else None

    def surface_table(self, upload: Upload | None) -> Upload | None:
        """The table that `surface_source` names, if it names one."""
        if self.surface_source in SURFACE_SAMPLES:
            return sample_upload(self.surface_source)
        return upload if self.surface_source == FILE else None

    def selection(self) -> Selection:
        return Selection(
            x=self.x_column,
            y=self.y_column,
            weights=self.weights_column,
            weights_are=self.weights_are,
            x_range=self.x_range,
            excluded=tuple(self.excluded),
            time_unit=self.time_unit,
            covariates=tuple(self.covariates),
            x_scale=self.x_scale,
            y_scale=self.y_scale,
            longest_gap=self.longest_gap,
            excluded_in=tuple((name, tuple(rows)) for name, rows in self.excluded_in.items()),
        )

    def names(self) -> Names:
        return Names(self.x_name, self.x_unit, self.y_name, self.y_unit, tuple(self.derivative_names))

    def site_names(self) -> SiteNames:
        return tuple(AxisName(getattr(self, name), getattr(self, unit)) for name, unit in SITE_NAMES.values())

    def grouping(self) -> Grouping | None:
        """How the rows of one y column fall into series, if they do."""
        if self.series_by == BY_GROUP and self.group_column is not None:
            return Grouping(by=self.group_column)
        return Grouping(sweeps=True) if self.series_by == BY_SWEEPS else None

    def file_source(self, table: Upload) -> FileSource:
        if self.series is None or (grouping := self.grouping()) is None:
            return FileSource(table, self.selection())
        return SeriesSource(table, self.selection(), grouping, self.series)

    def reads(self, name: str) -> bool:
        """Whether the chosen penalty and noise use this option."""
        return OPTIONS[name].is_read(self.penalty, self.noise_model)

    def model(self, covariance: Covariance | None = None) -> Model:
        held = {
            row.name: getattr(self, name) for name, row in SETTINGS.items() if row.kind is not Kind.COLUMNS
        }
        fields: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in held.items()
        }
        fields["auto_order"] &= self.reads("auto_order")
        return Model(**fields, covariance=covariance if self.reads("covariance") else None)

    @property
    def sets_order(self) -> bool:
        """Whether `m` is the fit's order, and not the penalty's own or an automatic one."""
        return self.reads("m") and not self.model().auto_order

    @property
    def measure_tabs(self) -> tuple[str, ...]:
        """Those that are offered. The sizes of peaks need a linear y."""
        return tuple(
            tab for tab in MEASURE_TABS if tab != "peaks" or self.y_scale == "linear" or tab == self.tab
        )

    def set_lam(self, lam: float) -> None:
        """Take λ out of the rule's hands."""
        self.param.update(rule=MANUAL, lam=lam, lam_order=self.m)

    def without_manual_lam(self, rule: str = "rule") -> dict[str, Any]:
        """The change to this `rule` setting, since a λ set by hand means nothing for other data or models."""
        return {rule: self.param[rule].default} if getattr(self, rule) == MANUAL else {}

    def snapshot(self, upload: Upload | None, covariance: Covariance | None = None) -> Snapshot:
        source: ExampleSource | FileSource
        sigma: float | None
        shown = Shown.of(self)
        if self.source in EXAMPLES:
            draw = self.n, self.noise, self.seed, self.spacing, self.correlation, self.outlier_share
            source, sigma = ExampleSource(self.source, *draw, self.longest_gap), self.noise
        elif (table := self.table(upload)) is None:
            raise InputError(NO_FILE)
        else:
            source, sigma = self.file_source(table), self.assumed_noise
            over = [Overlay.of(table.frame, name) for name in (self.overlay, self.overlay_derivative)]
            shown = replace(shown, overlay=over[0], overlay_derivative=over[1])
        return Snapshot(
            source=source,
            model=self.model(covariance),
            rule=self.rule,
            lam=self.lam,
            lam_order=self.lam_order if self.sets_order else self.m,
            sigma=sigma,
            shown=shown,
            slope_error=self.slope_error,
            window=self.window,
            tab=self.tab,
            names=self.names(),
            measures=Measures.of(self),
        )


def settings_of(scope: Scope) -> tuple[str, ...]:
    """The names of the settings that belong to any part of `scope`."""
    parameters = Settings.param.objects(instance=False)
    return tuple(name for name, each in parameters.items() if each in SCOPES and SCOPES[each] & scope)


def afresh(scope: Scope) -> dict[str, Any]:
    """Those settings at their defaults."""
    return {name: copy(Settings.param[name].default) for name in settings_of(scope)}
