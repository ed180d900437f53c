"""A dialog with the table's preview, the notes on it, and the options for reading it."""

from collections.abc import Callable, Sequence
from html import escape

import panel as pn

from smoothing.dashboard.session.coordinates import parsed_numbers
from smoothing.dashboard.session.session import READING, Session
from smoothing.dashboard.session.site_choices import site_roles
from smoothing.dashboard.views.files.ambiguities import CHOICE_NAMES, doubts, settle
from smoothing.dashboard.views.files.table_preview import file_preview, table_preview
from smoothing.dashboard.views.widgets import form
from smoothing.data.reading import Dialect
from smoothing.data.reading.code_pages import CODE_PAGES
from smoothing.data.uploads import Refusal, Upload, first_lines
from smoothing.errors import InputError, logged

AUTOMATIC = "automatic"
ENCODINGS = ("utf-8", "utf-16", *CODE_PAGES)
MENUS = {
    "separator": ("Separator", "What stands between the columns.", CHOICE_NAMES["separator"]),
    "decimal": ("Decimal mark", "Whether a half is written 0.5 or 0,5.", CHOICE_NAMES["decimal"]),
    "date_order": ("Date order", "How to read a date such as 01/02/03.", CHOICE_NAMES["date_order"]),
    "encoding": ("Encoding", "Change it if letters come out wrong.", {name: name for name in ENCODINGS}),
}


def sheet_menu(sheets: tuple[str, ...], sheet: str | None) -> str:
    if len(sheets) < 2:
        return ""
    return form.select("sheet", "Sheet", "The sheet or table to read.", {s: s for s in sheets}, sheet or "")


class TableDialog:
    """`holder` is empty while the dialog is closed."""

    def __init__(self, session: Session, left_out: Callable[[], Sequence[str]] = tuple) -> None:
        """`left_out` gives the notes on rows that the fit lacks. Call `show` when they change."""
        self._session, self._left_out = session, left_out
        self._form: form.Form | None = None
        self._fault = ""
        self.holder = pn.Column(margin=0)
        session.param.watch(self.show, ["upload", "refusal", "reading"])

    def open(self) -> None:
        self._fault = ""
        self._form = form.Form(self._on_input, dialog="Table", margin=0)
        self.show()
        self.holder.objects = [self._form]

    def _on_input(self, name: str, value: str) -> None:
        self._fault = ""
        if name == "close":
            self._form, self.holder.objects = None, []
        elif name.startswith("settle_"):
            settle(self._session, name, value)
        elif name == "other_separator":
            self._session.reread(separator=value or None)
        else:
            try:
                self._session.reread(**{name: _option(name, value)})
            except Exception as error:
                self._fault = logged(error)
        self.show()

    def show(self, *_: object) -> None:
        session = self._session
        file = session.refusal or session.table_in_view
        if self._form is None or file is None:
            return
        title = f'<h2 class="wide">{escape(file.name)}</h2>'
        own = isinstance(file, Refusal) or file is session.upload
        reason = file.reason if isinstance(file, Refusal) else ""
        self._form.html = "".join(
            [
                form.group("row", title, form.button("close", "Done", attributes='class="main"')),
                form.group("fields", *(_fields(file) if own else ())),
                form.group("stack", form.fault(self._fault or reason), *self._findings(file)),
                file_preview(file.content, file.options.encoding) if own else "",
            ]
        )

    def _findings(self, file: Upload | Refusal) -> list[str]:
        if isinstance(file, Refusal):
            return [form.paragraph("Your data and settings are as they were. Try other options above.")]
        session, settings = self._session, self._session.settings
        roles = {
            settings.weights_column: settings.weights_are,
            settings.x_column: "x",
            settings.y_column: "y",
        }
        if session.on_surface:
            roles = site_roles(settings, file)
        size = f"Rows read: {len(file.frame):,}. Columns: {file.frame.shape[1]:,}."
        asked = {doubt.message for doubt in file.table.ambiguities}
        notes = [
            READING if session.reading else size,
            *(note for note in file.notes if note not in asked),
            *self._left_out(),
        ]
        return [table_preview(file.frame, roles), form.bullets("How the file was read", notes), *doubts(file)]


def _fields(file: Upload | Refusal) -> list[str]:
    options, found = file.options, file.table.dialect if isinstance(file, Upload) else Dialect()
    fields = [sheet_menu(file.sheets, options.sheet or found.sheet)]
    is_text = (
        not file.sheets or found.separator is not None or bool(first_lines(file.content, options.encoding))
    )
    for name, (label, help_text, choices) in MENUS.items():
        if not is_text and name in ("separator", "encoding"):
            continue
        asked, guess = getattr(options, name), getattr(found, name)
        said = "" if asked is not None or guess is None else f": {choices.get(guess, guess).lower()}"
        menu = {AUTOMATIC: f"Auto{said}", **choices} | ({} if asked in (None, *choices) else {asked: asked})
        fields.append(form.select(name, label, help_text, menu, AUTOMATIC if asked is None else asked))
    if is_text:
        other = "" if options.separator in CHOICE_NAMES["separator"] else options.separator or ""
        help_text = "A character that the list of separators lacks."
        fields.insert(2, form.text_field("other_separator", "Other separator", help_text, other))
    return [
        *fields,
        form.text_field(
            "header_row",
            "Header row",
            "The line with the column names, counted from 1, or 0 if there is none.",
            "" if options.header_row is None else str(options.header_row),
            "Auto" if found.header_row is None else f"Auto: {found.header_row or 'none'}",
        ),
        form.text_field(
            "missing",
            "Missing values",
            "Numbers that stand for no value, such as -999, -9999.",
            " ".join(repr(value).removesuffix(".0") for value in options.missing),
            "Such as -9999",
        ),
    ]


def _option(name: str, text: str) -> object:
    """A field's text as a value for `ReadingOptions`."""
    if name == "missing":
        return tuple(parsed_numbers(text))
    if name == "header_row":
        if text.strip() and not text.strip().isdecimal():
            raise InputError(f"The header row must be a line number, or 0 for none, got “{text[:40]}”.")
        return int(text) if text.strip() else None
    return None if name in MENUS and text == AUTOMATIC else text
