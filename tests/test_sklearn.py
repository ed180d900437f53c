"""`SplineRegressor` among scikit-learn's own tools."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import make_smoothing_spline
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import smoothing
from smoothing.sklearn import SplineRegressor

x = np.linspace(0, 1, 120)
X, Y = x[:, None], np.sin(6 * x) + np.random.default_rng(0).normal(0, 0.1, 120)
FOLDS = KFold(4, shuffle=True, random_state=0)
NOT_APPLICABLE = {
    "check_sample_weight_equivalence_on_dense_data": "weights are inverse variances, not counts of rows",
    "check_all_zero_sample_weights_error": "its table has more than the 12 further columns allowed",
}


@parametrize_with_checks([SplineRegressor()], expected_failed_checks=lambda _: NOT_APPLICABLE)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_it_matches_scipy_with_weights():
    weights = np.linspace(0.5, 1.5, 120)
    model = SplineRegressor(lam=1e-5).fit(X, Y, sample_weight=weights)
    assert model.predict(X) == pytest.approx(make_smoothing_spline(x, Y, weights, lam=120e-5)(x), abs=1e-7)


def test_the_standard_error_of_a_line_is_that_of_least_squares():
    design = np.column_stack([np.ones(120), x])
    hat = design @ np.linalg.pinv(design)
    values, errors = SplineRegressor(lam=np.inf).fit(X, Y).predict(X, return_std=True)
    assert values == pytest.approx(hat @ Y)
    assert errors == pytest.approx(np.sqrt(np.diag(hat) * np.sum((Y - values) ** 2) / 118))


def test_it_takes_every_keyword_of_fit_and_no_other():
    keywords = set(inspect.signature(smoothing.fit).parameters) - {"x", "y", "weights"}
    assert set(SplineRegressor().get_params()) == keywords | {"auto"}
    model = clone(SplineRegressor(m=3, noise=smoothing.AR1(0.3), basis=[smoothing.Step(0.5)])).fit(X, Y)
    assert (model.spline_.m, model.spline_.rho, len(model.spline_.coefficients)) == (3, 0.3, 1)
    with pytest.raises(TypeError, match="robustt"):
        SplineRegressor(robustt=True)


def test_a_grid_search_over_a_pipeline_rejects_a_line_and_an_interpolant():
    pipeline = make_pipeline(StandardScaler(), SplineRegressor())
    search = GridSearchCV(pipeline, {"splineregressor__df": [2, 8, 85]}, cv=FOLDS, error_score="raise")
    assert search.fit(X, Y).best_params_ == {"splineregressor__df": 8}
    assert np.array_equal(pickle.loads(pickle.dumps(search)).predict(X), search.predict(X))


def test_the_automatic_choice():
    model = pickle.loads(pickle.dumps(SplineRegressor(auto=True)))
    assert model.fit(X, Y).spline_.reasons
    assert cross_val_score(model, X, Y, cv=FOLDS).min() > 0.9
    for other, table in (SplineRegressor(auto=True, m=3), X), (model, np.column_stack([x, Y])):
        with pytest.raises(smoothing.InputError, match="one column and no other parameter"):
            other.fit(table, Y)


@pytest.mark.parametrize("first", [x, pd.date_range("2020", periods=120, tz="Europe/Paris")])
def test_further_columns_are_linear_terms(first):
    frame = pd.DataFrame({"time": first, "dose": np.arange(120) % 3})
    y = Y + 2 * frame.dose
    model = SplineRegressor(basis=[smoothing.Step(first[60])]).fit(frame, y)
    assert model.spline_.basis_names[1] == "dose"
    assert model.spline_.coefficients[1] == pytest.approx(2, abs=0.05)
    assert model.predict(frame[50:]) == pytest.approx((np.sin(6 * x) + 2 * frame.dose)[50:], abs=0.15)


def test_without_scikit_learn_only_its_module_fails():
    script = "import sys; sys.modules['sklearn'] = None; import smoothing; smoothing.Fit; smoothing.sklearn"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "ImportError: smoothing.sklearn needs scikit-learn" in done.stderr


def test_weights_that_are_all_zero_are_refused():
    with pytest.raises(smoothing.InputError, match="weight"):
        SplineRegressor().fit(X, Y, sample_weight=np.zeros(120))
