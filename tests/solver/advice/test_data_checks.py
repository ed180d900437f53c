"""Data that are not one curve plus noise are named in 90% of draws, and clean data in at most 5%."""

import numpy as np
import pytest

import smoothing

X = np.linspace(0, 1, 100)
DRAWS = 20


def sine(x):
    return np.sin(2 * np.pi * x)


def kinds(fit):
    return {found.kind for found in fit.advice()}


def clusters(random):
    x = np.concatenate([random.uniform(0, 1e-3, 60), random.uniform(1, 1.001, 60)])
    return x, np.sin(x % 1 * 1e4) + random.normal(0, 0.1, 120)


def loop(random, apart=0.78):
    x = np.concatenate([X, X[::-1]])
    return x, np.repeat([apart, -apart], 100) * np.sin(np.pi * x) + random.normal(0, 0.05, 200)


def two_runs(random):
    return np.tile(X, 2), np.concatenate([sine(X), sine(X) + 0.4]) + random.normal(0, 0.1, 200)


def trials(random):
    x = np.linspace(0, 1, 500)
    return x, (random.uniform(size=500) < 0.1 + 0.2 * x).astype(float)


FAULTS = {
    "clusters": ("gap", clusters),
    "loop": ("sweeps", loop),
    "two runs": ("sweeps", two_runs),
    "degrees": ("wrapping", lambda random: (X, random.normal(0, 10, 100) % 360)),
    "radians": ("wrapping", lambda random: (X, np.angle(np.exp(1j * (9 * X + random.normal(0, 0.1, 100)))))),
    "binary": ("distribution", trials),
    "rare counts": ("distribution", lambda random: (X, random.poisson(0.3 + X))),
    "counts": ("distribution", lambda random: (X, random.poisson(30 + 25 * sine(X)))),
}
CLEAN = {
    "even": lambda random: (X, sine(X) + random.normal(0, 0.1, 100)),
    "random x": lambda random: (x := random.uniform(size=40), sine(x) + random.normal(0, 0.1, 40)),
    "log x": lambda random: (x := np.geomspace(1e-3, 1, 100), np.sqrt(x) + random.normal(0, 0.1, 100)),
    "sweeps that agree": lambda random: loop(random, apart=0),
    "a wide range": lambda random: (X, 180 + 170 * sine(X) + random.normal(0, 3, 100)),
    "whole numbers": lambda random: (X, (500 + 100 * sine(X) + random.normal(0, 5, 100)).round()),
}


@pytest.mark.parametrize(("kind", "draw"), FAULTS.values(), ids=FAULTS)
def test_each_fault_is_named_and_is_not_blamed_on_the_noise(kind, draw):
    found = [kinds(smoothing.fit(*draw(np.random.default_rng(seed)))) for seed in range(DRAWS)]
    assert sum(kind in each for each in found) >= 0.9 * DRAWS
    assert sum(bool(each & {"outliers", "correlation"}) for each in found) <= 0.05 * DRAWS


@pytest.mark.parametrize("draw", CLEAN.values(), ids=CLEAN)
def test_clean_data_pass(draw):
    named = {kind for kind, _ in FAULTS.values()}
    found = [kinds(smoothing.fit(*draw(np.random.default_rng(seed)))) for seed in range(2 * DRAWS)]
    assert sum(bool(each & named) for each in found) <= 0.05 * 2 * DRAWS


def test_a_gap_is_named_and_hides_no_peak_at_a_high_order():
    x, y = clusters(np.random.default_rng(0))
    fit = smoothing.fit(x, y, m=6)
    assert any(f"{x[:60].max():.7g} to {x[60:].min():.7g}" in warning for warning in fit.warnings)
    assert "correlation" not in kinds(fit)
    peaks = np.array([feature.x for feature in fit.peaks() if feature.kind == "peak"])
    np.testing.assert_allclose(peaks % 1 * 1e4, np.tile([np.pi / 2, 2.5 * np.pi], 2), atol=0.3)


@pytest.mark.parametrize("noise", ["exponential", "lognormal"])
def test_a_skewed_tail_is_not_offered_as_outliers(noise):
    x = np.linspace(0, 1, 300)
    draws = (sine(x) + 0.2 * getattr(np.random.default_rng(seed), noise)(size=300) for seed in range(DRAWS))
    assert sum("outliers" in kinds(smoothing.fit(x, y)) for y in draws) <= 0.05 * DRAWS


def test_spikes_on_one_side_are_still_outliers():
    found = 0
    for seed in range(DRAWS):
        y = sine(X) + np.random.default_rng(seed).normal(0, 0.1, 100)
        y[[10, 45, 70]] += 2
        found += "outliers" in kinds(smoothing.fit(X, y))
    assert found >= 0.9 * DRAWS


def test_a_robust_fit_of_trials_is_warned_against():
    fit = smoothing.fit(*trials(np.random.default_rng(0)), robust=True)
    assert [found.remedy for found in fit.advice() if found.kind == "distribution"] == [{"robust": False}]


@pytest.mark.parametrize("rule", ["gcv", "risk", "discrepancy"])
@pytest.mark.parametrize(("stated", "least", "most"), [(0.5, 0.9, 1), (0.01, 0.9, 1), (0.05, 0, 0.05)])
def test_a_stated_sigma_is_held_against_the_scatter(rule, stated, least, most):
    draws = (sine(X) + np.random.default_rng(seed).normal(0, 0.05, 100) for seed in range(DRAWS))
    share = np.mean(["sigma" in kinds(smoothing.fit(X, y, lam=rule, sigma=stated)) for y in draws])
    assert least <= share <= most


def test_all_of_six_hundred_cycles_are_listed():
    x = np.linspace(0, 600, 12_000)
    features = smoothing.fit(x, sine(x) + np.random.default_rng(0).normal(0, 0.05, x.size)).peaks()
    peaks = [feature.x for feature in features if feature.kind == "peak"]
    np.testing.assert_allclose(peaks, np.arange(600) + 0.25, atol=0.05)


@pytest.mark.parametrize(("clusters", "size", "jitter"), [(5, 3, 1e-3), (6, 2, 1e-4), (8, 3, 1e-2)])
def test_a_swing_between_close_replicates_is_named_and_its_remedy_ends_it(clusters, size, jitter):
    grid, swings = np.linspace(0, clusters - 1, 200), 0
    for seed in range(2 * DRAWS):
        random = np.random.default_rng(seed)
        x = np.repeat(np.arange(clusters), size) + jitter * random.normal(size=clusters * size)
        y = np.sin(x) + random.normal(0, 0.1, len(x))
        fit = smoothing.fit(x, y)
        if np.abs(fit(grid) - np.sin(grid)).max() > 1:
            swings += 1
            first = fit.advice()[0]
            assert first.kind in ("replicates", "gap")
            if first.kind == "replicates":
                assert np.abs(smoothing.fit(x, y, **first.remedy)(grid) - np.sin(grid)).max() < 0.5
        elif fit.df < clusters:
            assert not {"replicates", "gap"} & {advice.kind for advice in fit.advice()}
    assert swings
