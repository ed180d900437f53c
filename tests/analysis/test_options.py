"""The rows of `options.py` against everything that has to agree with them."""

import inspect
import subprocess
import sys
from argparse import ArgumentParser
from dataclasses import fields, replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing import export
from smoothing.analysis import options
from smoothing.analysis.keywords import AMOUNTS, option_values
from smoothing.analysis.measure_options import MEASURES
from smoothing.analysis.model import Model, keyword_value
from smoothing.analysis.options import KEYWORDS, MODEL_FIELDS, NOISES, OPTIONS, PENALTIES, Kind, Option
from smoothing.analysis.scopes import Scope
from smoothing.cli import build_parser
from smoothing.commands import fit_surface, model_flags, modelling
from smoothing.dashboard.curve.model_choices import Offer, keyword_settings
from smoothing.dashboard.session import links
from smoothing.dashboard.session.parameters import option_parameter
from smoothing.dashboard.session.settings import Settings, settings_of
from smoothing.dashboard.views.widgets.setting_fields import option_field, option_value
from smoothing.data.covariance import Covariance
from smoothing.data.selection import Selection, select
from smoothing.export.methods import methods_paragraph
from smoothing.solver.model.support import Methods


def data(tied=False):
    x = np.arange(40.0) // (1 + tied)
    y = np.sin(x / 4) + np.random.default_rng(0).normal(0, 0.1, 40)
    return select("wave", pd.DataFrame({"x": x, "y": y}), Selection("x", "y"))


def uneven(tied):
    """A jump under growing noise, so that every option changes the fit."""
    x = np.arange(200.0) // (1 + tied)
    y = 5 * (x > 40) + np.random.default_rng(0).normal(0, np.linspace(0.05, 0.5, 200))
    return select("jump", pd.DataFrame({"x": x, "y": y}), Selection("x", "y"))


def command(*words):
    return build_parser().parse_args(["fit", "wave.csv", *words])


def in_use(option):
    """A value of a keyword that is not its default, and the words that follow its flag."""
    if option.kind is Kind.CHOICE:
        return list(option.choices)[-1], [list(option.choices)[-1]]
    others = {Kind.LENGTH: (8.0, ["8"]), Kind.POINTS: ((3.0, 0.5), ["3", "0.5"])}
    others[Kind.SWITCH_OR_COUNT] = 4, ["4"]
    return others.get(option.kind, (True, []))


def test_the_model_has_a_field_for_each_row():
    assert {f.name: f.default for f in fields(Model)} == {row.name: row.default for row in MODEL_FIELDS}
    assert {f.name for f in fields(Methods)} <= set(OPTIONS)


@pytest.mark.parametrize(
    "function, others",
    [(smoothing.fit, {*AMOUNTS, "sigma"}), (smoothing.criteria, {"lams", "sigma", "truth"})],
)
def test_each_keyword_of_the_library_has_a_row(function, others):
    translated = {"x", "y", "m", "weights", "penalty", "noise", "basis"}
    taken = inspect.signature(function).parameters
    assert set(taken) - translated - others == {row.name for row in KEYWORDS}
    assert all((taken[row.name].default or None) == (row.default or None) for row in KEYWORDS)


def test_the_defaults_agree():
    assert Settings().model() == modelling.model(command()) == Model()
    assert Model().is_plain and replace(Model(), m=3, period=2.0, rho=0.5).is_plain


def test_every_setting_has_a_scope():
    assert set(settings_of(Scope.PAGE | Scope.CURVE | Scope.SURFACE)) == set(Settings().values())


def test_every_length_and_place_belongs_to_x():
    along_x = (options.Kind.LENGTH, options.Kind.PLACES, options.Kind.POINTS)
    assert all(Scope.X in row.scope for row in (options.SETTINGS | MEASURES).values() if row.kind in along_x)


def test_the_names_that_people_have_written_down_stay():
    flags = "m penalty period time-constant coefficients stationary noise rho covariance robust average-ties"
    assert {f"--{name}" for name in [*flags.split(), "regressors", "steps"]} <= {
        r.flag for r in options.FLAGS
    }
    along_x = {"steps", "penalty", "period", "time_constant", "coefficients", "stationary"}
    assert along_x <= set(settings_of(Scope.X))
    assert {"covariates", "noise_model", "rho", "robust", "average_ties"} <= set(settings_of(Scope.FILE))
    assert not {"m", "auto_order"} & set(settings_of(Scope.TABLE))


@pytest.mark.parametrize("option", KEYWORDS, ids=lambda option: option.name)
def test_a_keyword_reaches_every_place(option):
    (value, words), dataset = in_use(option), uneven(tied=option.name == "average_ties")
    model = Model(**{option.name: value})
    given = command(option.flag, *words)
    assert modelling.with_places(modelling.model(given), dataset, given) == model and not model.is_plain

    settings = Settings.checked(keyword_settings(model.arguments(dataset), dataset))
    assert Settings.checked(links.read_link(links.write_link(settings.values())).values).model() == model

    smoother = model.prepare(dataset)
    analysis = export.Analysis(dataset, smoother.fit(), smoother, model=model)
    assert f"{option.name}=" in export.snippet(analysis)
    assert all(option.phrase in text for text in export.equivalents(analysis).values())
    unaware = Model().prepare(dataset)
    plain = methods_paragraph(export.Analysis(dataset, unaware.fit(), unaware))
    words_in = lambda text: {word for word in text.split() if word.isalpha()}  # noqa: E731
    assert words_in(methods_paragraph(analysis)) - words_in(plain), "its sentence is missing"
    if not option.for_surfaces:
        with pytest.raises(ValueError, match=f"{option.flag} is for curves"):
            fit_surface.check(command(option.flag, *words, "--z", "z"))


@pytest.mark.parametrize(
    "model",
    [
        Model(m=3, noise="ar1", rho=0.4, steps=(10.5,)),
        Model(penalty="periodic", period=25.1, m=3, robust=True),
        Model(penalty="cycle", period=25.0),
        Model(auto_order=True),
    ],
)
def test_keywords_become_settings_that_give_the_same_fit(model):
    dataset = data()
    keywords = model.arguments(dataset) | {"lam": 1e-6}
    settings = Settings.checked(keyword_settings(keywords, dataset))
    again = settings.model().prepare(dataset).fit(settings.lam)
    assert settings.rule == "manual"
    np.testing.assert_array_equal(again.fitted, smoothing.fit(dataset.x, dataset.y, **keywords).fitted)


@pytest.mark.parametrize("keywords", [{"noise": np.eye(3)}, {"weights": [1]}, {"basis": {"sine": np.sin}}])
def test_a_keyword_that_no_setting_holds_is_refused(keywords):
    with pytest.raises(ValueError, match=r"No setting|neither a step"):
        keyword_settings(keywords, data())


@pytest.mark.parametrize("tied", [False, True])
def test_the_page_offers_the_noises_that_the_solver_takes(tied):
    dataset, matrix = data(tied), Covariance("identity", np.eye(40))
    for penalty, robust in product(("polynomial", "periodic"), (False, True)):
        model, taken = Model(penalty=penalty, period=25.1, robust=robust, rho=0.3, covariance=matrix), []
        for noise in NOISES:
            try:
                replace(model, noise=noise).prepare(dataset)
                taken.append(noise)
            except ValueError as error:
                assert "not supported" in str(error)
        assert Offer(model, dataset).choices(OPTIONS["noise"]) == taken


def test_a_model_that_is_refused_already_keeps_its_menus():
    offer = Offer(Model(noise="ar1"), data(tied=True))
    assert offer.choices(OPTIONS["penalty"]) == [name for name in PENALTIES if name != "periodic"]


@pytest.mark.parametrize(
    "kind, default, words, parsed, field, text, value",
    [
        (Kind.SWITCH_OR_COUNT, False, [], True, "new", "on", True),
        (Kind.SWITCH_OR_COUNT, False, ["5"], 5, "new_count", "5", 5),
        (Kind.CHOICE, None, ["up"], "up", "new", "up", "up"),
        (Kind.LENGTH, None, ["12"], 12.0, "new", "12", 12.0),
        (Kind.POINTS, (), ["1", "-2"], ["1", "-2"], "new", "1, -2; 3,4", [1.0, -2.0, 3.0, 4.0]),
    ],
)
def test_a_new_row_needs_no_other_code(monkeypatch, kind, default, words, parsed, field, text, value):
    choices = {None: "Any", "up": "Rising"} if kind is Kind.CHOICE else {}
    option = Option("new", kind, default, "New", "Worth 5% more.", scope=Scope.FILE, choices=choices)
    monkeypatch.setattr(model_flags, "FLAGS", [option])
    monkeypatch.setitem(OPTIONS, "new", option)
    model_flags.add_model_flags(parser := ArgumentParser())
    assert parser.parse_args(["--new", *words]).new == parsed and "--new" in parser.format_help()

    assert option_value(option, field, text) == value
    assert f'name="{field}"' in option_field(option, value)
    settings = type("Wider", (Settings,), {"new": option_parameter(option)})
    parameter = settings.param.new
    assert repr(
        settings.checked({"new": links._from_text(parameter, links._to_text(parameter, value))}).new
    ) == repr(value)

    held, dataset = tuple(value) if kind is Kind.POINTS else value, data()
    assert option_values({"new": keyword_value(option, held, dataset)}, dataset) == {"new": held}


def test_the_help_loads_no_numerical_library():
    script = "import sys, smoothing.cli; smoothing.cli.build_parser(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"numpy", "llvmlite", "param"} & set(loaded.stdout.split())
