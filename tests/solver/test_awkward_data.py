"""Any options on any awkward data give a finite fit, or one of our own messages."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import smoothing
from smoothing.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SPACINGS = {
    "even": lambda r, n: np.arange(n) / 4,
    "random": lambda r, n: r.uniform(0, 5, n),
    "ties": lambda r, n: 2000 + np.round(r.uniform(0, 5, n) * 4) / 4,
    "near ties": lambda r, n: np.arange(n) // 3 + 10.0 ** r.integers(-15, -2) * r.normal(size=n),
    "there and back": lambda r, n: np.append(np.linspace(5, 0, n // 2), np.linspace(0, 5, n - n // 2)),
    "decades": lambda r, n: np.geomspace(1e-5, 1e5, n),
    "one far": lambda r, n: np.append(r.uniform(0, 1, n - 1), 1e4),
}
SIGNALS = {
    "constant": lambda t: np.full(len(t), 3.0),
    "line": lambda t: 2 * t,
    "by row": lambda t: np.arange(len(t)) * 10.05,
    "wave": lambda t: np.sin(10 * np.pi * t),
    "step": lambda t: (t > 0.5) * 1.0,
    "spike": lambda t: (np.arange(len(t)) == len(t) // 2) * 50.0,
}
OPTIONS = {
    "m": st.sampled_from([1, 3, "auto"]),
    "lam": st.sampled_from(["reml", "loocv", "risk", "discrepancy", 0.0, 1e-4, np.inf]),
    "noise": st.sampled_from([smoothing.AR1(), smoothing.AR1(0.9)]),
    "robust": st.just(True),
    "average_ties": st.just(True),
    "adaptive": st.just(True),
    "varying_noise": st.just(True),
    "filtered_noise": st.sampled_from([True, 2]),
    "season": st.just(1.0),
    "shape": st.sampled_from(["increasing", "convex", "nonnegative"]),
    "through": st.sampled_from([[(0, 0)], [(1e300, 1)], [(1, 1e300)]]),
}


@st.composite
def series(draw):
    r, n = (
        np.random.default_rng(draw(st.integers(0, 999))),
        draw(st.sampled_from([2, 3, 4, 6, 11, 24, 64, 130])),
    )
    x = SPACINGS[draw(st.sampled_from(list(SPACINGS)))](r, n)
    y = SIGNALS[draw(st.sampled_from(list(SIGNALS)))]((x - x.min()) / (np.ptp(x) or 1))
    y = y + draw(st.sampled_from([0, 1e-12, 0.2])) * r.normal(size=n)
    return x, np.round(y) if draw(st.integers(0, 4)) == 0 else y


@st.composite
def options(draw):
    names = draw(st.lists(st.sampled_from(list(OPTIONS)), max_size=3, unique=True))
    chosen = {name: draw(OPTIONS[name]) for name in names}
    return {"season": 1.0, "average_ties": "average_ties" in chosen} if "season" in chosen else chosen


def check(make, x):
    try:
        fit = make()
    except InputError:
        return
    grid = np.linspace(x.min(), x.max(), 9)
    assert np.isfinite([fit.df, fit.sigma, *fit.fitted, *fit(grid), *fit(grid, nu=1)]).all()
    assert all(isinstance(warning, str) for warning in fit.warnings)
    assert not fit.has_band() or not np.isnan(fit.band(grid)).any()


@settings(max_examples=150)
@given(series(), options())
def test_a_fit_is_finite_or_refused(data, chosen):
    check(lambda: smoothing.fit(*data, **chosen), data[0])


@settings(max_examples=60)
@given(series(), st.sampled_from([smoothing.auto, smoothing.baseline]))
def test_so_are_the_automatic_fit_and_the_baseline(data, function):
    check(lambda: function(*data), data[0])


def test_a_season_on_quarters_has_a_finite_criterion_at_every_lam():
    """A harmonic's entry cancels exactly on these x, which once overflowed its slope in log λ."""
    r = np.random.default_rng(5)
    x = 2000 + np.round(r.uniform(0, 5, 200) * 4) / 4
    y = np.sin(2 * np.pi * x) + r.normal(0, 0.2, 200)
    lams = np.geomspace(1e-10, 10, 4000)
    assert np.isfinite(smoothing.criteria(x, y, lams=lams, season=1, average_ties=True).gcv).all()
    fit = smoothing.fit(x, y, season=1, average_ties=True)
    assert np.abs(fit(x) - np.sin(2 * np.pi * x)).max() < 0.2


def test_a_baseline_takes_x_that_differ_by_rounding_for_ties():
    x = np.append(np.linspace(5, 0, 100), np.linspace(0, 5, 100))
    y = 1 + 10 * np.exp(-(((x - 2) / 0.1) ** 2)) + np.random.default_rng(0).normal(0, 0.05, 200)
    assert smoothing.baseline(x, y).fitted == pytest.approx(np.ones(200), abs=0.1)


@pytest.mark.parametrize("point", [(1e300, 1), (-1e300, 1), (1, 1e300)])
def test_a_point_beyond_floating_point_is_refused(point):
    with pytest.raises(InputError, match="too far from the data"):
        smoothing.fit(range(9), [1, 4, 2] * 3, through=[point])
