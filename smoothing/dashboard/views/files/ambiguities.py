"""The ambiguities in a file, each with the buttons that resolve it."""

from smoothing.dashboard.session.session import Session
from smoothing.dashboard.views.widgets import form
from smoothing.data.reading.code_pages import CODE_PAGES
from smoothing.data.reading.table import counted
from smoothing.data.uploads import Upload

DOUBT = "The file can be read in more than one way. Choose which under Data."
NOTES_IN_SIDEBAR = 3
CHOICE_NAMES = {
    "separator": {
        ",": "Comma",
        ";": "Semicolon",
        "\t": "Tab",
        "|": "Bar",
        " ": "Spaces",
        "": "One column",
    },
    "decimal": {".": "Decimal point", ",": "Decimal comma"},
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "encoding": CODE_PAGES,
    "series_in": {"columns": "Series in columns", "rows": "Series in rows"},
}


SETTLING_BUTTONS = [f"settle_{option}" for option in (*CHOICE_NAMES, "missing")]


def doubt_about(upload: Upload | None) -> str:
    return DOUBT if upload and (upload.table.ambiguities or upload.table.sentinels) else ""


def other_notes(upload: Upload) -> list[str]:
    """Those that `doubts` does not show."""
    asked = {doubt.message for doubt in upload.table.ambiguities}
    return [note for note in upload.notes if note not in asked]


def file_notes(table: Upload) -> str:
    notes = other_notes(table)
    if (more := len(notes) - NOTES_IN_SIDEBAR) > 0:
        notes[NOTES_IN_SIDEBAR:] = [f"The preview has {counted(more, 'more note')}."]
    return form.bullets("Notes on the file", [f"{counted(len(table.frame), 'row')} read.", *notes])


def doubts(upload: Upload) -> list[str]:
    boxes = []
    for doubt in upload.table.ambiguities:
        names = CHOICE_NAMES[doubt.option]
        buttons = [
            form.button(f"settle_{doubt.option}", names.get(value, value), value)
            for value in (doubt.chosen, *doubt.alternatives)
        ]
        boxes.append(_box(doubt.message, buttons))
    for value in dict.fromkeys(sentinel.value for sentinel in upload.table.sentinels):
        found = [sentinel for sentinel in upload.table.sentinels if sentinel.value == value]
        where = f"“{found[0].column}”" if len(found) == 1 else f"{len(found):,} columns"
        mark, count = f"{value:.10g}".replace("-", "−"), sum(sentinel.count for sentinel in found)
        message = f"{mark} in {where} probably marks a missing value (cells: {count:,})."
        boxes.append(_box(message, [form.button("settle_missing", f"Treat {mark} as missing", repr(value))]))
    return boxes


def settle(session: Session, name: str, value: str) -> None:
    """Act on a press of one of the buttons above."""
    option = name.removeprefix("settle_")
    session.dismiss_refusal()  # the buttons are about the file in use
    if option != "missing":
        session.reread(**{option: value})
    elif session.upload is not None:
        session.reread(missing=(*session.upload.options.missing, float(value)))


def _box(message: str, buttons: list[str]) -> str:
    return form.group("doubt stack", form.paragraph(message), form.group("row wrap", *buttons))
