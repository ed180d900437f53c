"""The preview, in Python alone: marking a table, turning it and swapping its axes."""

import io
import re
import zipfile
from html import unescape
from pathlib import Path

import pytest

from smoothing.dashboard.curve import exports
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.history import History
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.views.files.table_dialog import TableDialog
from smoothing.data.uploads import ReadingOptions

FILES = Path(__file__).parents[2] / "data" / "reading" / "files"
BESIDE = (FILES / "details_beside_table.xlsx").read_bytes()
FLOW = [14.5, 18.9, 23.4, 27.8, 31.4, 34.7]


class Preview:
    def __init__(self, content):
        self.lab = Lab()
        self.session = self.lab.session
        self.session.load("file", content)
        self.history = History(self.session)
        self.dialog = TableDialog(self.session, self.lab.swap_axes)
        self.dialog.open()
        self.form = self.dialog.holder[0]

    def enter(self, name, value=""):
        self.form._handle_msg({"name": name, "value": value})
        self.history.end_step()

    @property
    def fault(self):
        return unescape("".join(re.findall(r'role="alert">(.*?)</p>', self.form.html)))

    @property
    def sheet(self):
        return self.form.html.partition("scroll sheet")[2].partition("</table>")[0]


def script_of(lab):
    text, names = exports.script_file(lab.scene)[1].decode(), {}
    exec(text, names)
    return text, names


def test_a_marked_block_and_swapped_axes_are_kept():
    page = Preview(BESIDE)
    assert "<td>Setting o</td>" in page.sheet and ">N</th>" in page.sheet
    page.enter("cells", "l4:m9")
    assert page.sheet.count('class="used"') == 12
    page.enter("swap_axes")
    text, names = script_of(page.lab)
    assert (names["x_name"], names["y"].tolist()) == ("uptake (mL/min)", FLOW)
    assert "cells='L4:M9'" in text

    again = Lab()
    again.session.load("work.json", write_work(Work(page.session.upload, page.lab.settings.values())))
    assert script_of(again)[0] == text
    again.session.reread(missing=(-1.0,))
    assert script_of(again)[1]["y"].tolist() == FLOW

    page.history.undo()
    assert script_of(page.lab)[1]["x"].tolist() == FLOW
    page.history.undo()
    assert page.lab.scene.fit.n == 10 and 'class="used"' not in page.sheet
    page.history.redo()
    page.session.load("next", b"t,y\n1,4\n2,3\n3,9\n4,2\n")
    assert page.session.upload.options == ReadingOptions() and page.lab.settings.x_column == "t"


def test_the_other_direction_is_one_click_away():
    page = Preview(
        "\n".join(",".join(str(5 * (k % 2) + j * j) for j in range(20)) for k in range(6)).encode()
    )
    assert page.lab.scene.fit.n == 20
    assert 'name="settle_series_in" value="columns"' in page.form.html
    page.enter("settle_series_in", "columns")
    assert page.session.upload.frame.shape == (6, 20) and "settle_series_in" not in page.form.html


def test_a_refused_file_can_be_marked_and_loses_no_work():
    page = Preview(BESIDE)
    page.enter("cells", "L4:M9")
    upload = page.session.upload
    page.session.load("short", b"a,b,c,d\n1,5,3,9\n")
    assert page.session.upload is upload and page.lab.scene.fit.n == 6
    assert page.fault and "<td>9</td>" in page.sheet
    page.enter("header_row", "0")
    page.enter("series_in", "rows")
    assert page.lab.scene.dataset.y.tolist() == [1, 5, 3, 9]


def test_a_refusal_names_the_controls():
    page = Preview(b"only,words\nin,here\n")
    assert "“Table’s cells”, “Series are in”" in page.fault and "<td>here</td>" in page.sheet


@pytest.mark.parametrize(
    ("name", "value"),
    [("header_row", "99"), ("cells", "X1:Y5"), ("cells", "all"), ("encoding", "ascii"), ("sheet", "other")],
)
def test_a_bad_option_is_called_by_its_controls_name(name, value):
    page = Preview("t,é\n1,4\n2,3\n3,9\n4,2\n".encode())
    label = "".join(re.findall(rf'aria-label="([^"]*)"[^>]*name="{name}"', page.form.html)) or "Sheet"
    page.enter(name, value)
    assert page.fault.startswith(f"“{label}”: ") and page.lab.scene.fit.n == 4


def test_the_cells_of_a_long_file_in_a_zip_stay_text():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", "t,<b>y\n" + "".join(f"{k},{k % 7}\n" for k in range(400)))
    page = Preview(packed.getvalue())
    assert "<td>&lt;b&gt;y</td>" in page.sheet and 'data-more="rows' in page.sheet
    page.enter("cells", "A301:B")
    assert page.lab.scene.fit.n == 101 and '<td class="used">299</td>' in page.sheet
