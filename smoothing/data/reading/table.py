"""What reading a file gives."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, field

from smoothing.data.formats import first_few
from smoothing.data.provenance import DOUBTS, READ_WITH
from smoothing.data.reading.axes import guess_axes, is_monotonic
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError

ROWS, COLUMNS = "rows", "columns"


@dataclass(frozen=True)
class Dialect:
    """How the file was read. Each field is a keyword of `read_table`."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    date_order: str | None = None
    sheet: str | None = None
    cells: str | None = None
    series_in: str | None = None
    swap_axes: bool = False


@dataclass(frozen=True)
class Ambiguity:
    """A choice the file leaves open. `read_table(source, **{option: value})` settles it."""

    option: str
    chosen: str
    alternatives: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class Sentinel:
    """A number that probably stands for "no value". `read_table(source, missing=[value])` blanks it."""

    column: str
    value: float
    count: int

    @property
    def message(self) -> str:
        return (
            f"Column {quoted(self.column)} holds {self.value:.10g} in {counted(self.count, 'row')}, which "
            "probably means no value. It is kept as a number until you mark it as missing."
        )


@dataclass
class Findings:
    """What the stages of reading have to tell, gathered as they run."""

    notes: list[str] = field(default_factory=list)
    ambiguities: list[Ambiguity] = field(default_factory=list)
    decimal: str = "."
    date_order: str | None = None
    zones: dict[str, str] = field(default_factory=dict)  # of the columns of times that state one
    tables: tuple[str, ...] = ()  # the names of a text's several tables
    table: str | None = None  # the one that was read

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def adopt(self, trial: Findings) -> None:
        """Take over what a trial reading found, now that it has succeeded."""
        self.decimal = trial.decimal
        self.notes += trial.notes
        self.ambiguities += trial.ambiguities
        self.tables, self.table = trial.tables, trial.table

    def doubt(self, ambiguity: Ambiguity) -> None:
        self.notes.append(ambiguity.message)
        if all(known.option != ambiguity.option for known in self.ambiguities):
            self.ambiguities.append(ambiguity)


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A file's table. `notes` says in sentences all that was assumed or left out."""

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    dialect: Dialect = Dialect()
    ambiguities: tuple[Ambiguity, ...] = ()
    sentinels: tuple[Sentinel, ...] = ()
    sheets: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """The frame goes on to the exports without its table."""
        doubts: list[tuple[str | None, str]] = [(None, doubt.message) for doubt in self.ambiguities]
        doubts += [(sentinel.column, sentinel.message) for sentinel in self.sentinels]
        if doubts:
            self.frame.attrs[DOUBTS] = doubts
        if self.dialect.cells or self.dialect.series_in == ROWS or self.dialect.swap_axes:
            options = asdict(self.dialect).items()
            self.frame.attrs[READ_WITH] = {name: v for name, v in options if v is not None and v is not False}

    def guess_axes(self) -> tuple[str | None, str]:
        """Guess which columns are x and y.

        Returns
        -------
        x, y : str
            Their names. An x of None means the row number.

        Examples
        --------
        >>> table = smoothing.read_table(b"time;level\\n0;1,5\\n1;2,5\\n2;2,0\\n")
        >>> table.guess_axes()
        ('time', 'level')
        """
        x, y = guess_axes(self.frame)
        if self.dialect.series_in == ROWS and x is not None and _is_one_of_many(self.frame, x):
            first, *rest = (name for name in self.frame if self.frame[name].dtype.kind in "fi")
            x, y = (None, first) if _is_one_of_many(self.frame, first) else (first, rest[0])
        if not self.dialect.swap_axes:
            return x, y
        if x is None or self.frame[x].dtype.kind not in "fi":
            what = "the row number" if x is None else f"the times in {quoted(x)}"
            raise InputError(f"swap_axes: x is {what}, which cannot be y.")
        return y, x

    def __repr__(self) -> str:
        names = first_few([name[:40] for name in self.frame.columns], 6)
        return f"Table({len(self.frame):,} rows; columns {names}; {len(self.notes)} notes)"


def _is_one_of_many(frame: pd.DataFrame, name: str) -> bool:
    """Whether a column that was a row is a series like the others, so that the file has no x."""
    column = frame[name].dropna()
    if column.dtype.kind not in "fi" or name == "x":
        return False
    steps = column.diff().dropna()
    if steps.max() - steps.min() <= 0.1 * abs(steps.mean()):
        return False
    peers = frame.columns[1:] if frame.shape[1] > 2 and name != frame.columns[0] else frame.columns
    forms = {re.sub(r"^[A-Z]{1,2}(?=\d)|\d+", "9", other) for other in peers}
    if len(forms) == 1 and not name.startswith("column "):
        return True
    return frame.shape[1] > 3 and not is_monotonic(column)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def quoted(text: str) -> str:
    """A piece of the file, short enough for a sentence."""
    return f'"{text[:40]}..."' if len(text) > 43 else f'"{text}"'
