"""Where the points come from. A source is a hashable recipe, and `load` gives its rows."""

from collections.abc import Hashable
from dataclasses import dataclass

from smoothing.data.dataset import Dataset
from smoothing.data.examples import EXAMPLES, draw
from smoothing.data.selection import Selection, select
from smoothing.data.sites import Sites, SiteSelection, draw_sites, select_sites
from smoothing.data.uploads import Upload


@dataclass(frozen=True)
class ExampleSource:
    name: str
    n: int
    noise: float
    seed: int
    spacing: str
    correlation: float = 0.0
    outliers: float = 0.0
    longest_gap: float | None = None

    @property
    def subject(self) -> Hashable:
        """What is being looked at. Sources with one subject share their axes, and so a zoom."""
        return self.name

    def load(self) -> Dataset:
        example = EXAMPLES[self.name]
        x, y = draw(self.name, self.n, self.noise, self.seed, self.spacing, self.correlation, self.outliers)
        return Dataset(example.label, x, y, example.domain, truth=example, longest_gap=self.longest_gap)


@dataclass(frozen=True)
class FileSource:
    """Columns and rows of the visitor's file, or of a bundled sample."""

    upload: Upload
    selection: Selection

    @property
    def subject(self) -> Hashable:
        chosen = self.selection
        return self.upload, chosen.x, chosen.y, chosen.x_range, chosen.x_scale, chosen.y_scale

    def load(self) -> Dataset:
        return select(self.upload.name, self.upload.frame, self.selection)


@dataclass(frozen=True)
class DrawnSites:
    n: int
    noise: float
    seed: int

    def load(self) -> Sites:
        return draw_sites(self.n, self.noise, self.seed)


@dataclass(frozen=True)
class TableSites:
    upload: Upload
    selection: SiteSelection

    def load(self) -> Sites:
        return select_sites(self.upload.name, self.upload.frame, self.selection)
