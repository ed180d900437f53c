"""The Curve view's sidebar and status line, in Python alone."""

import re

import numpy as np
import pytest

from smoothing.analysis.options import WHAT_CURVE, WHAT_NOISE
from smoothing.cli import main
from smoothing.dashboard.curve.followers import adviser
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.curve.advice import AdviceBox
from smoothing.dashboard.views.curve.band_controls import band_section
from smoothing.dashboard.views.curve.example_controls import DrawOptions
from smoothing.dashboard.views.curve.model_controls import model_section
from smoothing.dashboard.views.curve.smoothing_controls import SmoothingControls
from smoothing.dashboard.views.curve.status import Status

X = np.arange(1.0, 61)
Y = 5 + X / 10 + np.sin(X) + np.random.default_rng(0).normal(0, 0.1, X.size)


def table(y=Y):
    return ("t,v\n" + "\n".join(f"{a},{b}" for a, b in zip(X, y, strict=True))).encode()


def test_the_page_and_the_help_put_each_option_under_the_same_question(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    parts = re.split(r"^(\w.*):$", capsys.readouterr().out, flags=re.MULTILINE)
    helps, lab = dict(zip(parts[1::2], parts[2::2], strict=True)), Lab()
    for section, names in (
        (model_section(lab, WHAT_NOISE), {"robust", "varying_noise", "filtered_noise"}),
        (model_section(lab, WHAT_CURVE), {"adaptive", "shape", "through", "season", "steps", "penalty"}),
        (band_section(lab), {"simultaneous", "prediction", "draws"}),
    ):
        section.toggle.opened = True
        fields = set(re.findall(r'name="(\w+)"', section.items[1][0].html))
        flags = re.findall(r"^  --([\w-]+)", helps[section.toggle.title.lower()[:-1]], flags=re.MULTILINE)
        assert fields & {flag.replace("-", "_") for flag in flags} == names


def test_a_closed_section_says_when_something_in_it_is_set():
    lab = Lab()
    noise, curve = (model_section(lab, question).toggle for question in (WHAT_NOISE, WHAT_CURVE))
    lab.settings.robust = True
    assert (noise.in_use, curve.in_use) == (True, False)
    lab.settings.robust = False
    lab.choose_penalty("decay")
    assert (noise.in_use, curve.in_use) == (False, True)
    lab.choose_penalty("polynomial")
    assert not curve.in_use


@pytest.mark.parametrize(("shape", "lowest"), [("convex", 2), ("concave", 2), ("increasing", 1)])
def test_the_order_slider_starts_where_the_shape_allows(shape, lowest):
    lab = Lab()
    slider = next(item for item in SmoothingControls(lab).items if getattr(item, "label", "") == "Order m")
    lab.settings.shape = shape
    assert slider.start == lowest
    lab.settings.shape = None
    assert slider.start == 1


@pytest.mark.parametrize(
    "chosen",
    [
        {"m": 3, "rule": "reml", "shape": "increasing", "through": [1.0, 6.0]},
        {"season": 6.28, "robust": True, "auto_order": True},
        {"x_scale": "log", "y_scale": "log", "longest_gap": 5.0, "noise_model": "ar1", "rho": 0.3},
        {"between": [3.0, 9.0], "crossings": [7.0], "baseline": "subtracted", "read_at": [4.0]},
    ],
)
def test_a_new_file_opens_as_it_would_on_a_new_page(chosen):
    used, fresh = Lab(), Lab()
    used.session.load("first.csv", table())
    used.settings.param.update(chosen)
    for lab in (used, fresh):
        lab.session.load("second.csv", table(Y[::-1]))
    assert used.settings.values() == fresh.settings.values()


def test_neither_a_note_nor_an_error_displaces_the_name_of_the_file():
    lab = Lab()
    card = Status(lab).card
    lab.session.load("<b>.csv", table(np.where(X == 7, np.nan, Y)))
    (note,) = lab.scene.dataset.notes
    assert "&lt;b&gt;.csv: 59 points, m = 2" in card.html and note[:8] in card.html
    lab.session.load("empty.csv", b"")
    assert "&lt;b&gt;.csv: 59 points, m = 2" in card.html and "is empty" in card.html


def test_a_bad_seed_is_named_and_changes_nothing():
    lab = Lab()
    fields = DrawOptions(lab).form
    fields._handle_msg({"name": "seed", "value": "-3"})
    assert lab.settings.seed == 2 and 'role="alert">Seed' in fields.html
    fields._handle_msg({"name": "seed", "value": "7"})
    assert lab.settings.seed == 7 and "alert" not in fields.html


def test_data_without_noise_get_one_warning_that_the_fit_follows_them():
    lab = Lab()
    lab.session.load("clean.csv", table(np.sin(X / 5)))
    follower = adviser(lab)
    follower.update()
    assert any("interpolates" in advice.message for advice in follower.result)
    html = AdviceBox(lab, follower).form.html
    assert "follows nearly every point" in html and "interpolates" not in html
