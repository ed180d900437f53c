"""The latest result wins, on a stage whose results are its requests."""

import queue

import pytest

from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.stage import Stage
from smoothing.errors import InputError


class Echo(Stage):
    """A request's first letter is its subject."""

    wish = ""

    def request(self):
        if not self.wish:
            raise InputError("Nothing is asked for.")
        return self.wish

    def results(self, asked, overtaken):
        yield asked

    def same_subject(self, one, other):
        return one[0] == other[0]

    def ask(self, wish):
        self.wish = wish
        self.refresh()


@pytest.mark.parametrize(("second", "meanwhile"), [("a2", "a1"), ("b1", None)])
def test_an_overtaken_result_is_drawn_only_if_its_subject_is_still_wanted(second, meanwhile):
    posted = queue.Queue()
    stage = Echo(Session(posted.put))
    stage.ask("a1")
    land_first = posted.get(timeout=60)
    stage.ask(second)
    land_first()
    assert (stage.scene, stage.up_to_date) == (meanwhile, False)
    while not stage.up_to_date:
        posted.get(timeout=60)()
    assert (stage.scene_showing(second), stage.scene_showing("a1")) == (second, None)


def test_a_late_result_does_not_hide_the_error_of_later_settings():
    posted = queue.Queue()
    stage = Echo(Session(posted.put))
    stage.ask("a1")
    land_first = posted.get(timeout=60)
    stage.ask("")
    land_first()
    assert (stage.error, stage.up_to_date) == ("Nothing is asked for.", False)


def test_a_request_is_answered_once_unless_an_error_came_between():
    stage, answered = Echo(Session()), []
    stage.param.watch(lambda event: answered.append(event.new), "scene", onlychanged=False)
    for wish in ("a", "a", "", "a"):
        stage.ask(wish)
    assert (answered, stage.error) == (["a", "a"], "")
