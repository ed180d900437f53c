"""The way in for a file, and the way on when it is refused."""

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.files.table_dialog import TableDialog
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.file_picker import FilePicker


class Loader:
    """Put `dialog.holder` on the page as well as `items`."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        picker = FilePicker(
            lab.load,
            lab.refuse,
            label="Upload your own data",
            description="Choose a file of columns, such as a CSV or an xlsx, or drop it here.",
            paste=True,
            **ROW,
        )
        self.dialog = TableDialog(lab)
        self._refusal = form.Form(self._on_refusal_button, sizing_mode="stretch_width", margin=(0, 14))
        self.items = [picker, self._refusal]
        lab.param.watch(self._show_refusal, "refusal")
        self._show_refusal()

    def _show_refusal(self, *_: object) -> None:
        refusal = self._lab.refusal
        if refusal is None:
            self._refusal.html = ""
            return
        buttons = form.button("options", "Try other options…"), form.button("dismiss", "Dismiss")
        message = form.paragraph(f"{refusal.name} was not used.")
        self._refusal.html = form.group("fault stack", message, form.group("row", *buttons))

    def _on_refusal_button(self, name: str, _: str) -> None:
        if name == "options":
            self.dialog.open()
        else:
            self._lab.dismiss_refusal()
