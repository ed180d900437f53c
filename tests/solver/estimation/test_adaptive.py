"""λ and σ that vary along x, and filtered noise: against a dense solve, and on curves of known truth."""

import pickle
from itertools import product
from math import factorial

import numpy as np
import pytest
from flint import arb, arb_mat, ctx
from scipy.signal import butter, filtfilt, lfilter

import smoothing

X = np.linspace(0, 1, 400)


def peak(x):
    return np.exp(-(((x - 0.4) / 0.02) ** 2)) + 0.5 * x


def normal(seed, n=X.size):
    return np.random.default_rng(seed).normal(size=n)


def error(fit, truth):
    return np.mean((fit(X) - truth) ** 2)


def dense(x, y, m, lams, noise, at, nu):
    """Mean, df and variance/σ² by Wahba (1978, eq. 2.5), in 300 bits, with a λ for each gap in [0, 1]."""
    ctx.prec, n = 300, len(x)
    t = [arb(value) for value in x]

    def covariance(a, first, b, second):
        """Of two derivatives of the m-fold integral of white noise whose variance is 1/(nλ) in each gap."""
        p, q, total = m - 1 - first, m - 1 - second, arb(0)
        for low, high, lam in zip(t[:-1], t[1:], lams, strict=True):
            if low < (high := min(high, a, b)):
                for k in range(q + 1):  # (b − u)^q, expanded in powers of (a − u)
                    power = p + k + 1
                    term = ((a - low) ** power - (a - high) ** power) / power * (b - a) ** (q - k)
                    total += term / (n * arb(lam) * factorial(p) * factorial(k) * factorial(q - k))
        return total

    def free(a, order):
        return [a ** (j - order) / factorial(j - order) if j >= order else 0 for j in range(m)]

    rows = [
        [covariance(a, 0, b, 0) + noise[i, j] for j, b in enumerate(t)] + free(a, 0) for i, a in enumerate(t)
    ]
    inverse = arb_mat(rows + [[free(a, 0)[j] for a in t] + [0] * m for j in range(m)]).inv()
    df = n - sum(noise[i, j] * inverse[j, i] for i in range(n) for j in range(n))
    links = [arb_mat([[covariance(a, 0, arb(b), nu) for a in t] + free(arb(b), nu)]) for b in at]
    means = [(link * inverse * arb_mat([[value] for value in [*y, *[0] * m]]))[0, 0] for link in links]
    own = [covariance(arb(b), nu, arb(b), nu) for b in at]
    variances = [
        prior - (link * inverse * link.transpose())[0, 0] for prior, link in zip(own, links, strict=True)
    ]
    return np.array(means, dtype=float), float(df), np.array(variances, dtype=float)


@pytest.mark.parametrize(("m", "rho"), [(1, 0), (2, 0), (3, 0), (4, 0), (2, 0.4)])
def test_a_given_profile_agrees_with_a_dense_solve(m, rho):
    x = np.linspace(0, 1, 36) ** 1.2
    y, at = 1.0 * (x > 0.5) + 0.02 * normal(0, 36), np.array([0.013, 0.49, 0.51, 0.9])
    fit = smoothing.fit(x, y, m, "reml", adaptive=True, noise=smoothing.AR1(rho) if rho else None)
    lams = fit.lam / fit._problem.plan.flexibility.at(x[:-1])
    if not rho:
        np.testing.assert_allclose(fit.width_at((x[1:] + x[:-1]) / 2) ** (2 * m), lams, rtol=1e-12)
    assert lams.max() > 100 * lams.min()
    noise = rho ** (np.abs(x[:, None] - x) / np.median(np.diff(x)))
    for nu in range(m):
        mean, df, variance = dense(x, y, m, lams, noise, at, nu)
        np.testing.assert_allclose(fit(at, nu), mean, atol=1e-8 * np.abs(mean).max())
        np.testing.assert_allclose(fit.stderr(at, nu), fit.sigma * np.sqrt(variance), rtol=1e-8)
        assert fit.df == pytest.approx(df, rel=1e-8)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_high_derivatives_and_pieces_follow_the_profile(m):
    fit, at, h = (
        smoothing.fit(X, peak(X) + 0.02 * normal(0), m, adaptive=True),
        X[[20, 158, 170]] + 1e-3,
        1e-5,
    )
    for nu in range(1, 2 * m):
        slopes = (fit(at + h, nu - 1) - fit(at - h, nu - 1)) / (2 * h)
        np.testing.assert_allclose(fit(at, nu), slopes, rtol=1e-3, atol=1e-6 * np.abs(slopes).max())
    np.testing.assert_allclose(fit.to_ppoly()(at), fit(at), atol=1e-9)


def test_draws_have_the_bands_spread():
    fit, at = smoothing.fit(X, peak(X) + 0.02 * normal(0), adaptive=True), [0.1, 0.4013, 0.43]
    np.testing.assert_allclose(fit.draws(at, 4000).std(axis=0), fit.stderr(at), rtol=0.05)


def test_a_peak_stays_sharp_and_lam_scales_the_profile():
    y = peak(X) + 0.03 * normal(1)
    fit = smoothing.fit(X, y, adaptive=True)
    assert error(fit, peak(X)) < 0.5 * smoothing.criteria(X, y, truth=peak(X)).error.min()
    assert fit.width_at(0.4) < fit.width_at(0.8) / 5
    wider = smoothing.fit(X, y, lam=16 * fit.lam, adaptive=True)
    np.testing.assert_allclose(wider.width_at(X), 2 * fit.width_at(X))
    assert smoothing.criteria(X, y, lams=[wider.lam], adaptive=True).gcv[0] == pytest.approx(wider.gcv)


def test_evenly_smooth_data_keep_one_lam():
    fits = [smoothing.fit(X, np.sin(12 * X) + 0.2 * normal(seed), adaptive=True) for seed in range(20)]
    assert sum(fit.adaptive for fit in fits) <= 2


def test_many_rows_get_their_profile_from_means():
    x = np.linspace(0, 1, 30_000)
    y = peak(x) + (x > 0.7) + 0.1 * normal(0, x.size)
    fit = smoothing.fit(x, y, adaptive=True)
    assert np.mean((fit.fitted - peak(x) - (x > 0.7)) ** 2) < 0.2 * 0.01 * smoothing.fit(x, y).df / x.size


def test_a_burst_that_averages_to_nothing_is_kept_among_many_rows():
    x = np.linspace(0, 1, 30_000)
    burst = np.sin(2 * np.pi * np.arange(x.size) / 10) * (np.abs(x - 0.5) < 0.005)
    fit = smoothing.fit(x, burst + 0.05 * normal(0, x.size), adaptive=True)
    assert np.sqrt(np.mean((fit.fitted - burst) ** 2)) < 0.01  # a flat line misses by 0.07


def test_the_band_follows_noise_that_grows_twentyfold():
    sigma, truth, covered, predicted = 0.02 + 0.38 * X**2, np.sin(10 * np.pi * X), [], []
    for seed in range(15):
        fit = smoothing.fit(X, truth + sigma * normal(seed), varying_noise=True)
        (low, high), (least, most) = fit.band(X), fit.prediction_interval(X)
        fresh = truth + sigma * normal(seed + 100)
        covered.append(((low <= truth) & (truth <= high))[320:].mean())
        predicted.append(((least <= fresh) & (fresh <= most)).reshape(5, -1).mean(axis=1))
        np.testing.assert_allclose(fit.sigma_at(X[[60, 200, 350]]), sigma[[60, 200, 350]], rtol=0.5)
    assert np.mean(covered) >= 0.9
    np.testing.assert_allclose(np.mean(predicted, axis=0), 0.95, atol=0.04)


def test_a_run_of_equal_readings_is_not_taken_for_no_noise():
    y = np.round(5 * peak(X) + 0.3 * normal(0))
    assert smoothing.fit(X, y, lam="reml", varying_noise=True).sigma_at(X).min() > 0.1  # rounding adds 0.29


def low_passed(seed):
    noise = filtfilt(*butter(4, 0.3), normal(seed, X.size + 200))[100:-100]
    return noise / noise.std()


@pytest.mark.parametrize("noise", [None, smoothing.AR1()])
def test_filtered_noise_is_found_and_reported_row_by_row(noise):
    truth = np.sin(2 * np.pi * X)
    y = truth + 0.1 * low_passed(0)
    fit = smoothing.fit(X, y, lam="reml", noise=noise, filtered_noise=True)
    assert error(fit, truth) < 0.25 * error(smoothing.fit(X, y), truth)
    assert (fit.n, fit.keywords["filtered_noise"]) == (400, fit.block)
    np.testing.assert_allclose([fit.x, fit.fitted, fit.residuals], [X, fit(X), y - fit(X)], atol=1e-10)
    assert fit.leverage.sum() == pytest.approx(fit.df)
    assert fit.sigma == pytest.approx(0.1, rel=0.15)


def test_a_count_of_rows_gives_the_fit_to_their_means():
    y = np.sin(2 * np.pi * X) + 0.1 * normal(0)
    expected = smoothing.fit(X.reshape(-1, 4).mean(axis=1), y.reshape(-1, 4).mean(axis=1))
    np.testing.assert_allclose(smoothing.fit(X, y, filtered_noise=4).band(X), expected.band(X), atol=1e-9)


def test_a_lone_spike_is_an_outlier_and_a_narrow_peak_is_not():
    truth = np.exp(-(((X - 0.4) / 0.006) ** 2))
    y = truth + 0.02 * normal(0)
    y[[50, 300]] += 1
    fit = smoothing.fit(X, y, adaptive=True, robust=True)
    assert fit.outliers[[50, 300]].all() and not fit.outliers[truth > 1e-3].any()
    assert np.abs(fit(X) - truth).max() < 0.1


EXTRAS = {
    "ar1": {"noise": smoothing.AR1()},
    "robust": {"robust": True},
    "weights": {"weights": 1 + X},
    "ties": {},
    "step": {"basis": [smoothing.Step(0.8)]},
    "m=1": {"m": 1},
    "m=4": {"m": 4},
}


@pytest.mark.parametrize(("extra", "block"), list(product(EXTRAS, [False, 2])))
def test_the_models_combine_and_keywords_repeat_them(extra, block):
    x = np.repeat(X[::2], 2) if extra == "ties" else X
    y = peak(x) + (0.01 + 0.04 * x) * lfilter([1], [1, -0.3 * (extra == "ar1")], normal(0))
    y[7] = np.nan
    fit = smoothing.fit(
        x, y, lam="reml", adaptive=True, varying_noise=True, filtered_noise=block, **EXTRAS[extra]
    )
    assert np.sqrt(error(fit, peak(X))) < 0.03  # the mean σ
    assert fit.sigma_at(0.9) > 1.5 * fit.sigma_at(0.1)
    for again in smoothing.fit(x, y, **fit.keywords), pickle.loads(pickle.dumps(fit)):
        np.testing.assert_allclose([again.fitted, again.stderr(x)], [fit.fitted, fit.stderr(x)], atol=1e-7)


@pytest.mark.parametrize(
    "keywords",
    [
        {"adaptive": True, "penalty": smoothing.Periodic(1.1)},
        {"adaptive": True, "penalty": smoothing.LSpline((1, 1))},
        {"varying_noise": True, "noise": np.eye(400)},
        {"filtered_noise": 4, "penalty": smoothing.Periodic(1.1)},
    ],
)
def test_what_does_not_combine_is_refused_by_name(keywords):
    with pytest.raises(ValueError, match=f"{next(iter(keywords))} is not supported with"):
        smoothing.fit(X, X, **keywords)


@pytest.mark.parametrize("size", [-1, 2.5, "4", 200])
def test_a_bad_count_of_rows_is_refused(size):
    with pytest.raises(ValueError, match="filtered_noise"):
        smoothing.fit(X, peak(X), filtered_noise=size)


@pytest.mark.parametrize("size", [2, 3])
def test_means_of_a_constant_give_the_constant(size):
    x = np.linspace(0, 12, 120)
    fit = smoothing.fit(x, np.full(x.size, 2.0), filtered_noise=size)
    np.testing.assert_allclose(fit.fitted, 2.0)
