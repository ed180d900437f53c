"""What the Compare section asks for, and what it shows, already cut down to the size of a screen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from smoothing.analysis.comparison import SeriesComparison
from smoothing.analysis.measure_options import Measures
from smoothing.analysis.model import Model
from smoothing.analysis.picture import Series
from smoothing.dashboard.session.settings import Snapshot
from smoothing.dashboard.session.stage import Unfitted
from smoothing.data.dataset import Dataset
from smoothing.data.names import Names
from smoothing.data.series_groups import Grouping
from smoothing.data.sources import FileSource
from smoothing.data.units import shortened

LONGEST_LABEL = 40


@dataclass(frozen=True)
class Problem:
    """All that the fits depend on. `amount` is a rule, or the curve whose λ was set by hand."""

    source: FileSource
    grouping: Grouping
    model: Model
    amount: str | Snapshot
    sigma: float | None
    shared: bool


@dataclass(frozen=True)
class CompareRequest:
    problem: Problem
    derivative: int
    pair: tuple[str, ...]
    names: Names = field(default_factory=Names)
    measures: Measures = field(default_factory=Measures)

    @property
    def without_pair(self) -> "CompareRequest":
        return replace(self, pair=())


@dataclass(frozen=True)
class Row:
    """One series in the summary. `words` are its warnings, or why it has no fit."""

    name: str
    cells: tuple[str, ...]
    words: str
    failed: bool


@dataclass(frozen=True, eq=False)
class UnfittedSeries(Unfitted):
    clouds: Mapping[str, Series]
    dataset: Dataset  # any one of the series', for its axes
    y_label: str


@dataclass(frozen=True, eq=False)
class CompareScene:
    request: CompareRequest
    compared: SeriesComparison
    curves: Mapping[str, Series]
    derivatives: Mapping[str, Series]
    headers: tuple[str, ...]
    rows: tuple[Row, ...]
    summary: str
    notes: tuple[str, ...]
    pair: tuple[str, ...] = ()
    difference: Series | None = None
    difference_row: Row | None = None  # what was measured on it

    @property
    def fitted(self) -> int:
        return len(self.compared.fits)

    @property
    def dataset(self) -> Dataset:
        return self.compared.axes

    @property
    def labels(self) -> tuple[str, str]:
        """Those of the fits' axis and of the derivatives'."""
        fits, slopes = (self.compared.y_label(nu) for nu in (0, self.request.derivative))
        return shortened(fits, LONGEST_LABEL), shortened(slopes, LONGEST_LABEL)
