"""A HoloViews object as one of the page's plots."""

import subprocess
import sys

import holoviews as hv
import pytest
from bokeh.document import Document
from bokeh.models import PlainText

from smoothing.analysis import palette
from smoothing.dashboard.views.plots.composed import ComposedPlot, line_look
from smoothing.dashboard.views.plots.layers import THICK, present


def line(top, name="y", label="line"):
    curve = hv.Curve(([0, 1], [0, top]), "x", hv.Dimension("y", label=name), label=label)
    return curve.opts(**line_look(palette.GUIDE, 2))


def drawn(view):
    return {r.name: list(r.data_source.data["y"]) for r in view.figure.renderers if r.visible}


@pytest.fixture
def view():
    return ComposedPlot("plot", "A line")


def test_an_update_sends_data_and_ranges_and_nothing_that_lays_the_page_out(view):
    view.show(line(1).opts(ylim=(0, 2)))
    doc, events, first = Document(), [], view.figure
    doc.add_root(view.pane.get_root(doc))
    doc.on_change(events.append)
    before = first.properties_with_values()
    doc.hold()
    view.show(line(5).opts(ylim=(0, 9)))
    doc.unhold()
    assert view.figure is first and drawn(view) == {"line": [0, 5]} and first.y_range.end == 9
    assert {event.attr for event in events if event.model not in (first, first.y_range)} == {"data"}
    assert first.properties_with_values() == before
    assert first.html_attributes == {"role": "img", "aria-label": "A line"}


def test_elements_come_and_go(view):
    view.show(line(1))
    view.show(line(2) * line(3, label="other"))
    assert drawn(view) == {"line": [0, 2], "other": [0, 3]}
    view.clear()
    assert drawn(view) == {}
    view.show(line(4))
    assert drawn(view) == {"line": [0, 4]}


def test_a_columns_name_stays_text(view):
    for name in ("$$a$$ {b}", "$$c$$"):
        view.show(line(1, name))
        label = view.figure.yaxis[0].axis_label
        assert isinstance(label, PlainText) and label.text == name


def test_presentation_outlasts_the_first_picture_and_updates(view):
    present(view.figure, True)
    for top in (1, 2):
        view.show(line(top))
        assert view.figure.renderers[0].glyph.line_width == pytest.approx(2 * THICK)
        assert view.figure.xaxis[0].axis_label_text_font_size == "16px"
    present(view.figure, False)
    assert view.figure.renderers[0].glyph.line_width == pytest.approx(2)


def test_the_first_page_does_not_load_holoviews():
    script = "import sys, smoothing.dashboard.page as p; p.create_page().server_doc(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "panel" in loaded.split() and "holoviews" not in loaded.split()


def test_an_element_at_the_address_of_a_freed_one_is_still_drawn(view):
    for top in (1, 5):
        view.show(hv.Curve(([0, 1], [0, top]), label="line", plot_id=1234))
    assert drawn(view) == {"line": [0, 5]}
