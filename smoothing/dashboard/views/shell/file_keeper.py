"""Keeps the upload in the visitor's own browser, and brings it back after a reload."""

import json
from collections.abc import Callable
from typing import Any

import param

from smoothing.dashboard.session import keeping
from smoothing.dashboard.session.links import Link, omitted_from
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.setting_values import to_plain
from smoothing.dashboard.session.starting import Start
from smoothing.dashboard.views.widgets.file_picker import FilePicker
from smoothing.dashboard.views.widgets.theme import asset
from smoothing.data.covariance import Covariance
from smoothing.data.uploads import Upload


class FileKeeper(FilePicker):
    """The file's key is in the tab's entry of the browser's history, which no link or other tab has."""

    at_risk = param.Boolean(False, doc="Whether leaving would lose a file, so that the browser asks first.")
    omitted = param.String("", doc="The settings that are too long for the address, as JSON.")

    _esm = "\n".join(
        [
            f"const KEPT_DAYS = {keeping.KEPT_DAYS}, KEPT_FILES = {keeping.KEPT_FILES}",
            asset("file_keeper.js"),
        ]
    )

    def __init__(
        self,
        session: Session,
        link: Link,
        served: Work | None,
        tell: Callable[[str], None],
        on_reopened: Callable[[], None],
    ) -> None:
        super().__init__(self._reopen, self._refuse, margin=0, width=0, height=0)
        self._session, self._link, self._served = session, link, served
        self._tell, self._on_reopened = tell, on_reopened
        self._held = self._own(session.upload, session.covariance)  # what the browser has, or is being given
        self._version, self._kept_omitted = 0, ""
        self._packer = session.worker(self._hand_over, lambda _: self._set("failed"))
        self._opener = session.worker(self._adopt, self._refuse)
        session.param.watch(self._keep, ["upload", "covariance"])
        session.param.watch(self._forget, "forget_files")

    def follow_address(self, query: str) -> None:
        values = {name: getattr(self._session.settings, name) for name in omitted_from(query)}
        self.omitted = json.dumps(to_plain(values)) if values else ""

    def _own(self, upload: Upload | None, covariance: Covariance | None) -> Work:
        """The files, less those that the server gives to every visitor."""
        if self._served is None or upload is not self._served.upload:
            return Work(upload, {}, covariance)
        return Work(None, {}, None if covariance is self._served.covariance else covariance)

    def _set(self, state: str) -> None:
        self._session.kept = state
        self.at_risk = state in ("keeping", "large", "failed")

    def _let_go(self, action: str) -> None:
        self._version += 1
        self._packer.stop()
        self._opener.stop()
        self._send_msg({"action": action})

    def _keep(self, *_: object) -> None:
        files = self._own(self._session.upload, self._session.covariance)
        if files.upload is self._held.upload and files.covariance is self._held.covariance:
            return
        self._held = files
        self._let_go("release")
        if files.upload is None and files.covariance is None:
            self._set("")
        elif keeping.is_small(files):
            self._set("keeping")
            self._packer.submit_call(write_work, files)
        else:
            self._set("large")

    def _hand_over(self, content: bytes, latest: bool) -> None:
        if latest:
            self._send_msg({"action": "keep", "content": content, "version": self._version})

    def _forget(self, *_: object) -> None:
        self._let_go("forget")
        self._set("forgotten")

    def _handle_msg(self, data: dict[str, Any]) -> None:
        if "stored" not in data:
            self._kept_omitted = str(data.get("omitted", self._kept_omitted))
            super()._handle_msg(data)
        elif data["version"] == self._version:
            self._set("kept" if data["stored"] else "failed")

    def _reopen(self, _: str, content: bytes) -> None:
        if not self._version:  # or the visitor has chosen another file meanwhile
            self._opener.submit_call(keeping.reopen, content, self._link, self._kept_omitted, self._served)

    def _adopt(self, start: Start, latest: bool) -> None:
        if not latest:
            return
        self._held = self._own(start.work.upload, start.work.covariance)
        self._session.open_work(start.work)
        self._set("kept")
        self._tell(start.message)
        self._on_reopened()

    def _refuse(self, reason: str) -> None:
        self._tell(f"The file that this browser kept could not be opened. {reason} Upload it again.")
