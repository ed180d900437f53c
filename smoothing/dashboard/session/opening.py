"""From a file's bytes to what the lab can adopt: a table with its columns, saved work, or a covariance.

Nothing here changes any state, so it can run on a worker's thread.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from smoothing.analysis.model import Model
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session import site_choices
from smoothing.dashboard.session.migrations import migrate
from smoothing.dashboard.session.saved_work import Work, is_saved_work, read_work
from smoothing.dashboard.session.settings import FILE, SURFACE, Settings, afresh
from smoothing.data.covariance import Covariance, read_covariance
from smoothing.data.selection import Selection
from smoothing.data.site_columns import guess_site_columns
from smoothing.data.sources import ExampleSource, FileSource
from smoothing.data.uploads import ReadingOptions, Refusal, Upload, labelled
from smoothing.errors import InputError, logged
from smoothing.solver import Smoother

TableValues = dict[str, Any]  # a value for each setting of `Scope.TABLE`
Reading = tuple[Upload, TableValues] | Refusal | Work | Covariance


def validated(work: Work) -> Work:
    """`work` with a value for every setting. Raises ValueError if it gives no data that can be fitted."""
    trial = Settings.checked(work.values)
    if (table := trial.table(work.upload)) is not None and not trial.y_column:
        x, trial.y_column = table.table.guess_axes()
        trial.x_column = work.values.get("x_column", x)
    if table is not None:
        migrate(trial, table)
    snapshot = trial.snapshot(work.upload, work.covariance)
    if isinstance(snapshot.source, FileSource):
        _check(snapshot.source, trial.m if trial.sets_order else 1)
    if snapshot.model != Model(trial.m):
        snapshot.model.arguments(snapshot.source.load())
    if trial.section == SURFACE and trial.surface_source == FILE:
        site_choices.site_source(trial, work.upload).load()
    return replace(work, values=trial.values())


def open_covariance(name: str, content: bytes, source: ExampleSource | FileSource) -> Reading:
    try:
        covariance = read_covariance(name, content)
        Model(noise="matrix", covariance=covariance).prepare(source.load())
    except InputError as error:
        raise InputError(f"Could not use {name}: {error}") from error
    return covariance


def open_upload(name: str, content: bytes, for_surface: bool) -> Reading:
    if not is_saved_work(content):
        return open_table(name, content, ReadingOptions(), for_surface)
    try:
        return validated(read_work(content))
    except InputError as error:
        raise InputError(f"Could not open the saved work {name}: {error}") from error


def _check(source: FileSource, m: int = 1) -> None:
    dataset = source.load()
    if dataset.x.size == 1:
        raise InputError("There is only one row of numbers, and a curve needs at least 2 points.")
    Smoother(dataset.x, dataset.y, m, weights=dataset.weights)  # refuses data that this order cannot fit


def first_choice(upload: Upload | None) -> TableValues:
    choice = afresh(Scope.TABLE)
    if upload is not None:
        choice["x_column"], choice["y_column"] = upload.table.guess_axes()
    return choice


def _carried_choice(upload: Upload, earlier: Upload, choice: TableValues) -> TableValues:
    """What still holds of `choice` when the same file is read in another way."""
    if upload.table.dialect.sheet != earlier.table.dialect.sheet:
        raise InputError("Another sheet is another table.")
    moved = upload.options.cells != earlier.options.cells
    turned = (upload.table.dialect.series_in == "rows") != (earlier.table.dialect.series_in == "rows")
    if turned or (moved and not upload.table.dialect.header_row):
        raise InputError("The same names now stand for other columns.")
    x, y = choice["x_column"], choice["y_column"]
    if moved or len(upload.frame) != len(earlier.frame):
        choice = choice | afresh(Scope.SERIES) | {"excluded": []}
    # Older saved work holds as dates what is now read as durations.
    is_alike = upload.frame.attrs == earlier.frame.attrs
    only_blanked = is_alike and upload.options.missing != earlier.options.missing
    if x in upload.frame and not (only_blanked or upload.frame[x].equals(earlier.frame.get(x))):
        choice = choice | afresh(Scope.X)
    if y in upload.frame and not (only_blanked or upload.frame[y].equals(earlier.frame.get(y))):
        choice = choice | {"assumed_noise": None}
    source = Settings(source=FILE, **choice).snapshot(upload).source
    assert isinstance(source, FileSource)
    _check(source)
    return choice


def open_table(
    name: str,
    content: bytes,
    options: ReadingOptions,
    for_surface: bool,
    sheets: tuple[str, ...] = (),
    earlier: tuple[Upload, TableValues] | None = None,
) -> Reading:
    try:
        upload = Upload.read(name, content, options)
        sheets, choice = upload.table.sheets, None
        if for_surface:
            guess_site_columns(upload.frame)
        if earlier is not None:
            with suppress(ValueError):  # the columns that were chosen are gone
                choice = _carried_choice(upload, *earlier)
        if choice is None:
            choice = first_choice(upload)
            _check(FileSource(upload, Selection(choice["x_column"], choice["y_column"])))
    except Exception as error:
        return Refusal(name, content, options, labelled(logged(error)), sheets)
    return upload, choice
