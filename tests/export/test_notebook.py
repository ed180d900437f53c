import io
import re
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import smoothing
from smoothing.data.sites import draw_sites

Y = np.where(
    np.arange(60) == 7, np.nan, np.sin(np.arange(60) / 6) + np.random.default_rng(0).normal(0, 0.1, 60)
)


@pytest.mark.parametrize(
    "make",
    [
        lambda: smoothing.fit(np.arange(60)[::-1], Y),
        lambda: smoothing.fit(pd.date_range("2020-01-01", periods=60), Y),
        lambda: smoothing.fit_surface(draw_sites(60, 0.1, 0).points, Y),
    ],
)
def test_a_notebook_shows_a_plot_the_summary_and_the_warnings(make):
    fit = make()
    html = fit._repr_html_()
    pixels = imread(io.BytesIO(b64decode(re.search(r'base64,([^"]+)', html)[1])))
    assert (np.ptp(pixels[..., :3], axis=-1) > 0.3).mean() > 0.002  # coloured, so not bare axes
    assert f"df={fit.df:.2f}" in html
    assert "1 of 60 rows" in html


def test_a_kernel_shows_its_summary_alone():
    html = smoothing.fit(
        ["a", "b", "a"], [1, 2, 3], penalty=smoothing.Kernel(lambda a, b: a[:, None] == b)
    )._repr_html_()
    assert "Kernel" in html
    assert "<img" not in html
