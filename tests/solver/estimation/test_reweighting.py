"""The one reweighting loop, and the robust weights that it finds."""

import numpy as np
import pytest

import smoothing
from smoothing.solver.estimation.reweighting import MOST_ROUNDS, Working, reweight

X = np.linspace(0, 1, 600)
TRACK, SIGMA = np.sin(4 * np.pi * X), 0.02


def weighted_mean(working):
    return np.average(working.values, weights=working.weights)


def test_scoring_a_poisson_level_gives_the_log_of_the_mean_count():
    counts = np.array([3.0, 0, 7, 2, 4])

    def scoring(level):
        return Working(level + counts * np.exp(-level) - 1, np.full(5, np.exp(level)))

    found = reweight("the level", scoring(0.0), weighted_mean, scoring, 1e-9)
    assert found.fit == pytest.approx(np.log(3.2), abs=1e-8) and not found.notes


def test_halved_steps_tame_an_iteration_that_overshoots():
    def at(level):
        return Working(np.array([level]), np.ones(1))

    arguments = "the level", at(0.0), weighted_mean, lambda level: at(5 - 1.5 * level), 1e-9
    assert reweight(*arguments).fit == pytest.approx(2)
    (note,) = reweight(*arguments, full_steps=MOST_ROUNDS).notes
    assert "the level had not converged" in note


def test_a_cycle_ends_the_loop():
    fits = []

    def fit(working):
        fits.append(weighted_mean(working))
        return fits[-1]

    reweight("a sign", Working(np.ones(1), np.ones(1)), fit, lambda y: Working(np.array([-y]), np.ones(1)))
    assert fits == [1, -1]


@pytest.mark.parametrize(("count", "lengths"), [(6, (1, 4)), (14, (4, 4)), (8, (5, 8))])
def test_gcv_resists_jumps_that_last_several_rows(count, lengths):
    for seed in range(12):
        random = np.random.default_rng(seed)
        jumps = np.zeros(X.size)
        for start in random.choice(np.arange(20, 580, 30), count, replace=False):
            jumps[start : start + random.integers(*lengths, endpoint=True)] = random.choice([-150, 150])
        fit = smoothing.fit(X, TRACK + SIGMA * (jumps + random.normal(size=X.size)), robust=True)
        assert np.abs(fit.fitted - TRACK).max() < 2 * SIGMA and fit.outliers[jumps != 0].all()


@pytest.mark.parametrize("rows", [3, 5, 8])
def test_a_peak_with_flanks_is_not_taken_for_a_jump(rows):
    peak = 150 * SIGMA * np.exp(-0.5 * ((np.arange(X.size) - 300) / rows) ** 2)
    for seed in range(4):
        fit = smoothing.fit(X, peak + np.random.default_rng(seed).normal(0, SIGMA, X.size), robust=True)
        assert fit.fitted.max() == pytest.approx(peak.max(), rel=0.05)


def test_the_varying_noise_of_few_rows_does_not_follow_each_residual():
    x, wild = np.linspace(0, 1, 25), 0
    for seed in range(30):
        y = x + np.random.default_rng(seed).normal(0, 0.1, x.size)
        sigmas = smoothing.fit(x, y, lam="reml", varying_noise=True).sigma_at(x)
        wild += sigmas.max() > 10 * sigmas.min()
    assert wild <= 1
