"""The pages that ours is measured against: `peer_pages.py bare|dynamic --port N`."""

import argparse
from functools import lru_cache
from typing import Any

import numpy as np
import panel as pn
from panel.io.server import get_server


def bare() -> Any:
    """One plot, and nothing else."""
    from bokeh.plotting import figure

    plot, x = figure(), np.linspace(0, 1, 50)
    plot.line(x, np.sin(6 * x), name="fit")
    return pn.panel(plot)


def dynamic() -> Any:
    """Our four plots from our own scenes, each a DynamicMap that rebuilds its overlay."""
    import holoviews as hv

    from smoothing.dashboard.curve.lab import Lab

    hv.extension("bokeh")
    hv.renderer("bokeh").webgl = False  # its default, WebGL, is slower still without a GPU
    lab = Lab()
    lab.settings.n = int(pn.state.session_args["n"][0])
    slider = pn.widgets.FloatSlider(label="Smoothing λ", start=-12, end=0, step=0.05, value=-6)

    @lru_cache(1)
    def scene(power: float) -> Any:
        lab.settings.set_lam(10**power)
        return lab.scene

    def banded(curve: Any, truth: Any, name: str) -> Any:
        band = hv.Area((curve.x, *curve.band), vdims=[name, "high"]).opts(alpha=0.2, line_alpha=0)
        return band * hv.Curve((truth.x, truth.y), vdims=name) * hv.Curve((curve.x, curve.y), vdims=name)

    def fit(s: Any) -> Any:
        return banded(s.curve, s.truth, "y") * hv.Scatter((s.points.x, s.points.y))

    def derivative(s: Any) -> Any:
        return banded(s.derivative, s.true_derivative, "slope")

    def residuals(s: Any) -> Any:
        return hv.Scatter((s.residuals.x, s.residuals.y), vdims="residual") * hv.HLine(0)

    def criteria(s: Any) -> Any:
        lams, axes = s.comparison.lams, ("lam", "score")
        curves = [hv.Curve((lams, np.maximum(y, 1e-5)), *axes) for y in s.comparison.curves.values()]
        marks = [(s.within_range(c.lam), max(c.height, 1e-5)) for c in s.comparison.choices.values()]
        overlay = hv.Overlay([*curves, hv.Scatter(marks, *axes), hv.VLine(s.fit.lam)])
        return overlay.opts(logx=True, logy=True)

    def plot(draw: Any, width: int, height: int) -> Any:
        return hv.DynamicMap(
            pn.bind(lambda power: draw(scene(power)).opts(width=width, height=height), slider)
        )

    left = pn.Column(plot(fit, 660, 300), plot(derivative, 660, 220), plot(residuals, 660, 120))
    return pn.Row(slider, left, plot(criteria, 430, 440))


if __name__ == "__main__":
    pages = {"bare": bare, "dynamic": dynamic}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", choices=pages)
    parser.add_argument("--port", type=int, required=True)
    options = parser.parse_args()
    origin = f"127.0.0.1:{options.port}"
    server = get_server(pages[options.page], address="127.0.0.1", port=options.port, websocket_origin=origin)
    server.start()
    print(f"The page is at http://{origin}/", flush=True)
    server.io_loop.start()
