"""The browser's own controls, written as markup. They cost nothing until the markup holds them."""

from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any

import param
from panel.custom import JSComponent
from panel.io import hold

from smoothing.dashboard.views.widgets.theme import asset
from smoothing.errors import logged

Choices = Mapping[str, str | Mapping[str, str]]  # the text of each value, or a group of those under its title


class Form(JSComponent):
    """Calls `on_input(name, value)` when a field changes or a button is pressed.

    `html` is trusted. The functions below escape the text that they are given.
    """

    html = param.String("")
    dialog = param.String("", doc="A title makes it a modal dialog, which reports “close” when it closes.")
    heard = param.Integer(0, doc="The number of the browser's last report that `html` takes account of.")

    _esm = asset("form.js")

    def __init__(self, on_input: Callable[[str, str], object], look: str = "", **params: object) -> None:
        """`look` names a further style sheet."""
        sheets = [asset(name) for name in ("menu.css", "form.css", look) if name]
        super().__init__(stylesheets=sheets, **params)
        self._on_input = on_input

    def _handle_msg(self, data: dict[str, Any]) -> None:
        with hold():
            self.heard = data.get("count", self.heard)
            self._on_input(str(data["name"]), str(data["value"]))


def attempt(action: Callable[..., object], *arguments: object) -> str:
    """Act on an input. Returns what was wrong with it, for `fault`."""
    try:
        action(*arguments)
    except Exception as error:
        return logged(error)
    return ""


def _labelled(label: str, help_text: str, tag: str, attributes: str) -> str:
    label, help_text = escape(label), escape(help_text)
    return (
        f'<label><span>{label}</span><i aria-hidden="true" title="{help_text}">i</i>'
        f'<{tag} aria-label="{label}" aria-description="{help_text}" {attributes}</label>'
    )


def _items(options: Choices, value: str) -> str:
    return "".join(
        f'<option value="{escape(key)}"{" selected" * (key == value)}>{escape(item)}</option>'
        if isinstance(item, str)
        else f'<optgroup label="{escape(key)}">{_items(item, value)}</optgroup>'
        for key, item in options.items()
    )


def select(name: str, label: str, help_text: str, options: Choices, value: str) -> str:
    items = _items(options, value)
    return _labelled(label, help_text, "select", f'name="{name}">{items}</select>')


def text_field(name: str, label: str, help_text: str, value: str, placeholder: str = "") -> str:
    attributes = (
        f'name="{name}" value="{escape(value)}" placeholder="{escape(placeholder)}" autocomplete="off">'
    )
    return _labelled(label, help_text, "input", attributes)


def checkbox(name: str, label: str, help_text: str, checked: bool, disabled: bool = False) -> str:
    """Reports "on", or an empty value."""
    help_text = escape(help_text)
    return (
        f'<label class="check"><input type="checkbox" name="{name}" aria-description="{help_text}"'
        f"{' checked' * checked}{' disabled' * disabled}><span>{escape(label)}</span>"
        f'<i aria-hidden="true" title="{help_text}">i</i></label>'
    )


def slider(name: str, label: str, value: float, low: float, high: float, step: float, text: str) -> str:
    """Reports all through a drag. `text` is the value as a screen reader says it."""
    return (
        f'<input type="range" name="{name}" aria-label="{escape(label)}" aria-valuetext="{escape(text)}" '
        f'min="{low:g}" max="{high:g}" step="{step:g}" value="{value:g}">'
    )


def _header(text: str) -> str:
    """A second line, such as a unit, is set small."""
    name, _, below = escape(text).partition("\n")
    return f'<th scope="col">{name}{f"<small>{below}</small>" if below else ""}</th>'


def table(
    label: str, headers: Iterable[str], rows: Iterable[Iterable[str]], keys: Iterable[tuple[str, bool]] = ()
) -> str:
    """With `keys`, a row's first cell is a button, which reports “row” with the key and may be pressed."""
    cells = [[escape(cell) for cell in row] for row in rows]
    for row, (key, pressed) in zip(cells, keys, strict=False):
        state = f'aria-pressed="{str(pressed).lower()}"'
        row[0] = f'<button name="row" value="{escape(key)}" {state}>{row[0]}</button>'
    head = "".join(map(_header, headers))
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in cells)
    parts = f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    return f'<table class="list" aria-label="{escape(label)}">{parts}</table>'


def button(name: str, text: str, value: str = "", attributes: str = "") -> str:
    return f'<button name="{name}" value="{escape(value)}" {attributes}>{escape(text)}</button>'


def downloads(files: Mapping[str, str], style: str = "row") -> str:
    """A row of buttons with these values and texts, which report “download”."""
    return group(style, *(button("download", text, value, 'class="wide"') for value, text in files.items()))


def tabs(label: str, names: Mapping[str, str], chosen: str, style: str = "small") -> str:
    """A row of buttons, which report “tab”."""
    buttons = (
        button("tab", text, name, f'role="tab" aria-selected="{str(name == chosen).lower()}"')
        for name, text in names.items()
    )
    return f'<div class="{style}" role="tablist" aria-label="{escape(label)}">{"".join(buttons)}</div>'


def switch(name: str, text: str, pressed: bool, hint: str = "", value: str = "") -> str:
    """A button that stays down."""
    return button(name, text, value, f'aria-pressed="{str(pressed).lower()}" title="{escape(hint)}"')


def choices(name: str, label: str, help_text: str, options: Mapping[str, str], chosen: str) -> str:
    """Buttons of which one stays down. Tab stops at that one, and the arrow keys reach the rest."""
    label, help_text = escape(label), escape(help_text)
    states = {True: 'aria-pressed="true"', False: 'aria-pressed="false" tabindex="-1"'}
    buttons = "".join(
        button(name, text, value, f'{states[value == chosen]} aria-description="{help_text}"')
        for value, text in options.items()
    )
    caption = f'<span>{label}<i aria-hidden="true" title="{help_text}">i</i></span>'
    return f'<div class="choices" role="group" aria-label="{label}">{caption}{buttons}</div>'


def disclosure(name: str, text: str, expanded: bool, in_use: object = False) -> str:
    """A button that unfolds some fields, and says whether any of them is set."""
    return button(
        name, text + (" (in use)" if in_use else ""), "", f'aria-expanded="{str(expanded).lower()}"'
    )


def beat(count: int) -> str:
    """Unseen. Each new count is reported as “beat”, once the browser has drawn what came with it."""
    return f'<span hidden data-beat="{count}"></span>'


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def fault(text: str) -> str:
    return f'<p class="fault" role="alert">{escape(text)}</p>' if text else ""


def field(markup: str, wrong: str = "") -> str:
    """Controls with their fault below them. They are one node, so that a fault displaces no other control."""
    return group("stack", markup, fault(wrong)) if markup or wrong else ""


def bullets(label: str, texts: Iterable[str]) -> str:
    return f'<ul aria-label="{escape(label)}">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>'


def group(style: str, *parts: str) -> str:
    return f'<div class="{style}">{"".join(parts)}</div>'
