"""Views only lay out what the workers have computed, so no visitor's page waits for another's fit."""

import inspect
import sys
import traceback
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.dashboard.lessons import LESSONS
from smoothing.dashboard.session.settings import TABS
from smoothing.dashboard.views.widgets.form import Form
from smoothing.dashboard.views.widgets.lazy_section import SectionToggle
from smoothing.dashboard.views.widgets.status_box import StatusBox
from tests.dashboard.threaded_page import ThreadedPage

PACKAGE = Path(smoothing.__file__).parent
ENGINES = str(PACKAGE / "solver" / "engines")
X = np.arange(96.0)
NOISE = np.random.default_rng(0).normal(0, 0.1, (3, X.size))
TABLE = pd.DataFrame(
    {"t": X, "y": X / 30 + np.sin(X / 8) + NOISE[0], "z": np.cos(X / 9) + NOISE[1], "load": NOISE[2]}
)


def is_work(frame):
    """A plain property hands out what is there, and an import only defines things."""
    code = frame.f_code
    if not code.co_filename.startswith(ENGINES) or not code.co_flags & inspect.CO_OPTIMIZED:
        return False
    return not isinstance(getattr(type(frame.f_locals.get("self")), code.co_name, None), property)


class WatchedPage(ThreadedPage):
    """Notes each line of the dashboard that reaches an engine on the event loop."""

    def __init__(self, monkeypatch):
        super().__init__(monkeypatch)
        self.computed = set()

    def do(self, action, *arguments, **keywords):
        before = sys.gettrace()
        sys.settrace(self._note)
        try:
            action(*arguments, **keywords)
            self.settle()
        finally:
            sys.settrace(before)

    def _note(self, frame, *_):
        if is_work(frame):
            stack = traceback.extract_stack(frame)
            line = [each for each in stack if each.filename.startswith(str(PACKAGE / "dashboard"))][-1]
            if "import " not in line.line:
                self.computed.add(f"{Path(line.filename).name}:{line.lineno}")

    def set(self, **values):
        self.do(self.session.settings.param.update, **values)
        assert not [box.html for box in self.parts(StatusBox) if "failure" in box.html]

    def open_sidebar(self, export=True):
        for toggle in self.parts(SectionToggle):
            self.do(setattr, toggle, "opened", export or toggle.title != "Export")


@pytest.fixture
def page(monkeypatch, caplog):
    page = WatchedPage(monkeypatch)
    page.do(page.load, TABLE)
    page.set(x_column="t", y_column="y")
    yield page
    page.session.close()
    assert not caplog.get_records("call")


MODELS = (
    {"covariates": ["load"], "steps": [41.0], "noise_model": "ar1"},
    {"robust": True, "season": 24.0},
    {"shape": "increasing", "through": [0.0, 0.0]},
    {"filtered_noise": 4},
    {"adaptive": True, "varying_noise": True},
)


def test_no_view_of_a_model_computes(page):
    page.open_sidebar(export=False)
    page.do(page.enter, "widths")
    plain = page.session.settings.values()
    for model in MODELS:
        page.set(**plain | model)
        assert any("Value ± s.e." in form.html for form in page.parts(Form)) == ("steps" in model)
    assert not page.computed


def test_no_tab_pin_export_or_comparison_computes(page):
    page.do(page.enter, "pin")
    page.set(m=3, derivative=2, window=(10.0, 60.0))
    page.set(baseline="subtracted", between=[10.0, 50.0], crossings=[1.0], read_at=[9.0])
    for tab in TABS:
        page.set(tab=tab)
    page.open_sidebar()
    page.set(section="compare", series_pair=["y", "z"])
    assert not page.computed


def test_no_view_of_a_surface_or_a_lesson_computes(page):
    page.set(section="surface", surface_source="hills", surface_n=60)
    page.open_sidebar()
    for lesson in LESSONS:
        page.set(section="learn", lesson=lesson, controls="")
    assert not page.computed
