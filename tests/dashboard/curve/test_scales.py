"""Scales and gaps among the page's other settings."""

import numpy as np
import pytest

from smoothing.analysis.options import OPTIONS
from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.model_choices import Offer
from smoothing.dashboard.session.links import read_link, write_link


@pytest.fixture
def lab():
    lab = Lab()
    lab.choose_data(source="co2")
    return lab


def test_a_new_scale_forgets_what_was_in_the_old_units_and_a_link_holds_it(lab):
    lab.settings.param.update(shape="nonnegative", assumed_noise=2.0)
    lab.settings.set_lam(1e-3)
    lab.choose_scales(y_scale="log")
    assert (lab.error, lab.settings.shape, lab.settings.assumed_noise, lab.settings.rule) == (
        "",
        None,
        None,
        "gcv",
    )
    assert "nonnegative" not in Offer(lab.settings.model(), lab.scene.dataset).choices(OPTIONS["shape"])
    assert read_link(write_link(lab.settings.values())).values["y_scale"] == "log"
    lab.choose_data(source="nile")
    assert lab.scene.dataset.scales.is_linear


def test_a_gap_keeps_its_length_in_another_unit_and_nothing_is_drawn_or_read_in_it(lab):
    lab.choose_scales(y_scale="log", longest_gap=0.25)
    dataset = lab.scene.dataset
    gaps = dataset.to_axis(dataset.gaps)
    lab.choose_time_unit("day")
    lab.settings.param.update(draws=2, prediction=True)
    scene, looks = lab.scene, inspector(lab)
    assert len(gaps) and scene.dataset.to_axis(scene.dataset.gaps) == pytest.approx(gaps, abs=1)
    lines = [(each.x, each.y) for each in (scene.curve, scene.derivative)]
    for x, y in lines + [(each.x, each.ys[0]) for each in map(scene.drawn, ("draws", "prediction"))]:
        inside = ((gaps[:, :1] + 1 < x) & (x < gaps[:, 1:] - 1)).any(axis=0)
        assert inside.any() and np.array_equal(np.isnan(y), inside)
    lab.settings.param.update(tab="values", read_at=[float(gaps[0].mean()), float(gaps[0, 0])])
    assert len(looks.result.texts) == 1 and "No value is given" in looks.result.table.notes[0]
    before = dataset.y_as_read[dataset.x == dataset.gaps[0, 0]]
    assert looks.result.table["value"].values == pytest.approx(before, abs=1)
