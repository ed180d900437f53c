"""The way in for a file, and the way on when it is refused."""

from collections.abc import Callable, Sequence
from functools import partial

from smoothing.dashboard.session.keeping import KEPT_MEGABYTES
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.views.files.ambiguities import SETTLING_BUTTONS, settle
from smoothing.dashboard.views.files.table_dialog import TableDialog
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ROW
from smoothing.dashboard.views.widgets.file_picker import FilePicker
from smoothing.dashboard.views.widgets.setting_fields import Actions

KEEPING = {
    "kept": "Kept in this browser, for a reload.",
    "large": f"Over {KEPT_MEGABYTES} MB, so a reload would lose it.",
    "failed": "Not kept in this browser, so a reload would lose it.",
    "forgotten": "This browser now keeps no file.",
}
FORGET = 'title="Remove every file that this page has kept in this browser."'


class Loader:
    """Put `dialog.holder` on the page as well as `items`."""

    def __init__(
        self, session: Session, swap_axes: Callable[[], None], left_out: Callable[[], Sequence[str]] = tuple
    ) -> None:
        self._session = session
        picker = FilePicker(
            session.load,
            session.refuse,
            session.expect_file,
            label="Upload your own data",
            description="Choose a file of columns, such as CSV, xlsx, JSON, .mat or a zip, or drop it here.",
            paste=True,
            **ROW,
        )
        self.dialog = TableDialog(session, swap_axes, left_out)
        self._refusal = form.Form(self._on_refusal_button, sizing_mode="stretch_width", margin=(0, 14))
        self.items = [picker, self._refusal]
        # For the sidebar's controls of the table in use.
        self.actions: Actions = {
            "table": self._preview,
            "sheet": self._choose_sheet,
            **{name: partial(settle, session, name) for name in SETTLING_BUTTONS},
        }
        session.param.watch(self._show_refusal, ["refusal", "kept"])
        self._show_refusal()

    def _preview(self, _: str) -> None:
        self._session.dismiss_refusal()
        self.dialog.open()

    def _choose_sheet(self, sheet: str) -> None:
        self._session.dismiss_refusal()
        self._session.reread(sheet=sheet)

    def _show_refusal(self, *_: object) -> None:
        refusal = self._session.refusal
        if refusal is None:
            self._refusal.html = _keeping_line(self._session.kept)
            return
        buttons = form.button("options", "Try other options…"), form.button("dismiss", "Dismiss")
        message = form.paragraph(f"{refusal.name} was not used. You can mark its table in a preview.")
        self._refusal.html = form.group("fault stack", message, form.group("row", *buttons))

    def _on_refusal_button(self, name: str, _: str) -> None:
        if name == "options":
            self.dialog.open()
        elif name == "forget":
            self._session.param.trigger("forget_files")
        else:
            self._session.dismiss_refusal()


def _keeping_line(state: str) -> str:
    if not state:
        return ""
    text = f'<p class="wide">{KEEPING.get(state, "Keeping it in this browser…")}</p>'
    return form.group(
        "row small", text, form.button("forget", "Forget", "", FORGET) if state == "kept" else ""
    )
