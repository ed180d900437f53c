"""Which points are left out by hand: those of one series, and whole rows, which every column loses."""

from collections.abc import Iterable

from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.series_source import SeriesSource
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import Settings


def of_column(settings: Settings) -> set[int]:
    return set(settings.excluded_in.get(settings.y_column, ()))


def has_own(settings: Settings, scene: Scene | None) -> bool:
    """Whether the series in view has lost points that the other columns keep."""
    is_part = settings.series is not None and settings.grouping() is not None
    return bool(of_column(settings) and (not is_part or (scene and scene.dataset.excluded[0].size)))


def add(settings: Settings, rows: Iterable[int]) -> None:
    settings.excluded_in = _with_column(settings, of_column(settings) | set(rows))


def put_back(session: Session) -> None:
    """The own points of the series in view. Only if it has none, the rows that every column has lost."""
    settings = session.settings
    if rows := _of_series(session):
        settings.excluded_in = _with_column(settings, of_column(settings) - rows)
    else:
        settings.excluded = []


def extend_to_every_column(session: Session) -> None:
    settings, rows = session.settings, _of_series(session)
    settings.param.update(
        excluded=sorted({*settings.excluded, *rows}),
        excluded_in=_with_column(settings, of_column(settings) - rows),
    )


def _of_series(session: Session) -> set[int]:
    rows, table = of_column(session.settings), session.table
    source = table and session.settings.file_source(table)
    return rows & source.rows() if rows and isinstance(source, SeriesSource) else rows


def _with_column(settings: Settings, rows: set[int]) -> dict[str, list[int]]:
    columns = settings.excluded_in | {settings.y_column: sorted(rows)}
    return {name: each for name, each in columns.items() if each}
