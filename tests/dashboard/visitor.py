"""Works a whole page with no browser: it reports controls as the browser would, and takes the downloads."""

import re
from html import unescape
from html.parser import HTMLParser
from unittest.mock import patch
from urllib.parse import parse_qsl

import numpy as np
import panel as pn

from smoothing.dashboard import page as page_module
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.shell.file_keeper import FileKeeper
from smoothing.dashboard.views.shell.history_buttons import HistoryButtons
from smoothing.dashboard.views.shell.link_button import LinkButton
from smoothing.dashboard.views.widgets.downloader import Downloader
from smoothing.dashboard.views.widgets.form import Form
from smoothing.dashboard.views.widgets.header_button import HeaderButton
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle
from smoothing.dashboard.views.widgets.slider import Slider

TEXTS = ["", "0", "1", "0.3", "-2", "12", "1e999", "abc", "1900", "1960-01-01", "1; 2", "0, 1, 1"]


class Fields(HTMLParser):
    """The enabled controls in a form's markup, each as its name and the values that it can report."""

    def __init__(self, html):
        super().__init__()
        self.found, self._options = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "select":
            self._options = []
        if "disabled" in given:
            return
        if tag == "option":
            self._options.append(given["value"])
        elif tag == "select":
            self.found.append((name, self._options))
        elif tag == "button" and name:
            self.found.append((name, [given.get("value") or ""]))
        elif kind == "checkbox":
            self.found.append((name, ["" if "checked" in given else "on"]))
        elif kind == "range":
            low, high, step = (float(given.get(key, 1)) for key in ("min", "max", "step"))
            self.found.append((name, [f"{value:.12g}" for value in np.arange(low, high + step / 2, step)]))
        elif tag == "input":
            self.found.append((name, TEXTS))


def showing(component):
    if component.visible:
        yield component
        for child in getattr(component, "objects", ()):
            yield from showing(child)


def moves(page):
    """Each thing that a visitor could do now: a description, the action, and its possible values."""
    for part in (part for top in (*page.header, *page.sidebar, *page.main) for part in showing(top)):
        if isinstance(part, Form):
            for name, values in Fields(part.html).found:
                yield (
                    name,
                    lambda value, to=part, name=name: to._handle_msg({"name": name, "value": value}),
                    values,
                )
        elif isinstance(part, HistoryButtons):
            yield from ((name, part._handle_msg, [name]) for name in ("undo", "undo", "redo"))
        elif getattr(part, "disabled", False):
            continue
        elif isinstance(part, Slider):
            values = np.arange(part.start, part.end, part.step).tolist()
            yield part.label, lambda value, to=part: to.param.update(move=[to.heard + 1, value]), values


class Visitor:
    def __init__(self, query=""):
        labs, self._sent, self._kept = [], [], []
        with (
            patch.object(page_module, "Lab", lambda *arguments: labs.append(Lab(*arguments)) or labs[0]),
            patch.object(type(pn.state), "session_args", dict(parse_qsl(query))),
        ):
            self.page = page_module.create_page()
        self.lab, self.settings = labs[0], labs[0].settings
        self.history = self._in_header(HistoryButtons)
        self._in_header(Downloader)._send_msg = self._sent.append
        self._in_header(FileKeeper)._send_msg = self._kept.append

    def _in_header(self, kind):
        return next(part for part in self.page.header if isinstance(part, kind))

    def _parts(self):
        return [part for top in (*self.page.sidebar, *self.page.main) for part in showing(top)]

    @property
    def text(self):
        return "".join(getattr(part, "html", "") for part in self._parts())

    def upload(self, content, name="plate.csv"):
        self.history._handle_msg("gesture")
        self.lab.session.load(name, content)

    def unfold(self, *titles):
        for part in self._parts():
            if isinstance(part, SectionToggle) and part.title in titles:
                part.opened = True

    def use(self, name, value=""):
        """The control in view that has this name, and that offers this value unless it is typed."""
        self.history._handle_msg("gesture")
        next(
            act
            for own, act, values in moves(self.page)
            if own == name and (value in values or values is TEXTS)
        )(value)

    def press(self, text):
        self.history._handle_msg("gesture")
        for part in self._parts():
            button = rf'<button name="([^"]*)" value="([^"]*)"[^>]*>{re.escape(text)}</button>'
            if found := re.search(button, getattr(part, "html", "")):
                return part._handle_msg({"name": found[1], "value": unescape(found[2])})
        raise LookupError(f"No button in view says {text}.")

    def download(self, kind):
        self._sent.clear()
        self.use("download", kind)
        return self._sent[0]["chunk"]

    def save(self):
        self._sent.clear()
        self._in_header(HeaderButton)._handle_msg("press")
        return self._sent[0]["chunk"]

    def reloaded(self):
        """A new page at this one's address, which is handed the file that the browser kept."""
        again = Visitor(self._in_header(LinkButton).query)
        again._in_header(FileKeeper)._reopen("", self._kept[-1]["content"])
        return again
