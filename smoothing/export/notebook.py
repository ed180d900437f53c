"""A result as a notebook shows it: a plot, and its summary."""

from base64 import b64encode
from html import escape
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.analysis.thinning import thin
from smoothing.data.sites import Sites
from smoothing.export.figures import figure_file
from smoothing.export.maps import map_bytes
from smoothing.solver import Fit, Surface

CURVE_POINTS, CLOUD_STRIPS, CLOUD_FILL = 800, 400, 1500


def _curve_image(fit: Fit) -> bytes:
    used = np.flatnonzero(~np.isnan(fit.y))
    order = used[np.argsort(fit.x[used], kind="stable")]
    x, y, shown = fit.x[order], fit.y[order], fit._problem.data.clock.restore
    kept, grid = (
        thin(x, y, (x[0], x[-1]), CLOUD_STRIPS, CLOUD_FILL),
        shown(np.linspace(x[0], x[-1], CURVE_POINTS)),
    )

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(shown(x[kept]), y[kept], ".", color=palette.DATA.color, alpha=0.7, label="Data")
        axes.plot(grid, fit(grid), color=palette.FIT.color, label="Spline")
        shade = {"color": palette.FIT.color, "alpha": palette.BAND_OPACITY, "linewidth": 0}
        axes.fill_between(grid, *fit.band(grid), **shade, label="95% band")
        axes.set(xlabel="x" if fit._problem.data.clock.zone is None else "x (UTC)", ylabel="y")
        figure.legend(loc="outside upper left", ncols=3)

    return figure_file(draw, "png", "paper", 1.2)


def _surface_image(fit: Surface) -> bytes:
    used = ~np.isnan(fit.y)
    return map_bytes(Sites("", fit.x[used], fit.y[used]), fit, "png")


def notebook_html(fit: Fit | Surface) -> str:
    parts = [
        f"<p><code>{escape(repr(fit))}</code></p>",
        *(f"<p>⚠ {escape(text)}</p>" for text in fit.warnings),
    ]
    if fit.m:  # a Kernel's sites may be anything, and have no picture
        image = b64encode(_curve_image(fit) if isinstance(fit, Fit) else _surface_image(fit)).decode()
        parts.insert(0, f'<img alt="The data and the fit" width="650" src="data:image/png;base64,{image}">')
    return "\n".join(parts)
