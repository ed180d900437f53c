"""A whole page whose workers have threads. The test's own thread stands for the event loop."""

import queue
from contextlib import suppress

from smoothing.dashboard import page as page_module
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.views.widgets import pause
from smoothing.dashboard.views.widgets.downloader import Downloader
from smoothing.dashboard.views.widgets.form import Form


class ThreadedPage:
    """No result lands until the test lets it, so a test can put a press at any point between them."""

    def __init__(self, monkeypatch):
        self._posted, self.files = queue.SimpleQueue(), []
        monkeypatch.setattr(pause, "PAUSE_SECONDS", 0)
        monkeypatch.setattr(page_module, "Session", self._start)
        monkeypatch.setattr(Downloader, "send", lambda _, name, content: self.files.append(content))
        self.page = page_module.create_page()
        self.settle()

    def _start(self, _, work):
        self.session = Session(self._posted.put, work)
        return self.session

    def settle(self, until=bool):
        while not until() and not (all(w.idle for w in self.session.workers) and self._posted.empty()):
            with suppress(queue.Empty):
                self._posted.get(timeout=0.01)()

    def parts(self, kind):
        """Those of the section in view."""
        tops = (top for top in (*self.page.sidebar, *self.page.main) if top.visible)
        return [part for top in tops for part in top.select(kind)]

    def form_with(self, name):
        return next((form for form in self.parts(Form) if f'name="{name}"' in form.html), None)

    def enter(self, name, value=""):
        """Report a field or a button, and give its form once the page is at rest."""
        (form := self.form_with(name))._handle_msg({"name": name, "value": value})
        self.settle()
        return form

    def load(self, frame):
        self.session.load("made.csv", frame.to_csv(index=False).encode())
        self.settle()
