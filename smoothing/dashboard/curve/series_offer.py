"""Notices when the rows that are fitted as one curve look like several series."""

from collections.abc import Hashable
from dataclasses import dataclass

import param

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.series_source import SeriesSource
from smoothing.dashboard.session.settings import BY_GROUP, BY_SWEEPS, COMPARE, settings_of
from smoothing.data.series_groups import long_by, pooling_note
from smoothing.data.sources import FileSource
from smoothing.errors import InputError


@dataclass(frozen=True)
class Offer:
    """`way` and `column` are the settings `series_by` and `group_column` that would tell the series apart."""

    message: str
    way: str
    column: str | None


class SeriesFinder(param.Parameterized):
    """Follows the settings, not the scene, so an offer neither waits for a fit nor outlives its table."""

    offer = param.ClassSelector(class_=Offer)

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab, self._session = lab, lab.session
        self._subject: Hashable = None
        self._looking = self._accepted = False
        self._worker = lab.session.worker(self._keep, lambda _: self._keep((self._subject, None), True))
        lab.settings.param.watch(self._follow, ["source", "section", *settings_of(Scope.TABLE)])
        lab.session.param.watch(self._follow, ["replacing", "arriving"])
        lab.session.param.watch(lambda _: setattr(self, "_accepted", False), "work_opened")
        self._follow()

    def accept(self) -> None:
        """Compare the series. A press may cross with a new file, and then it holds for that file too."""
        self._accepted = True
        self._split()

    def _follow(self, *_: object) -> None:
        if self._session.replacing:
            return
        self._accepted &= self._lab.settings.section == COMPARE
        source = self._pooled_source()
        if (subject := source and source.subject) != self._subject:
            self._subject, self._looking, self.offer = subject, source is not None, None
            if source is not None:
                self._worker.submit_call(_look_at, source)
        if not (self._looking or self._session.arriving):
            self._split()

    def _pooled_source(self) -> FileSource | None:
        try:
            source = self._lab.request().source
        except InputError:  # which the lab reports
            return None
        return source if isinstance(source, FileSource) and not isinstance(source, SeriesSource) else None

    def _keep(self, outcome: tuple[Hashable, Offer | None], _latest: bool) -> None:
        if outcome[0] == self._subject:
            self._looking, self.offer = False, outcome[1]
            self._split()

    def _split(self) -> None:
        if not self._accepted:
            return
        self._accepted = False  # first, since changing the settings leads back here
        if self.offer is not None:
            self._lab.choose_series(self.offer.way, self.offer.column)
        self._lab.settings.section = COMPARE
        self._accepted = self._looking or self._session.arriving


def _look_at(source: FileSource) -> tuple[Hashable, Offer | None]:
    frame, offer = source.upload.frame, None
    if message := pooling_note(frame, source.selection):
        column = long_by(frame, source.selection)
        offer = Offer(message, BY_SWEEPS if column is None else BY_GROUP, column)
    return source.subject, offer
