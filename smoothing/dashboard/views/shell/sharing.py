"""The header's ways to keep work and pass it on: undo, a link and a saved file. It carries every download."""

from functools import partial
from typing import Any

import panel as pn
import param

from smoothing.dashboard.session.downloads import Downloads, File, file_name
from smoothing.dashboard.session.history import History
from smoothing.dashboard.session.links import Link, omitted_from, write_link
from smoothing.dashboard.session.opening import validated
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.session.settings import FILE
from smoothing.dashboard.session.stage import Stage
from smoothing.dashboard.session.starting import Start
from smoothing.dashboard.views.shell.file_keeper import FileKeeper
from smoothing.dashboard.views.shell.history_buttons import HistoryButtons
from smoothing.dashboard.views.shell.link_button import LinkButton
from smoothing.dashboard.views.widgets.downloader import Downloader
from smoothing.dashboard.views.widgets.header_button import HeaderButton
from smoothing.dashboard.views.widgets.notice import Notice
from smoothing.dashboard.views.widgets.pause import AfterPause
from smoothing.data.uploads import Upload
from smoothing.errors import logged


class Sharing:
    def __init__(self, curve: Stage[Any, Any], start: Start, link: Link, served: Work | None) -> None:
        """`start` came from `link` and from `served`, the server's own file, which a bare address means."""
        session, history = curve.session, History(curve.session)
        self._session, self._awaiting_file = session, start.awaiting_file
        self._name_source = served is not None
        self._linked: Upload | None = None  # the file that a link's settings were last applied to
        self._notice, downloader = Notice(self._stop_files), Downloader()
        self._all_downloads: list[Downloads] = []
        self._notice.tell(start.message)
        self._link = LinkButton(self._copy)
        self._deliver = downloader.send
        self.downloads = self.downloads_for(curve)
        save = HeaderButton(
            self._save,
            label="Save work",
            description="Download your data and settings as one file. Upload it to carry on.",
        )
        self._keeper = FileKeeper(session, link, served, self._notice.tell, history.clear)
        unseen = self._keeper, downloader, self._notice
        self.items = [pn.HSpacer(), HistoryButtons(history), self._link, save, *unseen]

        show_address = AfterPause(self._show_address, session.post, eager=True)
        session.settings.param.watch(show_address, list(session.settings.param), precedence=1)
        session.param.watch(self._apply_waiting_link, "upload")
        session.param.watch(self._drop_waiting_link, "work_opened")

    def downloads_for(self, stage: Stage[Any, Any]) -> Downloads:
        """Downloads that are made from this stage's scenes."""
        downloads = Downloads(stage, self._deliver, self._notice.tell)
        downloads.param.watch(self._show_progress, "activity")
        self._all_downloads.append(downloads)
        return downloads

    def _query(self) -> str:
        return write_link(self._session.settings.values(), self._name_source)

    def _show_address(self) -> None:
        self._link.query = query = self._query()
        self._keeper.follow_address(query)

    def _copy(self) -> str:
        query, caveats = self._query(), []
        if FILE in (self._session.settings.source, self._session.settings.surface_source):
            caveats.append("The link holds your settings and column names, but not your file.")
        if self._session.settings.noise_model == "matrix":
            caveats.append("The link does not hold your covariance matrix.")
        if omitted := omitted_from(query):
            caveats.append(f"It leaves out what is too long for a link: {', '.join(omitted)}.")
        self._notice.tell(" ".join([*caveats, "“Save work” keeps everything."]) if caveats else "")
        return query

    def _save(self) -> None:
        table = self._session.table_in_view
        name = file_name("" if table is None else table.name, "work.json")
        self.downloads.make(partial(_work_file, name, self._session.work))

    def _drop_waiting_link(self, *_: object) -> None:
        """Saved work brings its own settings, whatever the address held before a reload."""
        if self._awaiting_file is not None:
            self._awaiting_file = None
            self._notice.tell("")

    def _apply_waiting_link(self, *_: object) -> None:
        values, upload = self._awaiting_file, self._session.upload
        if self._linked is not None and upload is not self._linked:
            self._linked = None
            self._notice.tell("")
        if values is None or upload is None:
            return
        self._awaiting_file = None  # first, since restoring announces the upload again
        try:
            self._session.restore(upload, values)
        except Exception as error:
            self._awaiting_file = values
            self._notice.tell(f"The link's settings do not suit {upload.name}. {logged(error)}")
        else:
            self._linked = upload
            self._notice.tell(f"The link's settings now apply to {upload.name}.")

    def _show_progress(self, event: param.parameterized.Event) -> None:
        self._notice.activity = f"Making your file. {event.new}" if event.new else ""

    def _stop_files(self) -> None:
        for downloads in self._all_downloads:
            downloads.stop()


def _work_file(name: str, work: Work) -> File:
    return name, write_work(validated(work))  # never a file that would be refused when opened
