"""The answer does not depend on the threads, on the company, or on the sort."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import smoothing
from smoothing.solver import Smoother
from smoothing.solver.engines.filter import engine
from smoothing.solver.inputs.sorting import ascending

RANDOM = np.random.default_rng(0)
X = RANDOM.random(140_000)
Y = np.sin(9 * X) + RANDOM.normal(0, 0.3, len(X))


@pytest.mark.parametrize("model", [{}, {"noise": smoothing.AR1(0.2)}])
def test_any_number_of_threads_gives_the_same_bits(model, monkeypatch):
    results = []
    monkeypatch.setattr(engine, "WORTH_HALVING", len(X))
    for threads in (1, 2, 5):
        monkeypatch.setenv("SMOOTHING_NUM_THREADS", str(threads))
        fit = smoothing.fit(X, Y, **model)
        results.append((fit.lam, fit.df, fit.gcv, fit.fitted.tobytes()))
    assert len(set(results)) == 1


def test_calls_from_many_threads_agree_with_calls_in_turn():
    x, y, rules = X[:30_000], Y[:30_000], ["gcv", "reml", "risk", "discrepancy", 1e-6] * 3
    alone = [smoothing.fit(x, y, lam=rule).fitted for rule in rules]
    shared = Smoother(x, y)
    with ThreadPoolExecutor(8) as pool:
        for fit in (shared.fit, lambda rule: smoothing.fit(x, y, lam=rule)):
            np.testing.assert_array_equal([result.fitted for result in pool.map(fit, rules)], alone)


def test_a_faint_quick_wave_is_not_missed_at_large_n():
    """V has a minimum for the slow wave, and a deeper one, far away, for the quick one."""
    y = Y + 0.1 * np.sin(3000 * X)
    fit, dense = smoothing.fit(X, y), smoothing.criteria(X, y, lams=np.logspace(-24, -2, 160))
    assert fit.df > 1000
    assert fit.gcv <= dense.gcv.min() * (1 + 1e-12)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), power=st.sampled_from([1, 7, 61]), digits=st.sampled_from([1, 3, 30]))
def test_the_packed_sort_is_numpys_stable_sort(seed, power, digits):
    x = (np.random.default_rng(seed).uniform(-1, 1, 4096) ** power).round(digits)
    values, order = ascending(x)
    np.testing.assert_array_equal(order, np.argsort(x, kind="stable"))
    np.testing.assert_array_equal(values, np.sort(x))
