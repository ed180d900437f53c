"""Tied rows never pass for evidence that they are not."""

import numpy as np
import pytest

import smoothing

X = np.linspace(0, 1, 100)


def sine(x):
    return np.sin(2 * np.pi * x)


def draw(seed, x=X, sigma=0.1):
    return sine(x) + np.random.default_rng(seed).normal(0, sigma, len(x))


def advice(fit, kind):
    return next((found for found in fit.advice() if found.kind == kind), None)


def repeated(rows, *columns):
    return [np.concatenate([column, column[rows]]) for column in columns]


MODELS = {
    "cubic": {},
    "linear": {"m": 1},
    "order 4": {"m": 4},
    "any order": {"m": "auto"},
    "reml": {"lam": "reml"},
    "robust": {"robust": True},
    "periodic": {"penalty": smoothing.Periodic(1.01)},
    "l-spline": {"penalty": smoothing.LSpline((0, 3, 1))},
    "step": {"basis": [smoothing.Step(0.5)]},
}


@pytest.mark.parametrize("rows", [[40], range(80, 100), range(100)], ids=["one", "overlap", "all"])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_repeated_rows_leave_the_fit_about_as_it_was(model, rows):
    y = draw(1)
    own, (x, y) = smoothing.fit(X, y, **model), repeated(list(rows), X, y)
    fit = smoothing.fit(x, y, **model)
    assert np.abs(fit(X) - own(X)).max() < 0.1  # one σ, which an interpolant would pass
    assert fit.df < 1.5 * own.df
    once = smoothing.fit(x, y, **model, **advice(fit, "repeats").remedy)
    np.testing.assert_allclose([once.fitted[:100], once.stderr(X)], [own.fitted, own.stderr(X)], atol=1e-6)


def test_copies_do_not_hide_the_noise_from_a_rule_that_assumes_it():
    assert smoothing.criteria(*repeated(slice(None), X, draw(1))).sigma == pytest.approx(0.1, rel=0.2)


def test_one_repeat_among_ten_thousand():
    x = np.linspace(0, 1, 10_000)
    y = draw(0, x)
    assert smoothing.fit(*repeated([7], x, y)).df == pytest.approx(smoothing.fit(x, y).df, rel=0.02)


def test_v_keeps_its_definition():
    fit = smoothing.fit(*repeated([40], X, draw(1)))
    assert fit.gcv == pytest.approx(101 * (fit.residuals**2).sum() / (101 - fit.leverage.sum()) ** 2)
    assert smoothing.criteria(*repeated([40], X, draw(1))).choice("gcv") == fit.lam


def test_one_true_replicate_interpolates_as_seldom_as_none():
    x = np.append(X, X[40])
    tied, untied = (
        sum(smoothing.fit(x[:n], draw(seed, x)[:n]).df > 90 for seed in range(200)) for n in (101, 100)
    )
    assert tied <= untied + 1


def triplicates(seed, shared=0.1, own=0.01):
    random, x = np.random.default_rng(seed), np.repeat(np.linspace(0, 1, 25), 3)
    return x, sine(x) + np.repeat(random.normal(0, shared, 25), 3) + random.normal(0, own, 75)


def test_technical_triplicates_are_named_and_their_means_cover():
    covered = []
    for seed in range(40):
        x, y = triplicates(seed)
        if found := advice(smoothing.fit(x, y), "replicates"):
            low, high = smoothing.fit(x, y, **found.remedy).band(x)
            covered.append(np.mean((low <= sine(x)) & (sine(x) <= high)))
    assert len(covered) >= 36
    assert np.mean(covered) > 0.8


@pytest.mark.parametrize("digits", [1, 9])
def test_true_replicates_are_seldom_doubted_even_if_rounded(digits):
    draws = (triplicates(seed, shared=0, own=0.1) for seed in range(60))
    fits = [smoothing.fit(x, y.round(digits)) for x, y in draws]
    assert sum(bool(advice(fit, "replicates") or advice(fit, "repeats")) for fit in fits) <= 3


def test_averaged_ties_report_on_the_callers_rows():
    x, y = triplicates(0)
    y[4], weights = np.nan, np.tile([1.0, 2.0, 3.0], 25)
    fit = smoothing.fit(x, y, lam=1e-5, weights=weights, average_ties=True)
    used = np.where(np.isnan(y), 0, weights).reshape(25, 3)
    means = (np.nan_to_num(y).reshape(25, 3) * used).sum(axis=1) / used.sum(axis=1)
    expected = smoothing.fit(x[::3], means, lam=1e-5, weights=used.sum(axis=1) / (used > 0).sum(axis=1))
    np.testing.assert_allclose(fit.residuals, y - expected(x), atol=1e-12)
    np.testing.assert_array_equal(fit.y, y)
    assert np.nansum(fit.leverage) == pytest.approx(expected.df)


def test_averaging_lets_tied_x_have_correlated_noise():
    x, y = triplicates(0)
    fit = smoothing.fit(x, y, lam=1e-5, noise=smoothing.AR1(0.3), average_ties=True)
    expected = smoothing.fit(x[::3], y.reshape(25, 3).mean(axis=1), lam=1e-5, noise=smoothing.AR1(0.3))
    np.testing.assert_allclose(fit(X), expected(X), atol=1e-12)


def hills(seed, n=100):
    random = np.random.default_rng(seed)
    points = random.uniform(size=(n, 2))
    return points, np.sin(4 * points[:, 0]) * np.cos(3 * points[:, 1]) + random.normal(0, 0.1, n)


# A stochastic trace cannot set half the rows aside, so on the grid that case has only the remedy.
@pytest.mark.parametrize(("method", "rows"), [("exact", [40]), ("exact", range(100)), ("grid", [40])])
def test_repeated_rows_do_not_roughen_a_surface(method, rows):
    points, z = hills(0)
    fit = smoothing.fit_surface(*repeated(list(rows), points, z), method=method)
    assert fit.df < 1.5 * smoothing.fit_surface(points, z, method=method).df


@pytest.mark.parametrize("method", ["exact", "grid"])
@pytest.mark.parametrize("rows", [[40], range(100)], ids=["one", "all"])
def test_the_remedy_for_repeated_rows_restores_a_surface(method, rows):
    points, z = hills(0)
    own, twice = smoothing.fit_surface(points, z, method=method), repeated(list(rows), points, z)
    remedy = advice(smoothing.fit_surface(*twice, method=method), "repeats").remedy
    once = smoothing.fit_surface(*twice, method=method, **remedy)
    assert once.df == pytest.approx(own.df, rel=0.05)  # the grid's trace is stochastic


def test_a_surface_of_technical_triplicates():
    points, z = (np.repeat(column, 3, axis=0) for column in hills(0, 60))
    z = z + np.random.default_rng(1).normal(0, 0.01, 180)
    assert advice(smoothing.fit_surface(points, z), "replicates")


@pytest.mark.parametrize("df", [28.5, 30])
def test_a_fit_that_all_but_interpolates_says_so(df):
    x = np.append(np.linspace(0, 1, 30), 0)
    assert any("interpolates" in warning for warning in smoothing.fit(x, draw(0, x), df=df).warnings)


def test_interpolating_ties_has_no_band_and_says_so():
    x = np.append(X, X[40])
    fit = smoothing.fit(x, draw(0, x), lam=0)
    assert not fit.has_band()
    assert np.isnan(fit.band([0.123, 0.5])).all()
    assert any("no band" in warning for warning in fit.warnings)
    assert fit.peaks() == ()
