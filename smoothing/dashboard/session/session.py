"""What one visitor's sections share: the settings, the files, and the way in for a new file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import param

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session import site_choices
from smoothing.dashboard.session.opening import (
    Reading,
    first_choice,
    open_covariance,
    open_table,
    open_upload,
    validated,
)
from smoothing.dashboard.session.saved_work import Work
from smoothing.dashboard.session.settings import (
    FILE,
    NO_FILE,
    SURFACE,
    Settings,
    afresh,
    settings_of,
)
from smoothing.dashboard.session.worker import Post, Worker
from smoothing.data.covariance import Covariance
from smoothing.data.samples import SAMPLES
from smoothing.data.uploads import ReadingOptions, Refusal, Upload, sample_upload
from smoothing.errors import InputError

T = TypeVar("T")
READING = "Reading the file…"


class Session(param.Parameterized):
    """With `post` (see `Worker`) work runs in the background. Without, it is done when a call returns."""

    upload = param.ClassSelector(class_=Upload, doc="The visitor's file, if any.")
    covariance = param.ClassSelector(class_=Covariance, doc="The visitor's covariance matrix, if any.")
    refusal = param.ClassSelector(class_=Refusal, doc="The last file tried, if it could not be used.")
    file_error = param.String("", doc="Why the last file could not be used, in plain words.")
    arriving = param.Boolean(False, doc="Whether a file is being sent or read, to replace the table.")
    reading = param.Boolean(False, doc="Whether a file is taking a while to read.")
    replacing = param.Boolean(False, doc="Whether files and settings are a mixture of old and new.")
    work_opened = param.Event(doc="Saved work is about to replace the upload and all the settings.")
    kept: param.Selector[str] = param.Selector(
        objects=["", "keeping", "kept", "large", "failed", "forgotten"],
        doc="Whether the browser has the visitor's files for a reload, or why not.",
    )
    forget_files = param.Event(doc="The browser is to keep no file.")

    def __init__(self, post: Post | None = None, work: Work | None = None) -> None:
        """`work`, which has been through `validated`, is what to start with."""
        super().__init__(upload=work and work.upload, covariance=work and work.covariance)
        self.post = post
        self.settings = Settings.checked(work.values if work else {})
        self._remembered: dict[str, dict[str, Any]] = {}  # each table's settings while another source shows
        self._reader = Worker(post, self._adopt, self.refuse, partial(setattr, self, "reading"))
        self.workers: list[Worker[Any]] = [self._reader]  # all end with the session

    @property
    def table(self) -> Upload | None:
        """The curve's file or sample, or None for a test function."""
        return self.settings.table(self.upload)

    @property
    def on_surface(self) -> bool:
        return self.settings.section == SURFACE

    @property
    def table_in_view(self) -> Upload | None:
        return self.settings.surface_table(self.upload) if self.on_surface else self.table

    @property
    def work(self) -> Work:
        """What is saved. A covariance that the model does not use shows nowhere, so it is not passed on."""
        covariance = self.covariance if self.settings.reads("covariance") else None
        return Work(self.upload, self.settings.values(), covariance)

    def worker(
        self,
        on_result: Callable[[T, bool], None],
        on_error: Callable[[str], None],
        on_progress: Callable[[str], None] | None = None,
    ) -> Worker[T]:
        """A new one, whose work ends when the visitor leaves."""
        self.workers.append(worker := Worker(self.post, on_result, on_error, on_progress=on_progress))
        return worker

    def expect_file(self) -> None:
        self.arriving = True

    def load(self, name: str, content: bytes) -> None:
        """Read a file and show it. If it cannot be used, nothing changes but `file_error` and `refusal`."""
        self.expect_file()
        self._reader.submit_call(open_upload, name, content, self.on_surface)

    def load_covariance(self, name: str, content: bytes) -> None:
        """Read a matrix, and take it as the noise's covariance. A refusal sets only `file_error`."""
        source = self.settings.snapshot(self.upload).source
        self._reader.submit_call(open_covariance, name, content, source)

    def reread(self, **options: Any) -> None:
        """Read the refused file, or else the upload, with these `ReadingOptions` changed."""
        if (file := self.refusal or self.upload) is None:
            raise InputError(NO_FILE)
        # Another sheet is another table, and what was set for the last one does not apply.
        base = ReadingOptions() if "sheet" in options else file.options
        earlier = None
        if self.upload is not None and file.content is self.upload.content:
            earlier = self.upload, self.table_settings(FILE)
        asked = replace(base, **options)
        self.expect_file()
        self._reader.submit_call(
            open_table, file.name, file.content, asked, self.on_surface, file.sheets, earlier
        )

    def dismiss_refusal(self) -> None:
        if self.refusal is not None:
            self.param.update(refusal=None, file_error="")

    def restore(self, upload: Upload | None, values: Mapping[str, Any]) -> None:
        """Replace the upload and all the settings at once. A setting that `values` lacks gets its default.

        Raises ValueError, and changes nothing, if they do not give data that can be fitted.
        """
        self.open_work(validated(Work(upload, dict(values), self.covariance)))

    def open_work(self, work: Work) -> None:
        """Replace the files and all the settings by `work`, which has been through `validated`."""
        self.param.trigger("work_opened")
        self._remembered.clear()
        self.replace(work)

    def go_back(self, work: Work) -> None:
        """Return to files and settings that this session has held."""
        self.remember_table_settings()
        if work.upload is not self.upload:
            self._remembered.pop(FILE, None)
        self.replace(work)

    def refuse(self, message: str) -> None:
        self.param.update(file_error=message, arriving=False)

    def stop_reading(self) -> None:
        self._reader.stop()
        self.arriving = False

    def close(self) -> None:
        for worker in self.workers:
            worker.close()

    def table_settings(self, source: str) -> dict[str, Any]:
        """The columns and rows last chosen for `source`, or else a first guess."""
        if source == self.settings.source:
            return self.settings.held(Scope.TABLE)
        table = sample_upload(source) if source in SAMPLES else self.upload if source == FILE else None
        values = afresh(Scope.AMOUNT) | (self._remembered.get(source) or first_choice(table))
        if table is None and self.settings.table(self.upload) is None:  # test functions share them
            return {name: values[name] for name in settings_of(Scope.TABLE)}
        return values

    def remember_table_settings(self) -> None:
        """Call it before the source changes."""
        self._remembered[self.settings.source] = self.settings.held(Scope.TABLE | Scope.AMOUNT)

    def replace(self, work: Work) -> None:
        """Set the files and some settings together, so that nothing is computed from a mixture."""
        self.replacing = True
        try:
            with param.parameterized.batch_call_watchers(self):
                self.param.update(upload=work.upload, covariance=work.covariance, refusal=None, file_error="")
                self.settings.param.update(**work.values)
        finally:
            self.replacing = False

    def _adopt(self, result: Reading, latest: bool) -> None:
        if not latest:
            return
        if isinstance(result, Work):
            self.open_work(result)
        elif isinstance(result, Covariance):
            self.covariance = result
            self.settings.param.update(noise_model="matrix", robust=False)
        elif isinstance(result, Refusal):
            self.param.update(refusal=result, file_error=f"Could not use {result.name}: {result.reason}")
        else:
            self._adopt_table(*result)
        self.arriving = False

    def _adopt_table(self, upload: Upload, choice: Mapping[str, Any]) -> None:
        self.remember_table_settings()
        values = {"source": FILE, **choice}
        same_file = self.upload is not None and upload.content is self.upload.content
        values |= site_choices.for_upload(self.settings, upload, same_file)
        same_table = (
            same_file and self.upload and self.upload.table.dialect.sheet == upload.table.dialect.sheet
        )
        if not same_table:
            values |= afresh(Scope.AMOUNT | Scope.VIEW)
        self.replace(Work(upload, values, self.covariance if same_table else None))
