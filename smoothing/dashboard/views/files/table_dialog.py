"""A dialog with the file's cells, the table that was read from them, and the options for reading it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape

import panel as pn

from smoothing.dashboard.session.coordinates import parsed_numbers
from smoothing.dashboard.session.session import READING, Session
from smoothing.dashboard.session.site_choices import site_roles
from smoothing.dashboard.views.files.ambiguities import CHOICE_NAMES, doubts, other_notes, settle
from smoothing.dashboard.views.files.cell_sheet import CellSheet, MarkingForm, cell_sheet
from smoothing.dashboard.views.files.table_preview import file_preview, table_preview
from smoothing.dashboard.views.widgets import form
from smoothing.data.columns import y_columns
from smoothing.data.reading import Dialect
from smoothing.data.reading.block import Block
from smoothing.data.reading.code_pages import CODE_PAGES
from smoothing.data.uploads import OPTION_LABELS, Refusal, Upload, first_lines, labelled
from smoothing.errors import InputError

AUTOMATIC = "automatic"
ENCODINGS = ("utf-8", "utf-16", *CODE_PAGES)
MENUS = {
    "series_in": (
        "Whether a series runs down a column, or along a row.",
        {"columns": "Columns", "rows": "Rows"},
    ),
    "separator": ("What stands between the columns.", CHOICE_NAMES["separator"]),
    "decimal": ("Whether a half is written 0.5 or 0,5.", CHOICE_NAMES["decimal"]),
    "date_order": ("How to read a date such as 01/02/03.", CHOICE_NAMES["date_order"]),
    "encoding": ("Change it if letters come out wrong.", {name: name for name in ENCODINGS}),
}


def sheet_menu(sheets: tuple[str, ...], sheet: str | None) -> str:
    if len(sheets) < 2:
        return ""
    return form.select(
        "sheet", OPTION_LABELS["sheet"], "The sheet or table to read.", {s: s for s in sheets}, sheet or ""
    )


class TableDialog:
    """`holder` is empty while the dialog is closed."""

    def __init__(
        self, session: Session, swap_axes: Callable[[], None], left_out: Callable[[], Sequence[str]] = tuple
    ) -> None:
        """`left_out` gives the notes on rows that the fit lacks. Call `show` when they change."""
        self._session, self._left_out = session, left_out
        self._swap_axes = swap_axes
        self._form: form.Form | None = None
        self._cells, self._cells_of = CellSheet(), (b"", Dialect())
        self._worker = session.worker(self._adopt_cells, lambda _: self._adopt_cells(CellSheet(), True))
        self._fault = ""
        self.holder = pn.Column(margin=0)
        session.param.watch(self.show, ["upload", "refusal", "reading"])

    def open(self) -> None:
        self._fault = ""
        self._form = MarkingForm(self._on_input, "cell_sheet.css", dialog="Table", margin=0)
        self.show()
        self.holder.objects = [self._form]

    def _on_input(self, name: str, value: str) -> None:
        self._fault = ""
        if name == "close":
            self._form, self.holder.objects = None, []
            self._cells_of = b"", Dialect()  # so that the file can be freed
        elif name == "swap_axes":
            self._swap_axes()
        elif name.startswith("settle_"):
            settle(self._session, name, value)
        elif name == "other_separator":
            self._session.reread(separator=value or None)
        else:
            self._fault = labelled(form.attempt(lambda: self._session.reread(**{name: _option(name, value)})))
        self.show()

    def show(self, *_: object) -> None:
        session = self._session
        file = session.refusal or session.table_in_view
        if self._form is None or file is None:
            return
        title = f'<h2 class="wide">{escape(file.name)}</h2>'
        own = isinstance(file, Refusal) or file is session.upload
        reason = file.reason if isinstance(file, Refusal) else ""
        if own:
            self._ask_for_cells(file)
        self._form.html = "".join(
            [
                form.group("row", title, form.button("close", "Done", attributes='class="main"')),
                form.group("fields", *(_fields(file, self._cells) if own else ())),
                form.group("stack", form.fault(self._fault or reason), *self._questions(file)),
                form.group("cells stack", self._cells.html * own),
                form.group("stack", *(self._findings(file) if isinstance(file, Upload) else ())),
                file_preview(file.content, file.options.encoding) if own else "",
            ]
        )

    def _ask_for_cells(self, file: Upload | Refusal) -> None:
        options, found = file.options, file.table.dialect if isinstance(file, Upload) else None
        asked = Dialect(options.encoding, options.separator, options.decimal, sheet=options.sheet)
        if found:
            asked = replace(asked, encoding=found.encoding, separator=found.separator, sheet=found.sheet)
        asked = replace(asked, cells=options.cells)
        content, earlier = self._cells_of
        if content is not file.content:
            self._cells = CellSheet()
        if content is not file.content or asked != earlier:
            self._cells_of = file.content, asked
            self._worker.submit_call(cell_sheet, file.content, asked)

    def _adopt_cells(self, cells: CellSheet, latest: bool) -> None:
        if latest:
            self._cells = cells
            self.show()

    def _questions(self, file: Upload | Refusal) -> list[str]:
        if isinstance(file, Upload):
            return doubts(file)
        return [
            form.paragraph("Your data and settings are as they were. Mark the table, or try other options.")
        ]

    def _findings(self, file: Upload) -> list[str]:
        session, settings = self._session, self._session.settings
        roles = {
            settings.weights_column: settings.weights_are,
            settings.x_column: "x",
            settings.y_column: "y",
        }
        if session.on_surface:
            roles = site_roles(settings, file)
        size = f"Rows read: {len(file.frame):,}. Columns: {file.frame.shape[1]:,}."
        notes = [READING if session.reading else size, *other_notes(file), *self._left_out()]
        x = settings.x_column
        if session.on_surface or (x is not None and x in y_columns(file.frame)):
            state = ""
        else:
            state = 'disabled title="Only a column of numbers can be y."'
        swap = form.button("swap_axes", OPTION_LABELS["swap_axes"], attributes=state)
        return [
            form.group("row small", '<h3 class="wide">The table, as it was read</h3>', swap),
            table_preview(file.frame, roles),
            form.bullets("How the file was read", notes),
        ]


def _fields(file: Upload | Refusal, cells: CellSheet) -> list[str]:
    options, found = file.options, file.table.dialect if isinstance(file, Upload) else Dialect()
    sheets = file.sheets or cells.sheets * isinstance(file, Refusal)
    block_help = "The block that is the table, as in a spreadsheet. J3:N runs to the last row."
    fields = [
        sheet_menu(sheets, options.sheet or found.sheet),
        form.text_field(
            "cells", OPTION_LABELS["cells"], block_help, options.cells or "", "Auto, or such as J3:N13"
        ),
    ]
    is_text = (
        not file.sheets or found.separator is not None or bool(first_lines(file.content, options.encoding))
    )
    for name, (help_text, choices) in MENUS.items():
        if not is_text and name in ("separator", "encoding"):
            continue
        asked, guess = getattr(options, name), getattr(found, name)
        said = "" if asked is not None or guess is None else f": {choices.get(guess, guess).lower()}"
        menu = {AUTOMATIC: f"Auto{said}", **choices} | ({} if asked in (None, *choices) else {asked: asked})
        fields.append(
            form.select(name, OPTION_LABELS[name], help_text, menu, AUTOMATIC if asked is None else asked)
        )
    if is_text:
        other = "" if options.separator in CHOICE_NAMES["separator"] else options.separator or ""
        help_text = "A character that the list of separators lacks."
        fields.insert(4, form.text_field("other_separator", "Other separator", help_text, other))
    return [
        *fields,
        form.text_field(
            "header_row",
            OPTION_LABELS["header_row"],
            "The line with the column names, counted from 1, or 0 if there is none.",
            "" if options.header_row is None else str(options.header_row),
            "Auto" if found.header_row is None else f"Auto: {found.header_row or 'none'}",
        ),
        form.text_field(
            "missing",
            OPTION_LABELS["missing"],
            "Numbers that stand for no value, such as -999, -9999.",
            " ".join(repr(value).removesuffix(".0") for value in options.missing),
            "Such as -9999",
        ),
    ]


def _option(name: str, text: str) -> object:
    """A field's text as a value for `ReadingOptions`."""
    if name == "missing":
        return tuple(parsed_numbers(text))
    if name == "cells":
        if cells := "".join(text.upper().split()):
            Block.parse(cells)
        return cells or None
    if name == "header_row":
        if text.strip() and not text.strip().isdecimal():
            raise InputError(f"The header row must be a line number, or 0 for none, got “{text[:40]}”.")
        return int(text) if text.strip() else None
    return None if name in MENUS and text == AUTOMATIC else text
