"""Shows a HoloViews object as one of the page's plots.

Importing this loads HoloViews, so import it only when its view is opened. An update costs about 20 ms
of the server's time for each element, which is why the plots that follow a drag are plain Bokeh.
"""

from collections.abc import Callable
from itertools import count
from typing import Any

import holoviews as hv
import panel as pn
from bokeh.document import Document
from bokeh.models import PlainText
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.renderers.glyph_renderer import GlyphRenderer
from bokeh.plotting import figure as Figure
from holoviews.plotting.bokeh import BokehRenderer

from smoothing.analysis.palette import Style
from smoothing.dashboard.views.plots.layers import (
    FRAME,
    blank_figure,
    plain,
    present,
    thickness,
    tighten_axes,
)

if hv.Store.current_backend not in hv.Store.loaded_backends():
    hv.Store.set_current_backend("bokeh")

_PLOT_IDS = count(1)
# The card has the title and the legend, as markup.
_BARE: dict[str, Any] = {
    "title": "",
    "show_legend": False,
    "show_grid": True,
    "toolbar": None,
    "default_tools": [],
    "active_tools": [],
    "responsive": True,
    "margin": 0,
    "shared_axes": False,
}


def line_look(style: Style, width: float) -> dict[str, Any]:
    """The options of an element that is drawn as a line."""
    return {"color": style.color, "line_dash": " ".join(map(str, style.dash)) or "solid", "line_width": width}


class ComposedPlot:
    """Put `pane` in a card. The first `show` builds the figure, and later ones only feed it.

    `label` is what a screen reader says, and `frame` holds properties of the Bokeh figure. Each element's
    renderer takes the element's label as its name. The kinds of the axes are those of the first picture.
    `prepare` gets the figure once, before it is sent, to add tools and the like.
    """

    def __init__(
        self, name: str, label: str, prepare: Callable[[Figure], None] | None = None, **frame: Any
    ) -> None:
        own: dict[str, Any] = {"name": name, "html_attributes": {"role": "img", "aria-label": label}}
        self._frame = FRAME | own | frame
        self._prepare = prepare
        self._pictures = hv.streams.Pipe()
        self._drawn: Any = None
        # The browser remembers a figure that was replaced, so the empty one has a name of its own.
        self.pane = pn.pane.Bokeh(blank_figure(**self._frame | {"name": f"empty {name}"}), margin=0)

    @property
    def figure(self) -> Figure:
        return self.pane.object

    def show(self, picture: hv.Element | hv.Overlay) -> None:
        moving = picture.map(_renewed, hv.Element)
        overlay = (moving if isinstance(moving, hv.Overlay) else hv.Overlay([moving])).opts(
            backend="bokeh", **_BARE
        )
        large = thickness(self.figure) > 1
        with pn.io.hold():
            present(self.figure, False)  # HoloViews sets the usual widths
            self._pictures.send(overlay)
            plot = self.figure if self._drawn else self._build()
            plot.update(**self._frame)  # HoloViews puts its own borders back
            _keep_as_text(plot)
            present(plot, large)
            if plot is not self.figure:
                self.pane.object = plot

    def clear(self) -> None:
        """Hide what is drawn until the next `show`, and keep the axes."""
        for renderer in self.figure.renderers:
            renderer.visible = False

    def _build(self) -> Figure:
        pictures = hv.DynamicMap(lambda data: data, streams=[self._pictures], cache_size=1)
        # With no document of its own, HoloViews would give the visitor's its theme.
        self._drawn = BokehRenderer.instance().get_plot(pictures, doc=Document())
        plot: Figure = self._drawn.state
        tighten_axes(plot)
        for renderer in plot.renderers:
            if isinstance(renderer, GlyphRenderer):
                plain(renderer)
        if self._prepare:
            self._prepare(plot)
        return plot


def _renewed(part: hv.Element) -> hv.Element:
    """HoloViews knows an element by its address, so one that takes a freed one's place would not be drawn.

    And it moves the axes after the first picture only for elements that ask it to.
    """
    return part.clone(link=False, plot_id=next(_PLOT_IDS)).opts(framewise=True, backend="bokeh", clone=True)


def _keep_as_text(plot: Figure) -> None:
    """Bokeh would typeset a plain string between dollar signs, and a column's name may have them."""
    texts: list[tuple[Any, str]] = [(axis, "axis_label") for axis in plot.axis]
    texts += [(bar, "title") for bar in plot.right if isinstance(bar, ColorBar)]
    for model, name in texts:
        if isinstance(text := getattr(model, name), str) and text:
            setattr(model, name, PlainText(text=text))
