"""On many rows the search starts from bins, and still finds the least V of a fine scan."""

import numpy as np
import pytest
from scipy.signal import lfilter

import smoothing
from smoothing.solver.engines.filter.engine import Filter

N = 32_000


def draw(seed, cycles=0, size=0.0, rho=0.0):
    random = np.random.default_rng(seed)
    x = np.sort(random.random(N))
    noise = lfilter([1], [1, -rho], random.normal(size=N))
    return x, 3 * np.sin(7 * x) + size * np.sin(2 * np.pi * cycles * x) + noise


@pytest.mark.parametrize(
    "extra",
    [
        {},
        {"cycles": 60, "size": 0.17},
        {"cycles": 60, "size": 0.3},
        {"cycles": 400, "size": 0.5},
        {"cycles": 3000, "size": 1.5},
        {"rho": 0.3},
    ],
)
def test_the_least_v_is_found_whatever_the_bins_hide(extra):
    x, y = draw(0, **extra)
    assert smoothing.fit(x, y).gcv <= smoothing.criteria(x, y, lams=np.geomspace(1e-22, 1, 200)).gcv.min()


def test_one_close_pair_that_agrees_still_decides():
    x, y = draw(1)
    x[101], y[101] = x[100] + 1e-14, y[100]
    assert smoothing.fit(x, y).gcv <= smoothing.criteria(x, y, lams=np.geomspace(1e-40, 1, 200)).gcv.min()


def test_plain_data_usually_take_under_two_exact_rounds_with_their_warnings(monkeypatch):
    lanes, scan = [], Filter.scan

    def counted(self, s):
        lanes[-1] += len(s) * (self.n == N)
        return scan(self, s)

    monkeypatch.setattr(Filter, "scan", counted)
    for seed in range(9):
        lanes.append(0)
        assert len(smoothing.fit(*draw(seed)).warnings) <= 1
    assert np.median(lanes) < 32  # two rounds; the whole ladder takes over 60


def test_rho_of_many_rows_is_the_likeliest():
    x = np.linspace(0, 1, 15_000)
    y = np.sin(7 * x) + lfilter([0.1], [1, -0.6], np.random.default_rng(0).normal(size=x.size))
    # Least squares on the true noise, which REML nearly equals with so many rows.
    noise = y - np.sin(7 * x)
    expected = noise[1:] @ noise[:-1] / (noise[:-1] @ noise[:-1])
    assert smoothing.fit(x, y, lam="reml", noise=smoothing.AR1()).rho == pytest.approx(expected, abs=0.002)
