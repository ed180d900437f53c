"""The encoding and the axes that a person would choose."""

from pathlib import Path

import pytest

from smoothing.dashboard.views.files.ambiguities import doubts
from smoothing.data.reading import read_table
from smoothing.data.uploads import Upload

FILES = Path(__file__).parent / "files"


@pytest.mark.parametrize(
    ("name", "x", "y"),
    [
        ("date_parts_with_units.csv", "date", "Extent"),
        ("year_as_y.csv", "date", "Mittel"),
        ("counter_as_x.csv", "Test_Time", "Voltage"),
        ("plate_temperature_as_y.csv", "Time", "A1"),
        ("twin_of_x_as_y.csv", "Pressure", "Temperature"),
        ("ramp_as_y.csv", "Time", "Weight"),
        ("names_in_metadata.cnv", "prDM", "t090C"),
        ("hash_unit.dta", "T", "Vf"),
        ("shift_jis.csv", "年月日時", "気温(℃)"),
        ("korean.csv", "날짜", "기온"),
        ("big5.csv", "日期", "溫度"),
    ],
)
def test_the_first_axes(name, x, y):
    assert [axis.partition(" (")[0] for axis in read_table(FILES / name).guess_axes()] == [x, y]


def test_a_straight_line_is_still_preferred_to_its_uncertainty():
    rows = "".join(f"{x},{2 * x + 1},{0.1 + x % 3 / 10}\n" for x in range(20))
    assert read_table(f"dose,signal,sd\n{rows}".encode()).guess_axes() == ("dose", "signal")


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("時刻,ひずみ", "cp932"),
        ("時刻,電圧", "euc_jp"),
        ("时间,温度", "gbk"),
        ("深度,盐度", "gbk"),
        ("일시,미세먼지", "cp949"),
        ("測站,懸浮微粒", "cp950"),
        ("Время,Давление", "cp1251"),
        ("Größe (µm),T (°C)", "cp1252"),
    ],
)
def test_legacy_encodings(names, encoding):
    assert list(read_table(f"{names}\n1,2\n2,5\n3,4\n".encode(encoding)).frame) == names.split(",")


def test_a_doubtful_encoding_has_a_button_for_each_answer():
    data = "čas,y\n1,2\n2,5\n3,4\n".encode("cp1250")
    upload = Upload.read("a.csv", data)
    (doubt,) = upload.table.ambiguities
    assert doubt.option == "encoding" and "cp1250" in doubt.alternatives
    assert "Central European" in doubts(upload)[0]
    settled = read_table(data, encoding="cp1250")
    assert (list(settled.frame), settled.ambiguities) == (["čas", "y"], ())
    assert not read_table("l (µm),T (°C)\n1,2\n2,5\n3,4\n".encode("cp1252")).ambiguities
