"""The open lesson's state, its links, and the play buttons."""

import queue
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from smoothing.analysis import palette
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.learn.control_values import (
    moved,
    notches,
    position_of,
    read_controls,
    value_at,
    write_controls,
)
from smoothing.dashboard.learn.lab import LessonLab
from smoothing.dashboard.lessons import LESSONS, lesson
from smoothing.dashboard.lessons.parts import Layer, Plot, Slider
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.player import Player
from smoothing.dashboard.session.saved_work import Work, read_work, write_work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.starting import start_from
from smoothing.dashboard.views.learn.plot import LessonPlot
from smoothing.dashboard.views.shell.clicker import turn

GUIDE = (Path(__file__).parents[3] / "docs" / "teaching.md").read_text(encoding="utf-8")
GUIDE_LINKS = re.findall(r"\(http://localhost:5006/\?(.*?)\)", GUIDE)
TABLE = b"t,a,b\n" + b"".join(b"%d,%d,%d\n" % (k, k * k % 7, k**3 % 11) for k in range(20))


def opened(query, post=None):
    start = start_from(read_link(query))
    assert start.message == ""
    lab = Lab(Session(post, start.work))
    return lab, LessonLab(lab)


def run_until(posted, done):
    while not done():
        posted.get(timeout=120)()


def test_only_the_open_lesson_is_imported():
    script = """
import sys
from smoothing.dashboard.page import create_page
def imported(): print(*sorted(m.split(".")[-1] for m in sys.modules if "lessons." in m or "views.learn" in m))
page = create_page()
imported()
page.header[0]._handle_msg({"name": "section", "value": "learn"})
imported()
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == ["", "board controls handles learn parts plot spline"]


@pytest.mark.parametrize("query", GUIDE_LINKS)
def test_a_link_in_the_guide_opens_without_a_fault(query):
    lab, lessons = opened(query)
    assert (lessons.link_error, lessons.error) == ("", "")
    assert (lessons.scene is not None) == (lab.settings.section == "learn")


@pytest.mark.parametrize("name", LESSONS)
def test_the_guide_has_each_lesson_and_its_controls(name):
    row = next(line for line in GUIDE.splitlines() if f"[{LESSONS[name]}](" in line)
    assert f"?lesson={name})" in row
    assert re.findall("`(.*?)`", row) == list(lesson(name).defaults)


@pytest.mark.parametrize("name", LESSONS)
def test_every_notch_of_a_slider_comes_back_from_its_link_to_the_same_place(name):
    for slider in (control for control in lesson(name).controls if isinstance(control, Slider)):
        for notch in range(notches(slider) + 1):
            values = lesson(name).defaults | {slider.name: value_at(slider, notch / notches(slider))}
            assert read_controls(lesson(name), write_controls(lesson(name), values)) == (values, [])
            assert round(notches(slider) * position_of(slider, values[slider.name])) == notch


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("point:0", "point must be a whole number from 1 to 30"),
        ("point:2.5", "point must be a whole number"),
        ("point", "point must be a whole number"),
        ("spacing:odd", "spacing must be one of even, clustered"),
        ("lam:nan", "lam must be a number from 1e-09 to 0.1"),
        ("colour:red", "no control “colour”"),
    ],
)
def test_a_bad_value_is_named_and_the_good_ones_apply(bad, cause):
    _, lessons = opened(f"lesson=leave_one_out&controls=lam:0.001,{bad}")
    assert cause in lessons.link_error
    assert lessons.values == lesson("leave_one_out").defaults | {"lam": 0.001}
    lessons.set({"point": 99})
    assert (lessons.link_error, lessons.values["point"]) == ("", 30)


def test_a_link_that_names_no_lesson_opens_the_one_that_it_always_did():
    _, lessons = opened("section=learn&controls=sigma:0.3")
    assert (lessons.key, lessons.values["sigma"], lessons.link_error) == ("bias_variance", 0.3, "")


def test_a_moved_point_stays_between_its_neighbours_and_travels_in_the_link():
    lab, lessons = opened("lesson=spline")
    lessons.set({"points": moved(lessons.values["points"], 1, 0.9, -3)})
    _, followed = opened(write_link(lab.settings.values()))
    assert followed.values["points"][:3] == ((0.08, 0.2), (0.3, 0.0), (0.32, 0.45))


@pytest.mark.parametrize("text", ["", "0_1", "0_1_0.5", "_".join(["0.5"] * 16), "_".join(["nan"] * 16)])
def test_bad_points_are_named_and_the_usual_ones_stay(text):
    _, lessons = opened(f"lesson=spline&controls=points:{text}")
    assert "points must be 8 pairs" in lessons.link_error
    assert lessons.values == lesson("spline").defaults


@pytest.mark.parametrize(
    ("query", "back", "forward"),
    [
        ("", "spline", "spline"),
        ("lesson=spline", "spline", "bias_variance"),
        ("section=learn", "spline", "leave_one_out"),
        ("lesson=nested_grid&controls=seed:1", "adaptive", "nested_grid seed:1"),
        ("section=curve&lesson=bayes&controls=seed:1", "bayes seed:1", "order"),
    ],
)
def test_a_clicker_turns_the_lessons(query, back, forward):
    for expected, onward in ((back, False), (forward, True)):
        settings = Session(None, start_from(read_link(query)).work).settings
        turn(settings, onward)
        assert f"{settings.section} {settings.lesson} {settings.controls}".strip() == f"learn {expected}"


def test_saved_work_carries_the_lesson():
    lab, lessons = opened("lesson=filter&present=true")
    lessons.set({"at": 0.71234})
    other, followed = opened("")
    other.session.load("work.json", write_work(Work(None, lab.settings.values())))
    assert (followed.key, followed.values["at"], other.settings.present) == ("filter", 0.712, True)
    assert read_work(write_work(Work(None, other.settings.values()))).values["section"] == "learn"


def test_the_curve_opens_on_the_lessons_state_and_keeps_the_upload():
    lab, lessons = opened("lesson=bias_variance&controls=lam:0.001,example:III&present=true")
    lab.session.load("mine.csv", TABLE)
    lab.choose_data(y_column="b")
    lessons.open_curve()
    assert (lab.settings.section, lab.settings.present) == ("curve", True)
    assert (lab.settings.source, lab.scene.fit.lam) == ("III", 0.001)
    lab.choose_data(source="file")
    assert lab.scene.dataset.y_label == "b"


def test_the_latest_value_wins_and_the_curve_waits_for_it():
    posted = queue.Queue()
    lab, lessons = opened("lesson=bias_variance", posted.put)
    run_until(posted, lambda: lessons.scene)
    for lam in (1e-7, 1e-6, 1e-5):
        lessons.set({"lam": lam})
    lessons.open_curve()
    run_until(posted, lambda: lab.settings.section == "curve")
    assert lab.settings.lam == 1e-5
    lab.session.close()


def test_a_step_waits_until_the_last_has_landed_and_the_sweep_turns_at_the_end():
    moves = []
    player = Player(lambda _, position: moves.append(position))
    player.toggle("lam", 1.0)
    for _ in range(3):
        player.step()
    assert len(moves) == 1
    player.landed()
    player.step()
    assert 0.9 < moves[1] <= moves[0] <= 1


def test_choosing_a_rule_stops_the_sweep():
    lab = Lab()
    lab.refresh()
    lab.toggle_play()
    lab.step_to(1e-5)
    assert (lab.playing, lab.settings.rule) == (True, "manual")
    lab.choose_rule("reml")
    assert (lab.playing, lab.settings.rule) == (False, "reml")


@pytest.mark.parametrize("y", [[-1, 0, 1e-3, 10], [0, 0, -1, -2]])
def test_a_log_axis_survives_values_that_are_not_positive(y):
    plot = Plot("", "x", "y", [Layer("line", "", palette.FIT, [0, 1, 2, 3], y)], log_x=True, log_y=True)
    view = LessonPlot("plot", plot, print)
    view.show(plot)
    drawn, axis = view.figure.renderers[0].data_source.data["y"], view.figure.y_range
    assert 0 < axis.start < axis.end and drawn.min() > 0
    assert np.array_equal((axis.start < drawn) & (drawn < axis.end), np.array(y) > 0)
