"""While a fit is held back, the page shows the rows, and every other plot says what it waits for."""

import threading

import numpy as np
import pandas as pd
import panel as pn
import pytest
from bokeh.models import ColumnDataSource, Plot

from smoothing.dashboard.compare import composer as compare_composer
from smoothing.dashboard.curve.composer import Composer
from smoothing.dashboard.learn.lab import LessonLab
from smoothing.dashboard.session import worker
from smoothing.dashboard.session.stage import AWAITING_FIT, NO_FIT
from smoothing.dashboard.surface import composer as surface_composer
from smoothing.dashboard.views.widgets.live_html import LiveHTML
from smoothing.errors import InputError
from tests.dashboard.threaded_page import ThreadedPage

X = np.arange(100.0, 160.0)
TABLE = pd.DataFrame({"t": X, "a": 50 + X % 7, "b": -20 - X % 5, "c": X * X % 11}).astype(float)


class HeldPage(ThreadedPage):
    def __init__(self, monkeypatch):
        super().__init__(monkeypatch)
        self._monkeypatch, self._reached, self.gate = monkeypatch, threading.Event(), threading.Event()

    def hold(self, owner, name, action, *arguments, **keywords):
        """Do `action`, and let land all that comes before the worker calls `owner.name`."""
        function = getattr(owner, name)
        self._reached.clear()
        self.gate.clear()

        def held(*a, **k):
            self._reached.set()
            self.gate.wait()
            return function(*a, **k)

        self._monkeypatch.setattr(owner, name, held)
        action(*arguments, **keywords)
        self.settle(lambda: self._reached.is_set() and self._posted.empty())

    def release(self):
        self.gate.set()
        self.settle()

    def models(self, kind):
        found = (each for pane in self.parts(pn.pane.Bokeh) for each in pane.object.select({"type": kind}))
        return {each.name: each for each in found}

    def drawn(self, name, column="y"):
        return list(self.models(ColumnDataSource)[name].data[column])

    @property
    def covers(self):
        words = {name: plot.html_attributes.get("data-waiting") for name, plot in self.models(Plot).items()}
        return {name: text for name, text in words.items() if text}

    @property
    def words(self):
        return " ".join(part.html for part in self.parts(LiveHTML))


@pytest.fixture
def page(monkeypatch, caplog):
    page = HeldPage(monkeypatch)
    yield page
    page.session.close()
    page.gate.set()
    assert not caplog.get_records("call")


BESIDE = ("derivative plot", "residual plot", "criteria plot")


def test_an_upload_and_then_another_column_show_their_rows_and_no_earlier_curve(page):
    update = page.session.settings.param.update
    page.hold(Composer, "prepare", page.session.load, "made.csv", TABLE.to_csv(index=False).encode())
    for column in ("a", "b"):
        assert page.drawn("points") == list(TABLE[column])
        assert page.drawn("fit") == page.drawn("truth") == []
        plot = page.models(Plot)["fit plot"]
        assert 95 < plot.x_range.start < 100 and 159 < plot.x_range.end < 165
        assert TABLE[column].min() - 2 < plot.y_range.start < plot.y_range.end < TABLE[column].max() + 2
        assert page.covers == dict.fromkeys(BESIDE, AWAITING_FIT)
        assert "df" not in page.words
        page.release()
        assert page.drawn("fit") and not page.covers and "df" in page.words
        if column == "a":
            page.hold(Composer, "prepare", update, y_column="b")


def test_a_slow_model_keeps_the_data_and_a_slow_new_draw_shows_its_own(page, monkeypatch):
    update, before = page.session.settings.param.update, page.drawn("points")
    page.hold(Composer, "prepare", update, m=3)
    assert page.drawn("points") == before and page.drawn("fit") and not page.covers
    page.release()
    monkeypatch.setattr(worker, "SLOW_SECONDS", 0.01)
    page.hold(Composer, "prepare", update, n=30_000)
    page.settle(lambda: page.covers)
    assert 1000 < len(page.drawn("points")) < 3000 and page.drawn("fit") == []
    assert "of 30,000 drawn" in page.words


def test_a_first_fit_that_fails_leaves_the_rows(page, monkeypatch):
    def refuse(*_):
        raise InputError("No such fit.")

    monkeypatch.setattr(Composer, "prepare", refuse)
    page.load(TABLE)
    assert page.drawn("points") == list(TABLE.a) and page.drawn("fit") == []
    assert page.covers == dict.fromkeys(BESIDE, NO_FIT) and "No such fit." in page.words


def test_compare_shows_the_rows_of_every_series(page):
    page.load(TABLE)
    page.hold(compare_composer, "compare_series", page.session.settings.param.update, section="compare")
    (plot,) = page.models(Plot).values()
    (rows,) = plot.renderers
    assert list(rows.data_source.data["y"]) == [*TABLE.a, *TABLE.b, *TABLE.c]
    assert AWAITING_FIT in page.words
    page.release()
    assert len(page.models(Plot)) == 2 and AWAITING_FIT not in page.words


def test_a_surface_shows_its_sites(page):
    update = page.session.settings.param.update
    page.hold(surface_composer, "SurfaceSmoother", update, section="surface", surface_n=60)
    assert len(page.drawn("map rows")) == 60 and len(set(page.drawn("map rows", "color"))) > 5
    assert set(page.covers) == set(page.models(Plot)) - {"map plot"}
    sites = page.drawn("map rows")
    page.release()
    assert page.drawn("map sites") == sites and page.drawn("map rows") == [] and not page.covers


def test_a_lesson_says_what_it_waits_for(page, monkeypatch):
    results = LessonLab.results

    def later(*arguments):
        page.gate.wait()
        yield from results(*arguments)

    monkeypatch.setattr(LessonLab, "results", later)
    page.session.settings.param.update(section="learn", lesson="spline")
    assert not page.models(Plot) and "Waiting for the lesson" in page.words
    page.release()
    assert page.models(Plot) and "Waiting" not in page.words
