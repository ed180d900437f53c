"""A section that cannot be built."""

import pytest

from smoothing.dashboard import page as page_module
from smoothing.dashboard.views.widgets.form import Form


@pytest.mark.parametrize("section", ["curve", "compare"])
def test_a_section_that_fails_to_build_says_so_and_can_be_tried_again(section, monkeypatch, caplog):
    build = page_module.BUILDERS[section]

    def fail_once(*arguments):
        if not caplog.records:
            raise KeyError("<part>")
        return build(*arguments)

    monkeypatch.setitem(page_module.BUILDERS, section, fail_once)
    page = page_module.create_page()
    page.header[0]._handle_msg({"name": "section", "value": section})
    (board,) = (board for board in page.main if board.visible)
    (message,) = board.objects
    assert f"The {section.capitalize()} section could not be shown" in message.html
    assert "internal error" in message.html and "&lt;part&gt;" in message.html
    assert caplog.records[0].exc_info[0] is KeyError
    message._handle_msg({"name": "again", "value": ""})
    assert not isinstance(board.objects[0], Form)
