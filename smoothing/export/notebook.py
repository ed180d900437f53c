"""A result as a notebook shows it: a plot, and its summary."""

from base64 import b64encode
from html import escape
from typing import Any

from smoothing.analysis.given import given_data, given_sites
from smoothing.analysis.picture import Picture
from smoothing.export.curve_panels import draw_picture
from smoothing.export.figures import figure_file
from smoothing.export.maps import map_bytes
from smoothing.export.strokes import label_x
from smoothing.solver import Fit, Surface


def _image(fit: Fit | Surface, names: tuple[str, ...]) -> bytes:
    if isinstance(fit, Surface):
        return map_bytes(given_sites(fit, names), fit, "png")
    picture = Picture(given_data(fit, names), fit)

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        draw_picture(axes, picture)
        label_x(axes, picture.dataset)

    return figure_file(draw, "png", "paper", 1.2)


def notebook_html(fit: Fit | Surface, names: tuple[str, ...]) -> str:
    parts = [f"<p><code>{escape(repr(fit))}</code></p>"]
    parts += (f"<p>⚠ {escape(text)}</p>" for text in fit.warnings)
    if fit.m:  # a Kernel's sites may be anything, and have no picture
        image = b64encode(_image(fit, names)).decode()
        parts.insert(0, f'<img alt="The data and the fit" width="650" src="data:image/png;base64,{image}">')
    return "\n".join(parts)
