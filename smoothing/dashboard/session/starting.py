"""What a new visitor starts with: the server's file, if it has one, and the link that they followed."""

from dataclasses import dataclass, replace
from pathlib import Path

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session.links import Link
from smoothing.dashboard.session.opening import validated
from smoothing.dashboard.session.saved_work import Work, is_saved_work, read_work
from smoothing.dashboard.session.setting_values import Values, quoted
from smoothing.dashboard.session.settings import FILE, SURFACE, Settings, settings_of
from smoothing.data.reading import limits
from smoothing.data.uploads import Upload
from smoothing.errors import InputError

# The settings that are in one table's units, or name its parts.
_TIED_TO_DATA = ("source", "surface_source", *settings_of(Scope.TABLE | Scope.SITES))


@dataclass(frozen=True)
class Start:
    """`awaiting_file` holds the settings of a link that was made on a file, until that file comes."""

    work: Work
    message: str = ""
    awaiting_file: Values | None = None


def open_file(path: Path) -> Work:
    """A table or saved work, checked and ready to show."""
    try:
        limits.enforce(path.stat().st_size, limits.MAX_BYTES, "bytes")
        content = path.read_bytes()
        if is_saved_work(content):
            return validated(read_work(content))
        return validated(Work(Upload.read(path.name, content), {"source": FILE}))
    except OSError as error:
        raise InputError(f"Could not open {path}: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"Could not use {path.name}: {error}") from error


def start_from(link: Link, served: Work | None = None) -> Start:
    upload, values = None if served is None else served.upload, link.values
    if served is not None and not values:
        return Start(served, link.message)
    if served is not None and "source" not in values:
        values = served.values | values  # a link that the page writes here always names its source
    if FILE in (values.get("source"), values.get("surface_source")) and upload is None:
        general = {name: value for name, value in values.items() if name not in _TIED_TO_DATA}
        smoothed = values.get("surface_z" if values.get("section") == SURFACE else "y_column")
        column = f" (with the column {quoted(smoothed)})" if smoothed else ""
        absent = (
            f"This address holds settings for a file{column}, but the file is not in it. "
            "To carry on, upload that file again, or the work that was saved from it."
        )
        return Start(validated(Work(None, general)), f"{absent} {link.message}".strip(), values)
    work, faults = _usable_part(Work(upload, values, served.covariance if served else None))
    return Start(work, Link(link.values, link.faults + faults).message)


def _usable_part(asked: Work) -> tuple[Work, tuple[str, ...]]:
    """Settings can each be in bounds and still not suit the table, as a column that it lacks."""
    values = asked.values
    try:
        return _settled_link(asked, values), ()
    except ValueError:
        kept, faults = {"source": values.get("source", Settings.source), "m": 1}, []
    work = _settled_link(asked, kept)
    # The penalty comes last, since it needs its period or time constant.
    for name, value in sorted(({"m": Settings.m} | values).items(), key=lambda item: item[0] == "penalty"):
        try:
            work = _settled_link(asked, kept | {name: value})
            kept[name] = value
        except InputError as error:
            faults.append(f"{name} does not suit these data ({str(error).rstrip('.')})")
    return work, tuple(faults)


def _settled_link(asked: Work, values: Values) -> Work:
    """A link that names only the y column gets the usual guess for x."""
    table = Settings(source=values.get("source", Settings.source)).table(asked.upload)
    if table is not None and "x_column" not in values:
        values = values | {"x_column": table.table.guess_axes()[0]}
    return validated(replace(asked, values=values))
