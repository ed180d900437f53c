"""The exported page, opened from disk with the network blocked."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing
from smoothing.cli import main
from smoothing.data.formats import number

NAME = "</script><img src=x onerror=alert(1)> <!-- $a$"


def pixels(page, plot, name):
    d = page.locator(f'#{plot} path[data-name="{name}"]').get_attribute("d")
    return np.array(re.findall(r"([-\d.]+),([-\d.]+)", d), float).T


def test_the_slider_moves_the_fit_as_the_library_does(chromium, tmp_path):
    x = np.linspace(0, 6, 80)
    y = np.sin(2 * x) + np.random.default_rng(0).normal(size=x.size) / 5
    pd.DataFrame({"x": x, NAME: y}).to_csv(data := tmp_path / "run.csv", index=False)
    file = tmp_path / "run.html"
    assert main(["fit", str(data), "--interactive", "-o", str(file)]) == 0
    assert file.stat().st_size < 300_000

    with chromium.new_context(offline=True) as context:
        page, faults, requests = context.new_page(), [], []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        slider, figures = page.get_by_role("slider", name="λ"), page.locator("dd")
        chosen = smoothing.fit(x, y)
        exact = [number(chosen.lam), f"{chosen.df:.2f}", number(chosen.width)]
        exact += [number(chosen.sigma, 4), number(chosen.gcv, 5)]
        expect(figures).to_have_text(exact)
        expect(page.get_by_role("heading", level=1)).to_have_text(f"{NAME} against x")
        expect(page.get_by_role("img", name="Fit")).to_contain_text(NAME[:35] + "…")  # cut to fit

        for steps in (0, 15):
            for _ in range(steps):
                slider.press("ArrowRight")
            fit = smoothing.fit(x, y, lam=chosen.lam * np.exp(0.2 * steps))
            expect(figures.first).to_have_text(number(fit.lam))
            assert float(figures.nth(1).inner_text()) == pytest.approx(fit.df, abs=0.01)
            # The data's own dots give the scales of the axes.
            across, down = pixels(page, "curve", "Data")
            to_x, to_pixel = np.polyfit(across, x, 1), np.polyfit(y, down, 1)
            across, down = pixels(page, "curve", "Spline")
            at = np.polyval(to_x, across)
            assert abs(down - np.polyval(to_pixel, fit(at))).max() < 1
            low, high = fit.band(at)
            edge = np.polyval(to_pixel, np.append(low, high[::-1]))
            assert abs(pixels(page, "curve", "95% band")[1] - edge).max() < 1
            down = pixels(page, "derivative", "Spline")[1]
            assert np.ptp(down) > 50
            assert abs(down - np.polyval(np.polyfit(fit(at, 1), down, 1), fit(at, 1))).max() < 1

        page.get_by_role("img", name="Scale map").click(position={"x": 200, "y": 10})
        assert float(figures.nth(1).inner_text()) < 2.1
        page.get_by_role("button", name="Chosen fit").click()
        expect(figures).to_have_text(exact)
        assert (faults, requests) == ([], [file.as_uri()])
