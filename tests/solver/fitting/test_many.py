"""`fit_many` equals a loop of `fit`."""

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.solver.runtime.progress import watching

X = np.sort(np.random.default_rng(0).uniform(0, 10, 80))


def table(count=40):
    """From nearly exact curves to pure noise, whose optima lie at the limits."""
    random = np.random.default_rng(1)
    waves = np.sin(X[:, None] * random.uniform(0.2, 4, count)) * (np.arange(count) % 5 > 0)
    return waves + 10 ** random.uniform(-4, 0, count) * random.normal(size=(X.size, count))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"m": 3, "lam": "reml"},
        {"weights": 1 + X, "basis": [smoothing.Step(5)]},
        {"noise": smoothing.AR1(0.3)},
        {"penalty": smoothing.Periodic(11)},
        {"df": 6},
        {"lam": "loocv"},
    ],
)
def test_it_equals_a_loop(options):
    y = table()
    y[3, 0], y[9, 7], y[:, 11] = np.nan, np.nan, 2 * X
    fits = smoothing.fit_many(X, y, **options)
    assert list(fits) == list(range(40))
    for k, fit in fits.items():
        alone = smoothing.fit(X, y[:, k], **options)
        assert (fit.lam, fit.rule) == (pytest.approx(alone.lam, rel=1e-6), alone.rule)
        np.testing.assert_allclose(
            [fit.fitted, fit.stderr(X)], [alone.fitted, alone.stderr(X)], rtol=1e-6, atol=1e-8
        )


def test_a_long_table_is_cut_by_its_labels_and_failures_are_named():
    y, days = table(3), pd.date_range("2020-01-01", periods=80)
    long = pd.DataFrame({"day": np.tile(days, 3), "y": y.T.ravel(), "well": np.repeat(["A", "B", "C"], 80)})
    long.loc[161:, "y"], long.loc[0, "well"] = np.nan, None
    long = long.sample(frac=1, random_state=0)
    fits = smoothing.fit_many(long.day, long.y, by=long.well, robust=True)
    assert set(fits) == {"A", "B"} and "distinct x" in fits.failures["C"] and "1 rows" in fits.failures[None]
    np.testing.assert_allclose(fits["B"](days), smoothing.fit(days, y[:, 1], robust=True)(days), atol=1e-9)
    assert fits.summary.loc["C", "error"] == fits.failures["C"]
    with pytest.raises(KeyError, match="could not be fitted"):
        fits["C"]


def test_the_summary_has_the_highest_point_and_the_steepest_slope():
    x = np.linspace(0, 1, 200)
    frame = pd.DataFrame(
        {"bump": np.exp(-((x - 0.3) ** 2) / 0.02), "fall": -np.tanh(10 * (x - 0.6)), "text": "a"}
    )
    summary = smoothing.fit_many(x, frame, m=3, lam=1e-14).summary
    assert summary.loc["bump", ["highest_x", "highest"]].tolist() == pytest.approx([0.3, 1], abs=1e-4)
    assert summary.loc["fall", ["steepest_x", "steepest"]].tolist() == pytest.approx([0.6, -10], abs=2e-3)
    assert "real numbers" in summary.loc["text", "error"]


def test_one_shared_width_has_the_least_pooled_v_whatever_the_spans_and_units():
    random = np.random.default_rng(2)
    x, by = np.concatenate([X, X[:50], 2 * X]), np.repeat([0, 1, 2], [80, 50, 80])
    y = (np.sin(x) + 0.2 * random.normal(size=x.size)) * np.array([1, 1e3, 1e-3])[by]
    widths = [fit.width for fit in smoothing.fit_many(x, y, by=by, shared=True).values()]
    assert widths == pytest.approx([widths[0]] * 3)

    def pooled(width):
        fits = [smoothing.fit(x[by == k], y[by == k], width=width) for k in range(3)]
        return sum(fit.n * np.log(fit.gcv) for fit in fits)

    assert pooled(widths[0]) <= min(map(pooled, widths[0] * np.array([0.2, 0.5, 0.98, 1.02, 2, 5])))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"y": X}, "give `by`"),
        ({"y": X, "by": [1, 2]}, "by must name"),
        ({"m": 9}, "m must be"),
        ({"shared": True, "df": 5}, "give width"),
        ({"weights": np.ones((80, 2))}, "weights must have"),
    ],
)
def test_a_mistake_that_spoils_every_series_is_an_error(keywords, words):
    with pytest.raises(ValueError, match=words):
        smoothing.fit_many(**{"x": X, "y": table(3)} | keywords)


def test_many_series_report_progress():
    stages = []
    with watching(stages.append):
        assert len(smoothing.fit_many(X, table(600), df=5)) == 600
    assert [stage.done for stage in stages if stage and stage.name == "Fitting the series"] == [0, 1, 2]
