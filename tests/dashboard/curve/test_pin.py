"""A pinned fit is drawn as the page would draw that fit now."""

import numpy as np
import pytest

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin


def pinned(source, **values):
    lab = Lab()
    lab.choose_data(source=source)
    lab.settings.param.update(values)
    lab.refresh()
    pin = Pin(lab)
    pin.toggle()
    return lab, pin


@pytest.mark.parametrize("values", [{}, {"y_scale": "log"}, {"m": 1, "derivative": 3}, {"season": 11.0}])
def test_it_stays_while_another_is_tried(values):
    lab, pin = pinned("nile", **values)
    before = lab.scene
    lab.settings.param.update(m=2, season=None, rule="manual", lam=1e9)
    assert lab.scene.fit.df != before.fit.df
    np.testing.assert_allclose(pin.curve(lab.scene).y, before.curve.y)
    np.testing.assert_allclose(pin.curve(lab.scene, lab.settings.derivative).y, before.derivative.y)


def test_its_derivative_follows_the_unit_of_time():
    lab, pin = pinned("co2", rule="manual", lam=1.0, derivative=2)
    lab.choose_time_unit("day")
    assert lab.scene.dataset.time != pin.held.dataset.time
    expected = lab.scene.derivative.y
    np.testing.assert_allclose(pin.curve(lab.scene, 2).y, expected, atol=1e-5 * np.abs(expected).max())


def test_it_waits_while_other_data_show():
    lab, pin = pinned("II")
    lab.choose_data(source="nile")
    assert pin.curve(lab.scene) is None
    lab.choose_data(source="II")
    assert pin.curve(lab.scene) is not None
    pin.toggle()
    assert pin.curve(lab.scene) is None
