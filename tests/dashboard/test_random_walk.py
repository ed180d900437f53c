"""Works the controls at random, as the browser would report them, and checks the plots at each step."""

import logging
import random
import re
from base64 import b64encode
from collections import Counter
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import panel as pn
import pytest

from smoothing.analysis.options import SETTINGS, WHAT_CURVE, WHAT_NOISE
from smoothing.analysis.scopes import Scope
from smoothing.dashboard import page as page_module
from smoothing.dashboard.curve import exports
from smoothing.dashboard.curve.inspection import inspector
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.downloads import Downloads
from smoothing.dashboard.session.settings import MEASURE_TABS, settings_of
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.curve.export_controls import export_section
from smoothing.dashboard.views.curve.measure_card import MeasureCard
from smoothing.dashboard.views.curve.model_controls import model_section
from smoothing.dashboard.views.shell.history_buttons import HistoryButtons
from smoothing.dashboard.views.surface.board import SurfaceBoard
from smoothing.dashboard.views.surface.controls import SurfaceControls
from smoothing.dashboard.views.widgets.form import Form
from tests.dashboard.visitor import TEXTS, Visitor, moves, showing

STEPS = 130
# The share of these sliders that is used. Their far ends only cost time: many points, or a kernel to compile.
REACH = {"Points n": 0.4, "Order m": 0.6, "n": 0.2, "surface_n": 0.2, "runs": 0.2}


LAM = ("rule", "lam", "lam_order")
SERIES = ("series_by", "group_column", "series", "series_pair")
ROLES = ("covariates", "group_column", "series")  # which a column loses by becoming x or y
# What an action may change beside a setting of its own name. Any other changes one setting at most.
REACHES = {
    "upload": ("source", *settings_of(Scope.TABLE | Scope.AMOUNT | Scope.VIEW)),
    "source": settings_of(Scope.TABLE | Scope.AMOUNT),
    "x_column": (*settings_of(Scope.X), *ROLES, "rule"),
    "y_column": (*settings_of(Scope.Y), *ROLES),
    "x_scale": (*settings_of(Scope.X), "assumed_noise", "rule"),
    "y_scale": ("assumed_noise", "rule", "shape"),
    "leave out": settings_of(Scope.SERIES),
    "everywhere": (*settings_of(Scope.SERIES), "excluded"),
    "open": ("section", "y_column", "series", "rule"),
    "series_by": SERIES,
    "group_column": SERIES,
    "split": (*SERIES, "section"),
    "suggestion": {*SETTINGS, *LAM} - set(settings_of(Scope.KNOWN)) | {"season"},
    "back": (*SETTINGS, *LAM),
    "remedy": (*SETTINGS, *LAM, "x_scale", "y_scale", "longest_gap", "assumed_noise"),
    "penalty": ("period", "time_constant", "stationary", "rule", "tab"),
    "auto_order": ("m", *LAM),
    "rule": LAM,
    "width": LAM,
    "cutoff": LAM,
    "Smoothing λ": LAM,
    "section": ("lesson", "controls"),
    "all": ("x_range", "window", "excluded", "excluded_in", "series_columns", "section"),  # four buttons
    "zoomed": ("x_range", "window"),
    "from": ("x_range", "window"),
    "to": ("x_range", "window"),
}
NOT_WALKED = ("undo", "redo", "present", "play", "download", "table")


def check_scope(name, before, after):
    changed = {key for key in before if before[key] != after[key]}
    if name in REACHES or name in before:
        assert changed <= {name, *REACHES.get(name, ())}, name
    else:
        assert len(changed) <= 1, (name, changed)
    return changed


def check_curve(lab, board):
    """The plots against a new lab that has seen only the present settings."""
    fresh = Lab()
    with suppress(ValueError):
        fresh.session.restore(lab.session.upload, lab.settings.values())
    if fresh.scene is None:
        assert lab.error
        return False
    models = {model.name: model for pane in board.select(pn.pane.Bokeh) for model in pane.object.references()}
    dataset, fit = fresh.scene.dataset, fresh.scene.fit
    for name, nu in (("fit", 0), ("derivative", lab.settings.derivative)):
        expected = fresh.scene.derivative if nu else fresh.scene.curve
        np.testing.assert_array_equal(models[name].data["x"], expected.x)
        reach = 1e-5 * np.nanmax(np.abs(expected.y), initial=0)  # gaps are NaN
        np.testing.assert_allclose(models[name].data["y"], expected.y, 1e-5, reach)
    assert np.isin(models["points"].data["x"], dataset.to_axis(dataset.x)).all()
    assert models["current λ"].location == pytest.approx(fresh.scene.within_range(fit.lam))
    assert any(f"{fit.df:,.2f}" in getattr(part, "html", "") for part in showing(board))
    return True


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_no_walk_breaks_the_page(seed, monkeypatch, caplog):
    labs = []
    monkeypatch.setattr(page_module, "Lab", lambda *arguments: labs.append(Lab(*arguments)) or labs[0])
    page, choose, checked = page_module.create_page(), random.Random(seed), 0
    settings = labs[0].settings
    history = next(part for part in page.header if isinstance(part, HistoryButtons))
    for step in range(STEPS):
        name, act, values = choose.choice([move for move in moves(page) if move[2]])
        value = choose.choice(values[: max(1, round(REACH.get(name, 1) * len(values)))])
        print(step, name, value)
        history._handle_msg("gesture")
        before = settings.values()
        act(value)
        after = settings.values()
        looking = {key: after[key] for key in ("section", "lesson", "present")}
        if step % 5 == 0 and name not in ("undo", "redo") and before | looking != after:
            for action, expected in (("undo", before), ("redo", after)):
                history._handle_msg(action)
                assert settings.values() | looking == expected | looking
        if step % 20 == 0:
            settings.section = "curve"
        assert [record.message for record in caplog.records if record.levelno >= logging.ERROR] == []
        if settings.section == "curve":
            checked += check_curve(labs[0], page.main[0])
    assert checked > STEPS / 3


def plate(seed):
    x = np.arange(1.0, 31)
    wells = np.exp(x[:, None] / [15, 20, 25] + np.random.default_rng(seed).normal(0, 0.05, (30, 3)))
    return pd.DataFrame(wells, pd.Index(x, name="t"), ["A1", "A2", "A3"]).to_csv().encode()


def test_no_action_changes_a_setting_outside_its_scope(caplog):
    visitor, choose, tried, reached = Visitor(), random.Random(0), Counter(), set()
    lab, settings = visitor.lab, visitor.settings
    visitor.upload(plate(0))
    visitor.unfold(WHAT_CURVE, WHAT_NOISE)
    by_hand = [
        ("upload", lambda seed: visitor.upload(plate(seed)), [1, 2]),
        ("leave out", lambda x: lab.leave_out((x - 0.5, x + 0.5), (-1e9, 1e9)), [3, 8, 20]),
        ("section", partial(visitor.use, "section"), ["curve", "compare"]),
    ]
    for step in range(STEPS):
        # A reset shows only in a setting that is in use, and chance would seldom put these to use.
        if step % 4 == 0 and lab.table:
            settings.param.update(
                y_name="OD", x_name="age", crossings=[2.0], derivative=2, figure_panels=["fit"]
            )
            settings.param.update(read_at=[5.0], assumed_noise=0.1, excluded_in={"A3": [0]}, surface_m=3)
        offered = [*by_hand, *(move for move in moves(visitor.page) if move[2] and move[0] not in NOT_WALKED)]
        names = sorted({move[0] for move in offered})
        choose.shuffle(names)
        # Every other step is the far-reaching action that has had the fewest turns.
        name = min(filter(REACHES.get, names), key=tried.__getitem__) if step % 2 else names[0]
        tried[name] += 1
        _, act, values = choose.choice([move for move in offered if move[0] == name])
        if name == "source":
            values = ["file", "file", "nile"]
        elif name == "section":
            values = ["curve", "compare"]
        value = choose.choice(values[: max(1, round(REACH.get(name, 1) * len(values)))])
        print(step, name, value)
        before = settings.values()
        act(value)
        if check_scope(name, before, settings.values()):
            reached.add(name)
        assert [record.message for record in caplog.records if record.levelno >= logging.ERROR] == []
    assert reached >= {"upload", "source", "x_column", "y_column", "leave out", "open"}


def gestures(lab, choose):
    """A drag or a click somewhere on the fit's plot, as `moves` gives the controls."""
    points = lab.scene.points
    (left, right), y = sorted(choose.choices(points.x.tolist(), k=2)), choose.choice(points.y.tolist())
    reach = np.ptp(points.x) / 500
    yield "drag", lambda _: lab.measure_over((left, right), reach), [None]
    yield "click", lambda _: lab.place_point((left - reach, left + reach), (y - 0.01, y + 0.01)), [None]


def measure_card(board):
    return next(part for part in board.select(pn.Column) if part.styles.get("grid-area") == "measure")


def tables(card):
    html = "".join(getattr(part, "html", "") for part in showing(card))
    return re.findall(r"<td>(?:<button.*?>)?(.*?)</", html)


@pytest.mark.parametrize("source", ["II", "nile"])
def test_no_walk_leaves_a_stale_measure(source, monkeypatch, caplog):
    labs = []
    monkeypatch.setattr(page_module, "Lab", lambda *arguments: labs.append(Lab(*arguments)) or labs[0])
    page, choose, compared = page_module.create_page(), random.Random(source), 0
    lab, board, model = labs[0], page.main[0], model_section(labs[0], WHAT_CURVE)
    lab.choose_data(source=source)
    model.toggle.opened = True
    card = SimpleNamespace(header=[], sidebar=[], main=[measure_card(board)])
    sidebar = SimpleNamespace(header=[], sidebar=model.items, main=[])
    for step in range(STEPS // 3):
        if not card.main[0].visible:
            lab.settings.tab = choose.choice(MEASURE_TABS)
        known = (move for move in moves(sidebar) if move[0] in ("shape", "through", "place", "drop_point"))
        name, act, values = choose.choice([*moves(card), *known, *gestures(lab, choose)])
        print(step, name, value := choose.choice(values))
        act(value)
        assert [record.message for record in caplog.records if record.levelno >= logging.ERROR] == []
        if step % 3 == 0 and check_curve(lab, board):
            fresh = Lab()
            fresh.session.restore(None, lab.settings.values())
            shown = tables(card.main[0])
            assert shown == tables(MeasureCard(fresh, inspector(fresh)).card)
            compared += bool(shown)
        if lab.error:  # points that the shape cannot meet
            lab.settings.through = []
    assert compared >= 3


def test_no_walk_leaves_a_stale_map(caplog):
    choose, used, surface = random.Random(0), set(), SurfaceLab(Lab().session)
    surface.settings.section = "surface"
    board = SurfaceBoard(surface).board
    page = SimpleNamespace(header=[], sidebar=SurfaceControls(surface).items, main=[board])
    rows = np.random.default_rng(0).random((40, 3)) * (20, 9, 1) + (350, 60, 0)
    text = "".join(f"{lon % 360 - 180},{lat},{z}\n" for lon, lat, z in rows)
    surface.session.load("aleutians.csv", f"lon,lat,z\n{text}".encode())
    models = {model.name: model for pane in board.select(pn.pane.Bokeh) for model in pane.object.references()}
    view = models["map plot"].js_property_callbacks["change:inner_width"][0].args["view"]

    def drag(share):
        view.data = {
            **view.data,
            "box": [(surface.box + share * np.ptp(surface.box, axis=0)).ravel().tolist()],
        }

    for which in (0, 1):
        surface.set_frame(which, (128, 128))
    for step in range(STEPS // 3):
        known = (
            move for move in moves(page) if move[0] in ("zoom", "tab", "surface_geographic", "surface_m")
        )
        name, act, values = choose.choice([*known, ("drag", drag, [-2, -0.3, 0.3])])
        print(step, name, value := choose.choice(values))
        act(value)
        used.add(name)
        assert [record.message for record in caplog.records if record.levelno >= logging.ERROR] == []
        assert surface.error == ""
        np.testing.assert_allclose(view.data["box"][0], surface.box.ravel(), rtol=1e-4)
        if step % 4 == 0:
            fresh = surface.compose(surface.request())
            np.testing.assert_array_equal(models["map"].data["image"][0], fresh.heights.bands)
    assert used >= {"zoom", "drag", "surface_geographic"}


def test_no_walk_leaves_a_stale_preview_or_fits_again(caplog):
    lab, choose, complaints = Lab(), random.Random(0), []
    lab.choose_data(source="nile")
    fit, section = (
        lab.scene.fit,
        export_section(lab, Downloads(lab, lambda *_: None, complaints.append)),
    )
    section.toggle.opened = True
    sidebar = SimpleNamespace(header=[], sidebar=section.items, main=[])
    own = (
        "enlarge",
        "figure_size",
        "panel_letters",
        "x_name",
        "x_unit",
        "y_name",
        "y_unit",
        "derivative_names",
    )
    for name in (own[0], *choose.sample(own[1:], 7)):
        _, act, values = choose.choice([move for move in moves(sidebar) if move[0] == name])
        act(choose.choice([*values, "$\\frac$ <i>"] if values is TEXTS else values))
    fresh, settings = Lab(), lab.settings
    fresh.session.restore(None, settings.values())
    look = settings.figure_size, ("fit", "derivative"), fresh.scene, settings.panel_letters
    image = b64encode(exports.figure_file("preview", *look)[1]).decode()
    forms = [part for item in section.items for part in showing(item) if isinstance(part, Form)]
    assert sum(image in form.html for form in forms) == 2
    assert lab.scene.fit is fit and lab.scene.dataset.y_label != "flow (10⁸ m³)"
    assert not complaints and not caplog.records
