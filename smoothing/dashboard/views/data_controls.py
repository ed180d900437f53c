"""The sidebar's second section: which data, and the controls that go with them."""

import panel as pn

from smoothing.dashboard.lab import Lab
from smoothing.dashboard.settings import FILE
from smoothing.dashboard.views.controls import ROW, heading, linked
from smoothing.dashboard.views.example_controls import example_controls
from smoothing.dashboard.views.file_controls import FileControls
from smoothing.dashboard.views.file_picker import file_picker
from smoothing.dashboard.views.menu import Menu
from smoothing.data.examples import EXAMPLES


class DataControls:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._source = linked(
            Menu,
            lab.settings,
            "source",
            lambda source: lab.choose_data(source=source),
            label="Data set",
            options=self._sources(),
            margin=(4, 14, 8, 14),
        )
        self._picker = file_picker(
            lab.load,
            label="Upload your own data",
            uploaded_label="Upload another file",
            description="Upload your own data: choose a file of columns, such as a CSV, or drop it here.",
            variant="outlined",
            **ROW,
        )
        self._example = example_controls(lab)
        self._file: FileControls | None = None
        self._details = pn.Column(*self._example, sizing_mode="stretch_width")
        self.items = [heading("Data"), self._picker, self._source, self._details]

        lab.param.watch(self._list_upload, "upload")
        lab.settings.param.watch(self._show_details, "source")

    def _sources(self) -> list[tuple[str, str]]:
        sources = [(name, example.label) for name, example in EXAMPLES.items()]
        if self._lab.upload is not None:
            sources.append((FILE, f"File: {self._lab.upload.name}"))
        return sources

    def _list_upload(self, *_: object) -> None:
        self._source.options = self._sources()

    def _show_details(self, *_: object) -> None:
        if self._lab.settings.source != FILE:
            self._details.objects = self._example
        elif self._lab.upload is not None:
            self._file = self._file or FileControls(self._lab)
            self._details.objects = self._file.items
