"""What the visitor has chosen, as plain parameters, and an immutable snapshot of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import param

from smoothing.dashboard.datasets import ExampleSource, FileSource
from smoothing.dashboard.uploads import Upload, sample_upload
from smoothing.data.dataset import TIME_UNITS, WEIGHT_KINDS, Selection
from smoothing.data.examples import EXAMPLES, SPACINGS
from smoothing.data.samples import SAMPLES
from smoothing.solver import RULES

FILE = "file"
MANUAL = "manual"
# The settings that mean something for one table only.
TABLE_SETTINGS = ("x_column", "y_column", "weights_column", "weights_are", "x_range", "excluded", "time_unit")


@dataclass(frozen=True)
class Snapshot:
    """Everything that a scene depends on. The fields mean what they do in `Settings`."""

    source: ExampleSource | FileSource
    m: int
    rule: str
    lam: float
    lam_order: int
    sigma: float | None
    derivative: int
    slope_error: bool
    window: tuple[float, float] | None


class Settings(param.Parameterized):
    """The visitor's choices. No result is ever stored here. A parameter's doc is its control's help.

    Every value is a number, text, None or a list of numbers; `lam` may be infinite. `x_range` and `window`
    are in plot coordinates (see `Dataset.to_axis`).
    """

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
        objects=list(SPACINGS), doc="Whether x is evenly spaced or drawn at random."
    )
    # The page opens on a typical draw: GCV's inefficiency on it is the median for Example II, 1.06.
    seed = param.Integer(2, bounds=(0, 2**32 - 1), doc="The same seed always gives the same draw.")

    x_column = param.String(None, allow_None=True, doc="The column along the horizontal axis.")
    y_column = param.String("", doc="The column to smooth.")
    weights_column = param.String(None, allow_None=True, doc="A column that says how far to trust each row.")
    weights_are: param.Selector[str] = param.Selector(
        objects=list(WEIGHT_KINDS),
        doc="Weights are inverse variances, and uncertainties standard deviations.",
    )
    x_range = param.Range(None, doc="Fit only the rows with x in this range.")
    excluded = param.List(
        [], item_type=int, doc="The table's rows that were left out by hand, counted from 0."
    )
    time_unit: param.Selector[str | None] = param.Selector(
        default=None, objects=[None, *TIME_UNITS], doc="The unit of time that derivatives are given in."
    )
    assumed_noise = param.Number(
        None,
        bounds=(0, None),
        doc="The noise level that R̂ and S = σ² assume, at first estimated from the data without any λ.",
    )

    m = param.Integer(2, bounds=(1, 6), doc="The derivative whose size is penalised: 2 gives a cubic spline.")
    rule: param.Selector[str] = param.Selector(
        objects=[*RULES, MANUAL], doc="How λ is chosen: R̂ and S = σ² need the noise level, the others do not."
    )
    lam = param.Number(
        1e-6, bounds=(0, None), doc="A larger λ gives a smoother curve, with fewer degrees of freedom (df)."
    )
    lam_order = param.Integer(2, bounds=(1, 6), doc="The m at which `lam` was set; another m keeps its df.")

    derivative = param.Integer(1, bounds=(1, 5), doc="Which derivative of the fit to draw.")
    slope_error = param.Boolean(False, doc="Also draw the true mean squared error of the first derivative.")
    window = param.Range(None, doc="The range of x that is zoomed to, or None for all of it.")

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> "Settings":
        """Settings from values that came from outside, with defaults for the rest."""
        settings = cls()
        for name, value in values.items():
            if name not in settings.values():
                raise ValueError(f"There is no setting named “{name}”.")
            try:
                setattr(settings, name, _plain(settings.param[name], value))
            except (TypeError, ValueError, OverflowError):
                raise ValueError(f"The setting “{name}” cannot be {value!r:.60}.") from None
        return settings

    def values(self) -> dict[str, Any]:
        return {name: value for name, value in self.param.values().items() if name != "name"}

    def table(self, upload: Upload | None) -> Upload | None:
        """The table that `source` names, if it names one."""
        if self.source in SAMPLES:
            return sample_upload(self.source)
        return upload if self.source == FILE else None

    def selection(self) -> Selection:
        return Selection(
            x=self.x_column,
            y=self.y_column,
            weights=self.weights_column,
            weights_are=self.weights_are,
            x_range=self.x_range,
            excluded=tuple(self.excluded),
            time_unit=self.time_unit,
        )

    def set_lam(self, lam: float) -> None:
        """Take λ out of the rule's hands."""
        self.param.update(rule=MANUAL, lam=lam, lam_order=self.m)

    def snapshot(self, upload: Upload | None) -> Snapshot:
        source: ExampleSource | FileSource
        sigma: float | None
        if self.source in EXAMPLES:
            source, sigma = (
                ExampleSource(self.source, self.n, self.noise, self.seed, self.spacing),
                self.noise,
            )
        elif (table := self.table(upload)) is None:
            raise ValueError("There is no file yet: upload one first.")
        else:
            source, sigma = FileSource(table, self.selection()), self.assumed_noise
        return Snapshot(
            source=source,
            m=self.m,
            rule=self.rule,
            lam=self.lam,
            lam_order=self.lam_order,
            sigma=sigma,
            derivative=self.derivative,
            slope_error=self.slope_error,
            window=self.window,
        )


def _plain(parameter: param.Parameter, value: Any) -> Any:
    """`value` as `parameter` holds it. Refuses what param lets by: NaN, functions, True as a number."""
    items = value if isinstance(value, list | tuple) else [value]
    for item in items:
        if callable(item) or isinstance(item, bool) != isinstance(parameter, param.Boolean):
            raise TypeError
        if (
            isinstance(item, float)
            and not math.isfinite(item)
            and (parameter.name, item) != ("lam", math.inf)
        ):
            raise ValueError
    if not isinstance(value, list | tuple):
        return value
    if isinstance(parameter, param.Range):
        low, high = map(float, value)
        if low >= high:
            raise ValueError
        return low, high
    return list(value)
