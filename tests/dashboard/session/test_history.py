"""Undo and redo, against a plain list of the states that were visited."""

import gc
import weakref

from hypothesis import given, settings, strategies as st

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.history import MOST_FILES, History
from smoothing.dashboard.session.session import Session


def table(name):
    return f"t,{name}\n".encode() + b"".join(b"%d,%d\n" % (i, i * i % 7) for i in range(20))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.sampled_from(["undo", "redo"]) | st.sampled_from(["n", "seed", "surface_n"]), max_size=25))
def test_steps_come_back_in_order(moves):
    session = Session()
    history, states, at = History(session), [session.settings.values()], 0
    for move in moves:
        history.end_step()
        if move == "undo":
            history.undo()
            at = max(at - 1, 0)
        elif move == "redo":
            history.redo()
            at = min(at + 1, len(states) - 1)
        else:
            for _ in range(3):  # a drag
                setattr(session.settings, move, getattr(session.settings, move) + 1)
            at += 1
            states[at:] = [session.settings.values()]
        assert session.settings.values() == states[at]
        assert (history.can_undo, history.can_redo) == (at > 0, at < len(states) - 1)


def test_undo_goes_to_the_change_and_leaves_present_alone():
    session = Session()
    history, now = History(session), session.settings
    now.param.update(section="surface", lesson="bayes")
    assert not history.can_undo
    now.surface_m = 3
    now.param.update(section="learn", present=True)
    history.undo()
    assert (now.section, now.surface_m, now.present) == ("surface", 2, True)


def test_a_drag_back_to_its_start_is_no_step():
    session = Session()
    history = History(session)
    for n in (60, 50):
        session.settings.n = n
    history.end_step()
    assert not history.can_undo


def test_undo_brings_back_the_file_with_its_columns():
    lab = Lab()
    history = History(lab.session)
    lab.session.load("a.csv", table("a"))
    for act in (lambda: lab.choose_data(source="nile"), lambda: lab.session.load("b.csv", table("b"))):
        history.end_step()
        act()
    history.end_step()
    lab.choose_data(source="II")
    history.undo()
    assert lab.scene.dataset.y_label == "b"
    history.undo()
    lab.choose_data(source="file")
    assert (lab.session.upload.name, lab.scene.dataset.y_label, lab.error) == ("a.csv", "a", "")


def test_old_uploads_are_let_go():
    session, uploads = Session(), []
    history = History(session)
    for index in range(MOST_FILES + 3):
        history.end_step()
        session.load("a.csv", table(f"y{index}"))
        uploads.append(weakref.ref(session.upload))
    gc.collect()
    assert [upload() is not None for upload in uploads] == [False] * 2 + [True] * (MOST_FILES + 1)


def test_an_undo_keeps_the_pointers_use_and_another_file_ends_it():
    lab = Lab()
    lab.session.load("a.csv", table("a"))
    history = History(lab.session)
    lab.toggle_pointer("leave out")
    lab.leave_out((2.5, 3.5), (0, 9))
    history.undo()
    assert (lab.scene.fit.n, lab.pointer) == (20, "leave out")
    lab.session.load("b.csv", table("b"))
    assert lab.pointer == "zoom"
