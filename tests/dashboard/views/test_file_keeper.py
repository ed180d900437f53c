"""The server's half of keeping a file, with the test in the browser's place."""

import pytest

from smoothing.dashboard.session import keeping
from smoothing.dashboard.session.links import read_link, write_link
from smoothing.dashboard.session.saved_work import Work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.views.shell.file_keeper import FileKeeper
from smoothing.data.uploads import Upload

TABLE = b"t,a,b\n" + b"".join(b"%d,%d,%d\n" % (i, i * i % 7, i % 5) for i in range(2000))


class Tab:
    def __init__(self, query="", served=None):
        self.session, self.sent, self.told = Session(work=served), [], []
        self.keeper = FileKeeper(self.session, read_link(query), served, self.told.append, lambda: None)
        self.keeper._send_msg = self.sent.append

    def offer(self, content, omitted=""):
        self.keeper._handle_msg({"number": 0, "name": "kept", "size": len(content), "omitted": omitted})
        self.keeper._handle_msg({"number": 0, "chunk": content})


@pytest.fixture
def first():
    tab = Tab()
    tab.session.load("mine.csv", TABLE)
    return tab


@pytest.mark.parametrize("served", [None, Work(Upload.read("theirs.csv", b"u,v\n1,2\n2,3\n3,5\n"), {})])
def test_the_file_comes_back_with_even_the_settings_that_no_address_holds(first, served):
    first.session.reread(missing=(4.0,))
    first.session.settings.param.update(y_column="b", excluded=list(range(900)))
    query = write_link(first.session.settings.values())
    first.keeper.follow_address(query)
    assert "omitted" in query
    second = Tab(query, served)
    second.offer(first.sent[-1]["content"], first.keeper.omitted)
    assert second.session.settings.values() == first.session.settings.values()
    assert second.session.upload.frame.equals(first.session.upload.frame)
    assert (second.session.kept, second.told) == ("kept", [""])
    assert not any("action" in message for message in second.sent)


def test_leaving_is_questioned_until_the_file_is_stored_and_always_for_a_large_one(first, monkeypatch):
    assert first.keeper.at_risk
    first.keeper._handle_msg({"version": first.sent[-1]["version"], "stored": True})
    assert not first.keeper.at_risk
    monkeypatch.setattr(keeping, "KEPT_MEGABYTES", (len(TABLE) - 1) / 10**6)
    first.session.load("large.csv", TABLE)
    assert first.keeper.at_risk and first.session.kept == "large"
    assert first.sent[-1] == {"action": "release"}


def test_a_kept_file_gives_way_to_a_newer_upload_and_a_damaged_one_is_told(first):
    content, second = first.sent[-1]["content"], Tab("source=file")
    second.offer(content[:-40])
    assert second.session.upload is None and "cut short" in second.told[0]
    second.session.load("newer.csv", TABLE)
    second.offer(content)
    assert second.session.upload.name == "newer.csv"
