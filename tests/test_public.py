"""The public interface: its names, its docstrings and their examples."""

import doctest
import inspect
import pickle
import re

import numpy as np
import pytest

import smoothing
from smoothing.sklearn import SplineRegressor

PUBLIC = {name: getattr(smoothing, name) for name in smoothing.__all__}
MODEL_PARTS = ("AR1", "Kernel", "LSpline", "Periodic", "Step")


def documented():
    """The functions, the classes that users construct, and the results' methods."""
    yield SplineRegressor
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing) or name in MODEL_PARTS:
            yield thing
            continue
        for member, method in inspect.getmembers(thing, inspect.isfunction):
            if not member.startswith("_") or member in ("__call__", "__sub__"):
                yield from [method] if method.__module__.startswith("smoothing") else []


DOCUMENTED = {thing.__qualname__: thing for thing in documented()}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_docstring_has_parameters_returns_and_examples(name):
    thing = DOCUMENTED[name]
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    listed = re.findall(r"^\**(\w+)", sections.get("Parameters", ""), re.MULTILINE)
    signature = inspect.signature(thing)
    taken = [each for each in signature.parameters if each != "self"]
    if thing in (smoothing.criteria, SplineRegressor):  # their `**` stands for the keywords of `fit`
        listed.pop()
        assert set(taken[len(listed) :]) <= set(inspect.signature(smoothing.fit).parameters)
        taken = taken[: len(listed)]
    assert listed == taken
    assert "Returns" in sections or inspect.isclass(thing) or signature.return_annotation is None
    assert ">>> " in sections["Examples"]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_runs(name):
    names = {"np": np, "smoothing": smoothing}
    example = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


x = np.linspace(0, 6, 200)
y = np.sin(x) + np.random.default_rng(0).normal(0, 0.05, 200)
POINTS = np.column_stack([x, np.cos(7 * x)])
# How to make each result, and a number to read from it.
RESULTS = {
    "Fit": (lambda: smoothing.fit(x, y, robust=True), lambda fit: fit.band(1, simultaneous=True)),
    "Baseline": (lambda: smoothing.baseline(x, y), lambda fit: fit(1)),
    "Trend": (lambda: smoothing.fit(x, y, season=1).trend, lambda trend: trend.stderr(1)),
    "FittedSeason": (lambda: smoothing.fit(x, y, season=1).season, lambda season: season.swing),
    "Derived": (lambda: smoothing.fit(x, y) - smoothing.fit(x, -y), lambda curve: curve.stderr(1)),
    "ManyFits": (lambda: smoothing.fit_many(x, np.column_stack([y, -y])), lambda fits: fits[1](1)),
    "Criteria": (lambda: smoothing.criteria(x, y, truth=np.sin), lambda curves: curves.error[3]),
    "Surface": (lambda: smoothing.fit_surface(POINTS, y), lambda surface: surface.stderr([1, 0])),
    "NestedGridFit": (lambda: smoothing.nested_grid(x, y), lambda fit: fit(1)),
    "Measurement": (lambda: smoothing.fit(x, y).integral(0, 1), tuple),
    "Feature": (lambda: smoothing.fit(x, y).peaks()[0], tuple),
    "Peak": (lambda: smoothing.fit(x, y + 9 * np.exp(-20 * (x - 3) ** 2)).peak_table()[0], lambda p: p.area),
    "Rate": (lambda: smoothing.fit(x, y).fastest_rise(), tuple),
    "Advice": (lambda: smoothing.fit(x, y + 9 * (x == x[50])).advice()[0], lambda advice: advice.message),
    "Table": (lambda: smoothing.read_table(b"a,b\n1,2\n2,5\n3,4"), lambda table: table.frame.b.sum()),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_has_a_public_class_and_pickles_before_and_after_use(name):
    make, read = RESULTS[name]
    result = make()
    assert type(result) is PUBLIC[name]
    fresh, expected = pickle.dumps(result), read(result)
    for stored in fresh, pickle.dumps(result):
        assert read(pickle.loads(stored)) == pytest.approx(expected)


def test_criteria_refuses_what_is_not_a_keyword_of_the_model():
    for name in "df", "sequence", "robustt":
        with pytest.raises(TypeError, match=name):
            smoothing.criteria(x, y, **{name: 3})


def test_bad_input_raises_the_public_error():
    with pytest.raises(smoothing.InputError):
        smoothing.fit(x, y[1:])
