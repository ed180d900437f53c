"""Notices when the rows that are fitted as one curve look like several series."""

from dataclasses import dataclass

from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.series_source import SeriesSource
from smoothing.dashboard.session.settings import BY_GROUP, BY_SWEEPS
from smoothing.data.series_groups import long_by, pooling_note
from smoothing.data.sources import FileSource


@dataclass(frozen=True)
class Offer:
    """`way` and `column` are the settings `series_by` and `group_column` that would tell the series apart."""

    message: str
    way: str
    column: str | None


def series_finder(lab: Lab) -> Follower:
    """Its result is an `Offer`, or None."""
    return Follower(lab, _offer, lambda scene: scene.snapshot.source.subject, follows_fit=False)


def _offer(scene: Scene, _: object) -> Offer | None:
    source = scene.snapshot.source
    if not isinstance(source, FileSource) or isinstance(source, SeriesSource):
        return None
    if not (message := pooling_note(source.upload.frame, source.selection)):
        return None
    column = long_by(source.upload.frame, source.selection)
    return Offer(message, BY_SWEEPS if column is None else BY_GROUP, column)
