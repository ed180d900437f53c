"""The encoding and the axes that a person would choose."""

from pathlib import Path

import numpy as np
import pandas as pd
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
        ("y_before_x.dat", "x", "y"),
        ("clock_parts_as_y.data", "DATE", "CO2"),
        ("monitor_as_y.xdi", "energy", "mutrans"),
        ("min_before_mean.csv", "time", "level avg"),
    ],
)
def test_the_first_axes(name, x, y):
    guessed = [
        axis.partition(" (")[0].removeprefix("Data: ") for axis in read_table(FILES / name).guess_axes()
    ]
    assert guessed == [x, y]


STEP = np.arange(24.0)
WAVE, RISE, SHUFFLED = 3 + np.sin(STEP / 2), np.exp(STEP / 9), STEP * 7 % 24 + np.sin(STEP) / 3
SITES = np.repeat(["a", "b", "c"], 8)


@pytest.mark.parametrize(
    ("columns", "x", "y"),
    [
        ({"y": RISE, "x": SHUFFLED}, "x", "y"),
        ({"y": WAVE, "x1": SHUFFLED, "sd": WAVE / 9}, "x1", "y"),
        ({"signal": WAVE, "field": RISE}, "field", "signal"),
        ({"signal": WAVE, "field": -STEP, "error": WAVE / 9}, "field", "signal"),
        ({"absorbance": RISE, "wavelength": 400 + STEP}, "wavelength", "absorbance"),
        ({"value": WAVE, "year": 2000 + STEP % 8, "station": SITES}, "year", "value"),
        ({"value": RISE, "year": 2000 + STEP % 8, "station": STEP // 8}, "year", "value"),
        ({"value": WAVE, "dose": STEP // 3, "kind": ["a", "b", "c"] * 8}, "dose", "value"),
        ({"dose": SHUFFLED, "response": WAVE, "batch": STEP // 4}, "dose", "response"),
        ({"x": SHUFFLED, "y": RISE}, "x", "y"),
        ({"potential": abs(STEP - 12), "current": WAVE, "charge": RISE}, "potential", "current"),
        ({"t": STEP, "tmin": WAVE - 1, "tmax": WAVE + 1, "tavg": WAVE}, "t", "tavg"),
        ({"t": STEP, "Max. flow": WAVE + 1, "Flow": WAVE}, "t", "Flow"),
        ({"t": STEP, "max load": WAVE, "mean speed": RISE}, "t", "max load"),
        ({"t": STEP, "msec": SHUFFLED, "CH4": WAVE}, "t", "CH4"),
        ({"nm": STEP, "I0": WAVE, "counts": RISE}, "nm", "counts"),
        ({"nm": STEP, "a": WAVE, "b": RISE, "c": np.log10(WAVE / RISE).round(4)}, "nm", "c"),
        ({"t": STEP, "V": WAVE, "I": RISE, "R": WAVE / RISE}, "t", "V"),
    ],
    ids=lambda value: value if isinstance(value, str) else " ".join(value),
)
def test_the_axes_follow_from_names_and_order(columns, x, y):
    assert read_table(pd.DataFrame(columns).to_csv(index=False).encode()).guess_axes() == (x, y)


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


def test_a_plate_readers_cycle_number_is_not_x():
    rows = "".join(f"{k + 1},{600.1 * k:.1f},{0.05 * 1.3**k:.3f}\n" for k in range(12))
    assert read_table(f"Cycle Nr.,Time [s],A1\n{rows}".encode()).guess_axes() == ("Time [s]", "A1")
