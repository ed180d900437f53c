"""The sidebar's second section: which data, and the controls that go with them."""

import panel as pn

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.settings import FILE
from smoothing.dashboard.views.curve.example_controls import example_controls
from smoothing.dashboard.views.curve.file_controls import FileControls
from smoothing.dashboard.views.files.loader import Loader
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import heading
from smoothing.dashboard.views.widgets.setting_fields import setting_menu
from smoothing.data.examples import EXAMPLES
from smoothing.data.samples import SAMPLES


class DataControls:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._source = form.Form(
            lambda _, source: lab.choose_data(source=source), sizing_mode="stretch_width", margin=(2, 14)
        )
        self._loader = Loader(
            lab.session,
            lab.swap_axes,
            lambda: lab.scene.dataset.notes if lab.scene and lab.up_to_date else (),
        )
        lab.param.watch(self._loader.dialog.show, "scene")
        self._example = example_controls(lab)
        self._file: FileControls | None = None
        self._details = pn.Column(sizing_mode="stretch_width")
        unseen = self._loader.dialog.holder
        self.items = [heading("Data"), *self._loader.items, self._source, self._details, unseen]

        lab.session.param.watch(self._show_sources, "upload")
        lab.settings.param.watch(self._show_details, "source")
        self._show_details()

    def _show_sources(self, *_: object) -> None:
        settings, upload = self._lab.settings, self._lab.session.upload
        groups = {
            "Test functions": {key: example.label for key, example in EXAMPLES.items()},
            "Real data": {key: sample.label for key, sample in SAMPLES.items()},
        }
        if upload is not None:
            groups["Your data"] = {FILE: f"File: {upload.name}"}
        self._source.html = setting_menu(settings, "source", "Data set", groups)

    def _show_details(self, *_: object) -> None:
        self._show_sources()
        if self._lab.settings.source in EXAMPLES:
            self._details.objects = self._example
        else:
            self._file = self._file or FileControls(self._lab, self._loader.actions)
            self._details.objects = self._file.items
