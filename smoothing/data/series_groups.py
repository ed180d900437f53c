"""A table's many series: several y columns, the groups of a long table, or the sweeps of x."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from smoothing.data.angles import unwrapped
from smoothing.data.columns import numbers, x_columns, y_columns
from smoothing.data.dataset import Dataset
from smoothing.data.failed_series import failed_series
from smoothing.data.names import Names
from smoothing.data.provenance import Provenance
from smoothing.data.reading.deferred import pd
from smoothing.data.selection import Selection, select
from smoothing.errors import InputError, explain
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.runtime.progress import counted

MOST_SERIES = 20_000
LEAST_ROWS = 5  # of a typical series that is offered
TURN = 0.1  # of its range, which x must go back by to start a sweep
ROWS_JUDGED, COLUMNS_JUDGED = 100_000, 30
JUMP = 2.5  # times y's usual step within a series, which its step from one series to another must exceed
LEAST_PHASES = 7  # so many groups that come strictly in turn are seldom sites
_CYCLE_NAME = re.compile(r"(?<![a-z])(hour|(week)?day|week(end)?|month|quarter|qtr|season)(?![a-z])", re.I)
INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True)
class Grouping:
    """What makes a series: each y of `columns` (or the selection's own), each value of `by`, each sweep."""

    columns: tuple[str, ...] = ()
    by: str | None = None
    sweeps: bool = False


@dataclass(frozen=True, eq=False)
class SeriesSet:
    """Each series' rows, or the reason that it has none, in the file's order. All share one time axis."""

    outcomes: Mapping[str, Dataset | str]
    y_label: str
    notes: tuple[str, ...] = ()
    losses: Mapping[str, str] = field(default_factory=dict)  # a note for each series that lost rows

    @property
    def datasets(self) -> dict[str, Dataset]:
        return {name: each for name, each in self.outcomes.items() if not isinstance(each, str)}

    @property
    def provenance(self) -> Provenance:
        parts = [dataset.provenance for dataset in self.datasets.values()]
        doubts = dict.fromkeys(doubt for part in parts for doubt in part.doubts)
        return Provenance(tuple(doubts), parts[0].read_with if parts else ())

    def named(self, names: Names) -> SeriesSet:
        """Under the user's names, of which y's stands for all the series."""
        if names == Names():
            return self
        named = {key: replace(each, y_label=self.y_label).named(names) for key, each in self.datasets.items()}
        return replace(self, outcomes={**self.outcomes, **named}, y_label=next(iter(named.values())).y_label)


def _x_numbers(frame: pd.DataFrame, x: str | None) -> Array:
    if x is None:
        return np.arange(float(len(frame)))
    if x in x_columns(frame) and frame[x].dtype.kind in "Mm":
        return (frame[x] - frame[x].min()).dt.total_seconds().to_numpy(float, na_value=np.nan)
    return numbers(frame, x)


def sweep_numbers(x: Array) -> Indices:
    """Each row's sweep, from 0. A sweep ends with the row at which x turns, or from which it jumps back."""
    known = np.flatnonzero(np.isfinite(x))
    starts, values = np.zeros(len(x), dtype=np.intp), x[known]
    if known.size < 3:
        return starts
    moves = np.flatnonzero(np.diff(values))
    turns = moves[1:][np.diff(np.sign(np.diff(values)[moves])) != 0]
    least, ends = TURN * np.ptp(values), [0]
    direction, extreme = 0, 0
    for at in [*turns.tolist(), len(values) - 1]:
        change = values[at] - values[extreme]
        if change * direction > 0:
            extreme = at
        elif abs(change) > least:
            ends += [extreme] if direction else []
            direction, extreme = (1 if change > 0 else -1), at
    # A single step is a jump back to the start, and no sweep of its own.
    cuts = np.array(ends)
    starts[known[cuts[1:][np.diff(np.searchsorted(moves, cuts)) > 1] + 1]] = 1
    return starts.cumsum()


def plain_label(text: str) -> str:
    """One spelling for labels that look alike: single plain spaces, and accents joined to their letters."""
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", text)).split())


def factorize_labels(column: pd.Series) -> tuple[Indices, pd.Index]:
    """As `pd.factorize`, but labels that look alike are one, and a blank one is missing."""
    codes, values = pd.factorize(column)
    if column.dtype.kind != "O" or not len(values):
        return codes, values
    plain = [plain_label(value) or None if isinstance(value, str) else value for value in values]
    merged, values = pd.factorize(pd.Index(plain, dtype=object))
    return np.where(codes < 0, -1, merged[codes]), values


def _groups(frame: pd.DataFrame, by: str | None) -> tuple[Indices, list[str]]:
    """Each row's group, or -1, and the groups' names."""
    if by is None:
        return np.zeros(len(frame), dtype=np.intp), [""]
    if by not in frame.columns:
        raise InputError(f"The column “{by}” does not exist. Choose from: {', '.join(frame.columns[:12])}.")
    codes, values = factorize_labels(frame[by])
    if not len(values):
        raise InputError(f"The column “{by}” is empty, so it names no series.")
    is_float = values.dtype.kind == "f"
    return codes, [text.removesuffix(".0") if is_float else text for text in map(str, values.astype(str))]


def _members(codes: Indices, count: int) -> list[Indices]:
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.searchsorted(codes[order], np.arange(count)))[1:]


def _swept(x: Array, codes: Indices, names: list[str]) -> tuple[Indices, list[str]]:
    swept, labels = np.full(len(codes), -1), list[str]()
    for name, rows in zip(names, _members(codes, len(names)), strict=True):
        sweeps = sweep_numbers(x[rows])
        swept[rows] = len(labels) + sweeps
        labels += [f"{name}, sweep {k}" if name else f"Sweep {k}" for k in range(1, sweeps[-1] + 2)]
    return swept, labels


def _part(whole: Dataset, at: Indices, left_out: tuple[Array, Array]) -> Dataset | str:
    if not at.size:
        return "No row is left to fit."
    assert whole.rows is not None
    x, read = whole.x[at], whole.read and (whole.read[0][at], whole.read[1][at])
    turn = whole.scales.turn
    return replace(
        whole,
        x=x,
        y=unwrapped(read[1], turn) if turn and read else whole.y[at],
        read=read,
        domain=(float(x[0]), float(x[-1])),
        weights=None if whole.weights is None else whole.weights[at],
        rows=whole.rows[at],
        excluded=left_out,
        covariates={name: values[at] for name, values in whole.covariates.items()},
        notes=(),
    )


def _column_series(
    name: str, frame: pd.DataFrame, selection: Selection, codes: Indices, count: int
) -> tuple[list[Dataset | str], tuple[str, ...]]:
    frame = frame[list(dict.fromkeys(selection.columns))]
    infinite = np.isinf(numbers(frame, selection.y)) & (count > 1)
    infinite &= ~np.isin(np.arange(len(frame)), selection.excluded)
    if infinite.any():  # which fails its own group alone
        frame = frame.copy()
        frame[selection.y] = frame[selection.y].mask(infinite)
    try:
        whole = select(name, frame, selection)
    except ValueError as error:
        return [explain(error)] * count, ()
    assert whole.rows is not None
    parts = [_part(whole, at, (whole.x[:0], whole.y[:0])) for at in _members(codes[whole.rows], count)]
    for row in np.flatnonzero(infinite & (codes >= 0))[::-1]:
        parts[codes[row]] = f"“{selection.y}” is infinite in data row {row + 1:,}."
    return parts, whole.notes


def split_series(name: str, frame: pd.DataFrame, selection: Selection, grouping: Grouping) -> SeriesSet:
    """Raises ValueError for a wrong choice of columns, or if no series has any rows."""
    columns, usable = list(dict.fromkeys(grouping.columns or [selection.y])), set(y_columns(frame))
    failed = failed_series(frame) if len(columns) > 1 and not usable.issuperset(columns) else {}
    needed = [name for name in columns if name not in failed]
    for column in (*needed, selection.weights, *selection.covariates):
        if column is not None and column not in usable:
            numbers(frame, column)  # says what is wrong with it
    if grouping.by is not None and grouping.by in (selection.x, *columns):
        raise InputError(f"“{grouping.by}” is x or y, so it cannot also name the series.")
    x, (codes, labels) = _x_numbers(frame, selection.x), _groups(frame, grouping.by)
    if grouping.sweeps:
        codes, labels = _swept(x, codes, labels)
    if (count := len(columns) * len(labels)) > MOST_SERIES:
        raise InputError(f"That makes {count:,} series, and the most is {MOST_SERIES:,}. Choose fewer.")
    unnamed = np.count_nonzero(codes < 0)
    notes = [f"Rows left out for a missing “{grouping.by}”: {unnamed:,}."] if unnamed else []
    outcomes: dict[str, Dataset | str] = {}
    losses, sizes = {}, np.bincount(codes[codes >= 0], minlength=len(labels))
    for column in counted("Reading the series", columns):
        parts: Sequence[Dataset | str]
        if column in failed:
            parts, own = [failed[column]] * len(labels), tuple[str, ...]()
        else:
            parts, own = _column_series(name, frame, replace(selection, y=column), codes, len(labels))
        notes += [f"{column}: {note}" if len(columns) > 1 else note for note in own]
        for label, part, size in zip(labels, parts, sizes, strict=True):
            title = f"{column}, {label}" if label and len(columns) > 1 else label or column
            while title in outcomes:
                title += "′"
            outcomes[title] = part
            if not isinstance(part, str) and len(part.x) < size:
                reasons = own if len(labels) == 1 else ()
                losses[title] = " ".join((f"Fitted {len(part.x):,} of {size:,} rows.", *reasons))
    if all(isinstance(each, str) for each in outcomes.values()):
        raise InputError(next(iter(outcomes.values())))
    units = {_unit(column) for column in columns}
    y_label = columns[0] if len(columns) == 1 else f"y {units.pop() if len(units) == 1 else ''}".strip()
    return SeriesSet(outcomes, y_label, tuple(notes), losses)


def long_by(frame: pd.DataFrame, selection: Selection) -> str | None:
    """The column that tells a long table's series apart: x comes again, but seldom within a group.

    Series that were read at different x are known by y, which jumps from one to another.
    """
    frame = frame.iloc[:ROWS_JUDGED]
    x = _x_numbers(frame, selection.x)
    known = np.flatnonzero(np.isfinite(x))
    if known.size < 2 * LEAST_ROWS:
        return None
    places, distinct = pd.factorize(x[known])
    y, order = numbers(frame, selection.y)[known], np.argsort(x[known], kind="stable")
    order, jumping = order[np.isfinite(y[order])], None
    used = selection.columns
    others = sorted((c for c in frame.columns if c not in used), key=lambda c: frame[c].dtype.kind != "O")
    for column in others[:COLUMNS_JUDGED]:
        codes, values = factorize_labels(frame[column].iloc[known])
        if not 2 <= len(values) <= known.size / LEAST_ROWS or (codes < 0).mean() > 0.1:
            continue
        pairs = len(pd.unique(codes * len(distinct) + places))
        is_stacked = np.count_nonzero(np.diff(codes)) < len(values)
        if pairs < 0.95 * known.size:
            continue
        is_label = is_stacked or frame[column].dtype.kind != "f" or len(values) < 50
        x_restarts = is_stacked and _spans(x[known], codes).sum() > 1.5 * np.ptp(x[known])
        if x_restarts or (is_label and pairs >= 1.5 * len(distinct)):
            return str(column)
        named = order[codes[order] >= 0]
        if jumping is None and not _CYCLE_NAME.search(str(column)) and _jumps_between(codes[named], y[named]):
            jumping = str(column)
    return jumping


def _spans(x: Array, codes: Indices) -> Array:
    groups = pd.Series(x).groupby(codes)
    return (groups.max() - groups.min()).to_numpy(float)


def _jumps_between(codes: Indices, y: Array) -> bool:
    """Whether rows, in the order of x, go to and fro between groups that each have their own curve."""
    switches = np.flatnonzero(np.diff(codes))
    groups = [y[rows] for rows in _members(codes, codes.max(initial=0) + 1) if rows.size > 1]
    if len(groups) < 2 or np.median([len(group) for group in groups]) < LEAST_ROWS:
        return False
    if switches.size < 2 * len(groups):  # the stages of one series
        return False
    visits = codes[switches]
    if len(groups) >= LEAST_PHASES and (visits[len(groups) :] == visits[: -len(groups)]).mean() > 0.8:
        return False  # the phases of a cycle, such as the days of the week
    step = np.mean([np.abs(np.diff(group)).mean() for group in groups])
    ranges = np.array(sorted((group.min(), group.max()) for group in groups))
    gaps = ranges[1:, 0] - ranges[:-1, 1]
    if gaps.min() >= 0 and np.median(gaps) < step / 3:  # classes of y, such as low and high, which abut
        return False
    return bool(np.median(np.abs(np.diff(y)[switches])) > JUMP * step)


def sweep_count(frame: pd.DataFrame, x: str | None) -> int:
    """How many sweeps x makes. It is 1 if x never turns back, and also if it is in no order."""
    values = _x_numbers(frame, x)
    values = values[np.isfinite(values)]
    if values.size < 2 * LEAST_ROWS:
        return 1
    travelled, span = np.abs(np.diff(values)).sum(), np.ptp(values)
    if not (1 + TURN) * span < travelled < span * values.size / LEAST_ROWS:
        return 1
    sweeps = sweep_numbers(values)
    if not sweeps[-1] or np.median(np.bincount(sweeps)) < LEAST_ROWS:
        return 1
    if np.median(_spans(values, sweeps)) < span / 2:  # it wanders, as the longitudes of stations do
        return 1
    return int(sweeps[-1]) + 1


def _unit(name: str) -> str:
    return found[0] if (found := re.search(r"[(\[][^()\[\]]*[)\]]$", name)) else ""


def other_y_columns(frame: pd.DataFrame, selection: Selection, by: str | None = None) -> list[str]:
    """Every column of numbers that has no other part in the fit, and those that should have held numbers."""
    used = (selection.x, selection.weights, by, *selection.covariates)
    series = {*y_columns(frame), *failed_series(frame)}
    return [name for name in frame.columns if name in series and name not in used]


def pooling_note(frame: pd.DataFrame, selection: Selection, remedies: tuple[str, str] = ("", "")) -> str:
    """What to say when rows that look like several series are fitted as one curve, or nothing."""
    if (by := long_by(frame, selection)) is not None:
        count = len(factorize_labels(frame[by])[1])
        return f"The column “{by}” tells {count:,} series apart, which are fitted here as one.{remedies[0]}"
    if (sweeps := sweep_count(frame, selection.x)) > 1:
        return f"“{selection.x}” makes {sweeps:,} sweeps, which are fitted here as one.{remedies[1]}"
    return ""
