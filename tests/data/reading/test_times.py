"""Dates, clock times and periods."""

import pandas as pd
import pytest

from smoothing.data.reading import read_table

DAYS = ["2020-01-30", "2020-01-31", "2020-02-01"]
MONTHS = ["2019-11-01", "2019-12-01", "2020-01-01"]
QUARTERS = ["2019-07-01", "2019-10-01", "2020-01-01"]
HOURS = ["2020-01-30 11:00", "2020-01-30 12:00", "2020-01-30 13:00"]

SPELLINGS = [
    ("date", "2020-01-30|2020-01-31|2020-02-01", DAYS),
    ("date", "30.01.2020|31.01.2020|01.02.2020", DAYS),
    ("date", "1/30/2020|1/31/2020|2/1/2020", DAYS),
    ("date", "30-JAN-20|31-JAN-20|01-FEB-20", DAYS),
    ("date", "January 30, 2020|January 31, 2020|February 1, 2020", DAYS),
    ("date", "20200130|20200131|20200201", DAYS),
    ("date", "43860|43861|43862", DAYS),
    ("year;month;day", "2020;1;30|2020;1;31|2020;2;1", DAYS),
    ("YEAR;DOY", "2020;30|2020;31|2020;32", DAYS),
    ("t", "2019M11|2019M12|2020M01", MONTHS),
    ("t", "2019-11|2019-12|2020-01", MONTHS),
    ("t", "Nov-19|Dec-19|Jan-20", MONTHS),
    ("t", "2019.11|2019.12|2020.01", MONTHS),
    ("t", "11.2019|12.2019|01.2020", MONTHS),
    ("Year;Period", "2019;M11|2019;M12|2020;M01", MONTHS),
    ("Year;Month", "2019;Nov|2019;Dec|2020;Jan", MONTHS),
    ("t", "2019Q3|2019Q4|2020Q1", QUARTERS),
    ("t", "Q3 2019|Q4 2019|Q1 2020", QUARTERS),
    ("year;quarter", "2019;3|2019;4|2020;1", QUARTERS),
    ("t", "2020-W52|2020-W53|2021-W01", ["2020-12-21", "2020-12-28", "2021-01-04"]),
    ("t", "2020-01-30T11:00:00Z|2020-01-30T12:00:00Z|2020-01-30T13:00:00Z", HOURS),
    ("t", "2020-01-30 12:00+01:00|2020-01-30 13:00+01:00|2020-01-30 15:00+02:00", HOURS),
    ("t", "1/30/20 11:00 AM|1/30/20 12:00 PM|1/30/20 1:00 PM", HOURS),
    ("date", "2020013011|2020013012|2020013013", HOURS),
    ("date;time", "30/01/2020;11:00|30/01/2020;12:00|30/01/2020;13:00", HOURS),
    ("date;hour", "2020-01-30;11|2020-01-30;12|2020-01-30;13", HOURS),
    ("date;time", "2020-01-30;1100|2020-01-30;1200|2020-01-30;1300", HOURS),
    ("timestamp", "1580382000|1580385600|1580389200", HOURS),
    ("timestamp", "1580382000000|1580385600000|1580389200000", HOURS),
    ("t", "31-Dec|1-Jan|2-Jan", ["1970-12-31", "1971-01-01", "1971-01-02"]),
    ("t", "Feb 28|Feb 29|Mar 1", ["1972-02-28", "1972-02-29", "1972-03-01"]),
    ("t", "Jan 20|Jan 21|Jan 22", ["1970-01-20", "1970-01-21", "1970-01-22"]),
]


def x_of(name, cells):
    rows = "".join(f"{cell};{0.5 + i % 2}\n" for i, cell in enumerate(cells.split("|")))
    table = read_table(f"{name};v\n{rows}".encode())
    x, y = table.guess_axes()
    assert y == "v"
    return table.frame[x]


@pytest.mark.parametrize(("name", "cells", "expected"), SPELLINGS, ids=[row[1] for row in SPELLINGS])
def test_spelling(name, cells, expected):
    assert x_of(name, cells).tolist() == list(map(pd.Timestamp, expected))


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("t", "23:59:58|23:59:59|00:00:00.5", [86398, 86399, 86400.5]),
        ("t", "59:58.5|59:59.5|00:00.5", [3598.5, 3599.5, 3600.5]),
        ("t", "23:00|01:00|09:00|05:00", [23 * 3600, 3600, 9 * 3600, 5 * 3600]),
        ("t", "09:00|09:30|10:00", [32400, 34200, 36000]),
        ("t", "12:00 AM|12:30 AM|1:00 AM", [0, 1800, 3600]),
        ("t", "00:01:00|23:59:00|23:57:00|23:55:00", [60, -60, -180, -300]),
    ],
)
def test_clock_times(name, cells, seconds):
    assert (x_of(name, cells) - pd.Timestamp(0)).dt.total_seconds().tolist() == seconds


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("t", "0:04:10|0:14:10|0:24:10", [250, 850, 1450]),
        ("t", "0:00:00|11:00:00|22:00:00|9:00:00", [0, 11 * 3600, 22 * 3600, 33 * 3600]),
        ("t", "-00:00:01|00:00:00|00:00:01", [-1, 0, 1]),
        ("t", "00:00:00|48:00:00|30:00:00", [0, 48 * 3600, 30 * 3600]),
        ("t", "20:00:00|25:00:00|30:00:00", [20 * 3600, 25 * 3600, 30 * 3600]),
        ("t", "00:30|01:00|01:30", [1800, 3600, 5400]),
        ("t (mm:ss)", "00:30|01:00|01:30", [30, 60, 90]),
        ("Elapsed", "09:00|09:30|10:00", [32400, 34200, 36000]),
    ],
)
def test_elapsed_times_are_durations(name, cells, seconds):
    assert x_of(name, cells).tolist() == [pd.Timedelta(seconds=second) for second in seconds]


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("season", "2010/11|2011/12|2012/13", [2010, 2011, 2012]),
        ("season", "2001-02|2002-03|2003-04", [2001, 2002, 2003]),
        ("wavenumber", "2000.01|2000.02|2000.03", [2000.01, 2000.02, 2000.03]),
        ("count", "43860|43861|43862", [43860, 43861, 43862]),
    ],
)
def test_what_only_looks_like_a_date(name, cells, expected):
    assert x_of(name, cells).tolist() == expected


def test_a_day_that_does_not_exist_is_missing():
    assert x_of("date", "2021-02-28|2021-02-29|2021-03-01").isna().tolist() == [False, True, False]
