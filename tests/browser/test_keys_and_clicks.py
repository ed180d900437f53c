"""Undo from a text field, and a double click."""

import io
import re

import pandas as pd
from playwright.sync_api import expect

from tests.browser.conftest import ROOT


def exported(visitor):
    return pd.read_csv(io.BytesIO(visitor.download("Download CSV")[1]), comment="#")


def test_an_entered_field_is_undone_as_a_step_and_a_double_click_gives_one_file(visitor):
    page, files = visitor.page, []
    page.on("download", lambda file: files.append(file.suggested_filename))
    visitor.button("Export").click()
    first, seed = exported(visitor), page.get_by_role("textbox", name="Seed")
    start, readout = seed.input_value(), visitor.readout.text_content()

    def enter(text):
        seed.select_text()
        seed.press_sequentially(text)
        seed.press("Enter")

    enter("77")
    expect(visitor.readout).not_to_have_text(readout)
    seed.press("Control+z")
    expect(visitor.readout).to_have_text(readout)
    expect(seed).to_have_value(start)
    seed.press("Control+Shift+z")
    expect(seed).to_have_value("77")

    # Text that is not entered, or was refused, goes back alone.
    seed.press("End")
    seed.press("1")
    seed.press("Control+z")
    expect(seed).to_have_value("77")
    enter("x")
    expect(page.get_by_text(re.compile("Seed.*whole number"))).to_be_visible()
    seed.press("Control+z")
    expect(seed).to_have_value("77")
    second = exported(visitor)
    assert not second.equals(first)

    enter("78")
    seed.press("Control+z")  # with no wait for the server
    pd.testing.assert_frame_equal(exported(visitor), second)
    seed.press("Control+z")
    pd.testing.assert_frame_equal(exported(visitor), first)

    files.clear()
    visitor.button("Download CSV").dblclick()
    visitor.button("Save work").dblclick()
    with page.expect_download(lambda file: file.suggested_filename.endswith("xlsx")):
        visitor.button("Download xlsx").click()  # files come in order
    assert sorted(name.rpartition(".")[2] for name in files) == ["csv", "json", "xlsx"]


def test_safari_is_told_what_can_be_selected():
    text = "".join(sheet.read_text("utf-8") for sheet in (ROOT / "smoothing" / "assets").glob("*.css"))
    assert re.findall(r"-webkit-user-select: (\w+)", text) == re.findall(r"\suser-select: (\w+)", text)
