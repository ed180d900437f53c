"""Undo and redo, for the settings and the files that they belong to."""

from dataclasses import replace

import param

from smoothing.dashboard.session.saved_work import Work
from smoothing.dashboard.session.session import Session

MOST_STEPS = 200
MOST_FILES = 3  # the steps keep their uploads and matrices in the server's memory
# Looking elsewhere is no step. Undo goes to the section and lesson of the change, so that it is seen.
_NO_STEP = ("section", "lesson", "present")


class History(param.Parameterized):
    """All that changes between two calls of `end_step` is one step, be it a drag, a sweep or a suggestion."""

    can_undo = param.Boolean(False)
    can_redo = param.Boolean(False)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._travelling = session, False
        self.clear()
        session.settings.param.watch(self._record, list(self._now.values))
        session.param.watch(self._record, ["upload", "covariance"])

    def clear(self) -> None:
        """Start from what the session holds now."""
        session = self._session
        self._now = Work(session.upload, session.settings.values(), session.covariance)
        self._earlier: list[Work] = []
        self._later: list[Work] = []
        self._in_step = False
        self._announce()

    def end_step(self) -> None:
        if self._in_step and _same(self._earlier[-1], self._now):  # a drag that came back to its start
            self._earlier.pop()
            self._announce()
        self._in_step = False

    def undo(self) -> None:
        self._travel(self._earlier, self._later)

    def redo(self) -> None:
        self._travel(self._later, self._earlier)

    def _record(self, *events: param.parameterized.Event) -> None:
        session = self._session
        if self._travelling:
            return
        changed = {e.name: getattr(e.obj, e.name) for e in events if e.obj is session.settings}
        before = self._now
        self._now = Work(session.upload, before.values | changed, session.covariance)
        if not self._in_step and not _same(before, self._now):
            self._in_step = True
            self._earlier.append(_in_section(before, session.settings.section))
            self._later.clear()
            self._drop_oldest()
            self._announce()

    def _travel(self, source: list[Work], target: list[Work]) -> None:
        self.end_step()
        if not source:
            return
        work = source.pop()
        target.append(_in_section(self._now, work.values["section"]))
        self._now, self._travelling = work, True
        try:
            self._session.go_back(
                replace(work, values=work.values | {"present": self._session.settings.present})
            )
        finally:
            self._travelling = False
        self._announce()

    def _drop_oldest(self) -> None:
        del self._earlier[:-MOST_STEPS]
        while len({(id(work.upload), id(work.covariance)) for work in self._earlier}) > MOST_FILES:
            del self._earlier[0]

    def _announce(self) -> None:
        self.param.update(can_undo=bool(self._earlier), can_redo=bool(self._later))


def _in_section(work: Work, section: str) -> Work:
    return replace(work, values=work.values | {"section": section})


def _same(one: Work, other: Work) -> bool:
    return (
        one.upload is other.upload
        and one.covariance is other.covariance
        and all(value == other.values[name] for name, value in one.values.items() if name not in _NO_STEP)
    )
