"""The layers of a `Picture` on a Bokeh plot, and their legend."""

from collections.abc import Sequence
from html import escape
from typing import Any

from bokeh.plotting import figure

from smoothing.analysis.picture import Layer
from smoothing.dashboard.views.plots import layers as glyphs, legend
from smoothing.dashboard.views.plots.layers import OnDemand, add_frame_line

SWATCHES = {"dots": legend.marker, "marks": legend.marker, "rings": legend.ring}


def _glyphs(plot: figure, layer: Layer) -> glyphs.Layer:
    key, style = layer.key, layer.style
    match layer.kind:
        case "dots":
            return glyphs.Points(plot, key, size=6.5)
        case "marks" | "rings":
            return glyphs.Marks(plot, key, style, ring=layer.kind == "rings")
        case "line":
            return glyphs.Line(plot, key, style)
        case "lines":
            return glyphs.Lines(plot, key, style, width=1.2, alpha=layer.opacity)
        case "stretches":
            return glyphs.Shading(plot, key, style, hatched=_falls(layer))
        case "curve":
            add_frame_line(plot, key, style)
            return glyphs.BandedLine(plot, key, style)


def _falls(layer: Layer) -> bool:
    return bool(layer.data.signs[0] < 0)


class LayerStack:
    """A layer costs the plot nothing until it first appears, but for the `curve`, whose key is given."""

    def __init__(self, plot: figure, key: str) -> None:
        self._plot, self._key = plot, key
        self._others: dict[str, OnDemand] = {}
        self.curve = glyphs.BandedLine(plot, key)
        self.curve.source.tags = ["moves"]
        add_frame_line(plot, key)

    def show(self, layers: Sequence[Layer]) -> dict[str, str]:
        """Returns the legend."""
        data = {layer.key: layer.data for layer in layers}
        self.curve.show(data.get(self._key))
        for layer in layers:
            if layer.key != self._key and layer.key not in self._others:
                self._others[layer.key] = OnDemand(self._add, self._plot, layer)
        for key, drawn in self._others.items():
            drawn.show(data.get(key))
        # New renderers come last, and only another curve may cover the first.
        plot: Any = self._plot
        order = sorted(plot.renderers, key=lambda renderer: "under" not in renderer.data_source.tags)
        if order != list(plot.renderers):
            plot.renderers = order
        return _legend(layers)

    def _add(self, plot: figure, layer: Layer) -> glyphs.Layer:
        drawn = _glyphs(plot, layer)
        # assets/frame_plots.js hides what moves during a drag, and keeps the rest in view.
        tags = {"moves": layer.moves, "in view": layer.in_view, "under": layer.kind != "curve"}
        drawn.source.tags = [tag for tag, holds in tags.items() if holds]
        return drawn


def _swatch(layer: Layer) -> str:
    if layer.kind == "stretches":
        return legend.band(layer.style, hatched=_falls(layer))
    return SWATCHES.get(layer.kind, legend.line)(layer.style)


def _legend(layers: Sequence[Layer]) -> dict[str, str]:
    keys = {}
    for layer in layers:
        # The derivative's heading is short of room. Its title names the curve, and the fit's legend the rest.
        if not (layer.moves and layer.key.startswith("derivative")):
            keys[escape(layer.label)] = _swatch(layer)
        if layer.band_label:
            keys[layer.band_label] = legend.band(layer.style)
    return keys
