"""Codes and marks among numbers, blocks after the table, and names that are quoted, listed or too few."""

import io
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from smoothing.data.reading import read_table
from smoothing.errors import InputError

FILES = Path(__file__).parent / "files"


def read(*parts, **options):
    return read_table("".join(parts).encode(), **options)


def lines(values):
    return "".join(f"{value}\n" for value in values)


def lines_of(file):
    return (FILES / file).read_text(encoding="utf-8").splitlines()


def says(table, words):
    return any(words in note for note in table.notes)


def counts(size):
    return np.random.default_rng(1).poisson(40, size).tolist()


def test_a_code_for_no_value_says_nothing_of_the_decimal_mark():
    table = read_table(FILES / "decimal_comma_with_code.csv")
    assert table.frame.iloc[[0, 1, 7, 39], 1].tolist() == [20, 20.159, -999, 25.376]
    assert [doubt.option for doubt in table.ambiguities] == ["decimal"]
    assert [sentinel.value for sentinel in table.sentinels] == [-999]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("20,150 999 20,318", [20.15, 999, 20.318]),
        ("2,150 -888 2,318", [2.15, -888, 2.318]),
        ("20.150 -999 20.318", [20.15, -999, 20.318]),
        ("99,875 100 100,125", [99.875, 100, 100.125]),
        ("999 1,002 1,234", [999, 1002, 1234]),
        ("987 -9999 1,234", [987, -9999, 1234]),
    ],
)
def test_only_readings_tell_thousands_from_decimals(cells, values):
    table = read("t;y\n", lines(f"{t};{cell}" for t, cell in enumerate(cells.split())))
    assert table.frame["y"].tolist() == values
    assert [doubt.option for doubt in table.ambiguities] == ["decimal"]


def test_points_in_one_column_leave_the_commas_in_another_open():
    text = "t;y\n0.5;20,159\n1.5;20,318\n2.5;20,422\n"
    assert [doubt.alternatives for doubt in read(text).ambiguities] == [(",",)]
    assert read(text, decimal=",").frame.to_dict("list") == {
        "t": [0.5, 1.5, 2.5],
        "y": [20.159, 20.318, 20.422],
    }


def test_the_blocks_after_a_spectrum_are_left_out():
    table = read_table(FILES / "counts_then_regions.Spe")
    assert table.frame.to_dict("list") == {
        "column 1": list(map(int, lines_of("counts_then_regions.Spe")[6:70]))
    }
    assert says(table, 'below the table (first: line 71, "$ROI:")')


@pytest.mark.parametrize("size", [128, 512, 1024, 32768])
@pytest.mark.parametrize("regions", [0, 1, 15])
def test_a_spectrum_among_headed_blocks(size, regions):
    table = read(
        "$SPEC_ID:\nNo description\n$SPEC_REM:\nDET# 1\nDETDESC# Bench 2\nAP# Counter 7.01\n",
        f"$DATE_MEA:\n03/14/2021 10:00:00\n$MEAS_TIM:\n300 302\n$DATA:\n0 {size - 1}\n",
        lines(f"{count:8}" for count in counts(size)),
        f"$ROI:\n{regions}\n",
        lines(f"{100 + 20 * k} {110 + 20 * k}" for k in range(regions)),
        "$PRESETS:\nLive Time\n300\n0\n$ENER_FIT:\n0.500000 2.250000\n$MCA_CAL:\n3\n",
        "5.000000E-001 2.250000E+000 0.000000E+000 keV\n$SHAPE_CAL:\n3\n1.0E+000 0.0E+000 0.0E+000\n",
    )
    assert table.frame.to_dict("list") == {"column 1": counts(size)}


@pytest.mark.parametrize("heading", ["<<{}>>", "[{}]", "{}:"])
def test_a_heading_of_any_style_ends_one_column(heading):
    before, data, after = (heading.format(word) + "\n" for word in ("GAIN", "DATA", "PEAKS"))
    table = read(before, "2\n5\n", data, lines(counts(40)), after, "2\n17\n")
    assert table.frame.iloc[:, 0].tolist() == counts(40)


def test_a_short_block_of_the_same_width_is_no_part_of_the_table():
    table = read("[Data]\n", lines(f"{t} {t}.5" for t in range(9)), "[Calibration]\n0.5 2.25\n")
    assert table.frame.iloc[:, 0].tolist() == list(range(9))


def test_a_logged_message_does_not_end_one_column():
    assert read(lines(["signal", 1, 2, 3, 4, "Paused:", 5, 6, 7])).frame.iloc[:, 0].tolist() == [
        1,
        2,
        3,
        4,
        5,
        6,
        7,
    ]


def test_a_unit_on_each_x():
    table = read_table(FILES / "unit_on_each_x.txt")
    x, y = table.guess_axes()
    assert table.frame[x].tolist() == list(range(500, 530))
    assert table.frame[y].iloc[[0, -1]].tolist() == [20, 15.354]
    assert says(table, '"nm"')


@pytest.mark.parametrize("separator", ["\t", ",", ";", "  "])
@pytest.mark.parametrize("unit", ["nm", "s", "kHz", "cm-1", "[nm]", "µm"])
def test_units_on_both_columns_under_more_settings_than_rows(separator, unit):
    settings = lines(f"R{k}{separator}{90 + k}.5" for k in range(40))
    table = read(settings, lines(f"{380 + k}{unit}{separator}{k}.25mV" for k in range(20)))
    assert table.frame.to_numpy().tolist() == [[380 + k, k + 0.25] for k in range(20)]


def test_names_and_wells_that_look_like_a_number_and_its_unit_stay_text():
    wells = [f"{n}{row}" for row in "AB" for n in (1, 2, 3)]
    table = read("well,450nm,600nm\n", lines(f"{well},{k}.5,{k}.25" for k, well in enumerate(wells)))
    assert list(table.frame) == ["well", "450nm", "600nm"]
    assert table.frame["well"].tolist() == wells


def test_more_fields_than_names():
    table = read_table(FILES / "more_fields_than_names.txt")
    assert list(table.frame) == ["Tag", "Date", "Plot", "CO2", "Pressure", "column 7", "column 8", "column 9"]
    assert table.frame["CO2"].tolist() == [399, *(400 + k // 2 for k in range(20))]
    assert str(table.frame["Date"].iloc[-1]) == "2021-03-14 10:00:19"
    assert table.guess_axes() == ("Date", "CO2")
    assert says(table, "only the first 6 of the 9 columns")


@pytest.mark.parametrize("extra", [1, 2, 5])
def test_too_few_names_over_several_runs(extra):
    def row(tag, k):
        return (
            f"{tag},14/03/21,10:{k // 60:02}:{k % 60:02},   6, {800 + k}, {400 + k}, 954.2, 300"
            + ", 0.5" * extra
        )

    runs = [["Zero", "Start", *(row("M", k) for k in range(a, a + 30)), "End"] for a in (1, 31, 61)]
    table = read("Tag,Date,Time,Plot,Rec,CO2,Pressure,Flow\n\n", lines([row("R", 0), *chain(*runs)]))
    assert table.frame["CO2"].tolist() == list(range(400, 491))
    assert table.frame.shape[1] == 7 + extra


@pytest.mark.parametrize("rows", ["0.5,1,234.5\n1.5,2,345.5\n", "7,1.234,5\n8,1.345,5\n"])
def test_a_separator_inside_numbers_is_still_refused(rows):
    with pytest.raises(InputError, match="3 values under 2 names"):
        read("x,y\n", rows)


def test_a_letter_after_a_count_marks_an_event():
    table = read_table(FILES / "counts_with_markers.AWD")
    expected = [int(line.split()[0]) for line in lines_of("counts_with_markers.AWD")[7:]]
    assert table.frame.to_dict("list") == {"column 1": expected}
    assert len(expected) == 60
    assert says(table, '"M" follows 2 numbers, first in data row 12')


@pytest.mark.parametrize("serial", ["V100200", "100200"])
@pytest.mark.parametrize("light", ["", " , 0.50"])
@pytest.mark.parametrize("size", [200, 60_000])
def test_marked_counts_under_details_with_no_labels(serial, light, size):
    values = [0, 0, 1, 9000, *counts(size)]
    rows = (f"{value}{light}{' M' * (k % 150 == 1 or k == 2)}" for k, value in enumerate(values))
    table = read(lines(["someone", "02-Mar-2011", "09:30:00 AM ", " 4 ", "57", serial, "F"]), lines(rows))
    assert table.frame["column 1"].tolist() == values


@pytest.mark.parametrize("cells", ["800000,900000,950000,1.1 M", "900,950,980,45 k", "2,3,4,500 m"])
def test_a_letter_that_may_multiply_keeps_the_column_as_text(cells):
    assert says(read("x,y\n", lines(f"{x},{cell}" for x, cell in enumerate(cells.split(",")))), "mixes units")


def test_names_in_single_quotes():
    frame = read_table(FILES / "quoted_names.txt").frame
    assert list(frame)[2:] == [f"LEFT {joint} {axis}" for joint in ("WRIST", "ELBOW") for axis in "XY"]
    assert frame["LEFT ELBOW X"].iloc[[0, -1]].tolist() == [4, 17.2]


@pytest.mark.parametrize("separator", [" ", "   ", "\t", ","])
@pytest.mark.parametrize("quote", ["'", '"'])
def test_one_quoted_name_to_each_group(separator, quote):
    points = ["LEFT HIP", "KNEE, INNER", "TOE"]
    head = [["FRAME", *points], ["N", *"XYZ" * 3]]
    rows = [[f"{quote}{name}{quote}" for name in row] for row in head]
    rows += [[str(k), *(f"{k + j}.5" for j in range(9))] for k in range(6)]
    frame = read(lines(map(separator.join, rows))).frame
    assert list(frame) == ["FRAME N", *(f"{point} {axis}" for point in points for axis in "XYZ")]


def test_an_apostrophe_in_a_name_stays():
    assert list(read("x y' y''\n1 2.5 3\n2 3.5 4\n3 4.5 6\n").frame) == ["x", "y'", "y''"]


def test_names_in_blocks():
    frame = read_table(FILES / "names_in_blocks.odf").frame
    assert list(frame)[:4] == ["CNTR_01", "PRES_01", "QQQQ_01", "TEMP_01"]
    assert frame.loc[0, ["PRES_01", "TEMP_01"]].tolist() == [0.5, 13.3633]


@pytest.mark.parametrize("history", [0, 900])
@pytest.mark.parametrize("size", [12, 8000])
def test_names_and_units_in_the_blocks_of_a_long_header(history, size):
    def block(name, code, unit):
        return (
            f"PARAMETER_HEADER,\n  TYPE= 'DOUB',\n  NAME= '{name}',\n  UNITS= '{unit}',\n  CODE= '{code}',\n"
            "  NULL_VALUE= -9.90000000D+01,\n  WIDTH= 10,\n  DEPTH= 0.000000,\n  NUMBER_VALID= 12,\n"
        )

    table = read(
        "FILE_HEADER,\n  NAME= 'cast 7',\n  START_DATE= '14-MAR-2021 10:00:00.00',\n  LATITUDE= 44.25,\n",
        "CAL_HEADER,\n  NUMBER= 3,\n  COEFFICIENTS= 1.0D+00  2.0D+00  3.0D+00,\n" * 4,
        "HISTORY_HEADER,\n",
        lines(f"  PROCESS= '# span {k} = 1.5, {k}.25, 7'," for k in range(history)),
        block("Time", "SYTM_01", "none"),
        block("Flag", "QQQQ_01", ""),
        block("Sea temperature", "TEMP_01", "degrees C"),
        block("Flag", "QQQQ_02", ""),
        "RECORD_HEADER,\n  NUM_PARAM= 4,\n-- DATA --\n",
        lines(
            f" '14-MAR-2021 {k // 3600:02}:{k // 60 % 60:02}:{k % 60:02}.00'  1 {k:6}.25  1"
            for k in range(size)
        ),
    )
    assert list(table.frame) == ["SYTM_01", "QQQQ_01", "TEMP_01 (degrees C)", "QQQQ_02"]
    assert table.frame.iloc[:, 2].tolist() == [k + 0.25 for k in range(size)]
    assert table.frame["SYTM_01"].dtype.kind == "M"


def test_names_in_numbered_blocks():
    blocks = lines(
        f"[Channel {k}]\nLabel: {name}\nUnit: {unit}" for k, name, unit in [(1, "t", "s"), (2, "F", "N")]
    )
    assert list(read(blocks, "[Data]\n1,2.5\n2,3.5\n3,4.5\n").frame) == ["t (s)", "F (N)"]


def test_names_in_a_list():
    frame = read_table(FILES / "names_in_a_list.dat").frame
    assert list(frame)[1:] == ["Time", "Load", "Uptake"]
    assert frame.iloc[-1, 1:].tolist() == [87470, 150, 2166]


@pytest.mark.parametrize("size", [30, 2000])
def test_a_long_list_of_names_between_other_blocks(size):
    names = [f"Gas {k}/g" for k in range(60)]
    table = read(
        "[person]\nname=Someone\nborn=04.10.1990\nheight=180\n\n[parameter]\ncount=62\nspace=0.060\n",
        lines(f"P={300 + k},1000.000000,{name}" for k, name in enumerate(names)),
        "\n[Data]\n",
        lines(f"B{k}=1," + ",".join(str(k * j) for j in range(1, 61)) for k in range(size)),
        "\n[Start]\nBegin=11:04:04\nRest=0\n",
    )
    assert list(table.frame)[1:] == names
    assert table.frame["Gas 2/g"].tolist() == [3 * k for k in range(size)]


@pytest.mark.parametrize(
    ("file", "axes"),
    [("names_in_blocks.odf", ("PRES_01", "TEMP_01")), ("names_in_a_list.dat", ("Time", "Uptake"))],
)
def test_neither_a_counter_nor_a_stepped_setting_is_an_axis(file, axes):
    assert read_table(FILES / file).guess_axes() == axes


def test_factors_beside_listed_names_are_pointed_out():
    assert says(read_table(FILES / "names_in_a_list.dat"), "not applied")
    assert not says(read_table(FILES / "names_in_blocks.odf"), "not applied")


def test_a_unit_in_a_name_is_not_repeated():
    assert list(read("t (s),load\ns,kN\n1,2.5\n2,3.5\n3,4.5\n").frame) == ["t (s)", "load (kN)"]


def test_a_unit_on_each_x_in_a_workbook():
    book, file = Workbook(), io.BytesIO()
    for row in [("Flux", 88.25), ("Lux", 5120.5), *((f"{500 + k}nm", k / 4) for k in range(9))]:
        book.active.append(row)
    book.save(file)
    assert read_table(file.getvalue()).frame.to_numpy().tolist() == [[500 + k, k / 4] for k in range(9)]


def test_a_label_before_each_x_and_its_unit():
    table = read("Title,lamp\nCCT [K],4800\n", lines(f"Spectrum {k}[nm],{k}.5" for k in range(380, 420)))
    assert table.frame.to_numpy().tolist() == [[k, k + 0.5] for k in range(380, 420)]


def test_one_quoted_name_over_one_group():
    frame = read("'FRAME' 'LEFT WRIST'\n'N' 'X' 'Y'\n1 2.5 3.5\n2 3.5 4.5\n3 4.5 6.5\n").frame
    assert list(frame) == ["FRAME N", "LEFT WRIST X", "LEFT WRIST Y"]


def test_records_that_gain_fields_keep_their_names():
    rows = [f"M,2021-03-14 10:00:{k:02}, 1, {400 + k}, 990.1" + ", 20, 0.5" * (k >= 10) for k in range(40)]
    table = read("Tag,Time,Plot,CO2,Pressure\n", lines([*rows[:10], "Start", *rows[10:], "End"]))
    assert table.frame["CO2"].tolist() == list(range(400, 440))


def test_a_block_of_counts_is_offered_under_its_own_heading():
    points = "<<POINTS>>\nchannel keV\n100 5.9\n210 13.9\n400 59.5\n"
    table = read(points, "<<ROI>>\n124 136\n<<DATA>>\n", lines(counts(256)), separator=" ")
    assert table.dialect.sheet == "DATA"
    assert table.frame.iloc[:, 0].tolist() == counts(256)


def test_marks_set_off_by_several_spaces_keep_their_rows():
    assert read("count\n4\n7\n5  M\n9\n6\n").frame["count"].tolist() == [4, 7, 5, 9, 6]


def test_remarks_under_one_key_are_no_names():
    assert list(read("Note=dry day\nNote=new probe\n\n1,2.5\n2,3.5\n3,4.5\n").frame) == [
        "column 1",
        "column 2",
    ]
