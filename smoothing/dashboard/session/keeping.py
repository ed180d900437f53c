"""The upload as the visitor's browser keeps it for a reload: saved work, less the settings."""

from dataclasses import replace

from smoothing.dashboard.session.links import Link
from smoothing.dashboard.session.opening import validated
from smoothing.dashboard.session.saved_work import Work, read_work
from smoothing.dashboard.session.setting_values import Values, from_plain, parse_json
from smoothing.dashboard.session.starting import Start, start_from
from smoothing.errors import InputError

KEPT_MEGABYTES = 10
KEPT_DAYS = 7
KEPT_FILES = 10


def is_small(files: Work) -> bool:
    size = len(files.upload.content) if files.upload else 0
    size += files.covariance.matrix.nbytes if files.covariance else 0
    return size <= KEPT_MEGABYTES * 10**6


def reopen(content: bytes, link: Link, omitted: str, served: Work | None) -> Start:
    """The kept files under the address's settings. `omitted` is JSON, of those too long for an address."""
    files = read_work(content)
    if files.upload is None and served is not None:
        files = replace(files, upload=served.upload)
    if omitted:
        link = Link(link.values | _read_values(omitted))
    start = start_from(link, files)
    return replace(start, work=validated(start.work))


def _read_values(text: str) -> Values:
    record = parse_json(text)
    if not isinstance(record, dict):
        raise InputError("Its settings are damaged.")
    return {name: from_plain(name, plain) for name, plain in record.items()}
