"""Time `read_table` beside `pandas.read_csv`: python benchmarks/reading.py [--rows N] [--repeats K]."""

import argparse
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from processor import print_processor
from xlsxwriter import Workbook

from smoothing.data.reading import read_table

MOST_TIME_RATIO = 2
FORMS = {"6 decimals": "%.6f", "17 digits": "%.17g", "ISO dates": "%.3f"}


def write_sample(path: Path, rows: int, form: str) -> None:
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 1000, rows))
    y = np.char.mod(FORMS[form], np.sin(x) + rng.normal(0, 0.1, rows))
    if form == "ISO dates":
        first = (np.datetime64("2020-01-01T00:00:00") + np.arange(rows)).astype(str)
    else:
        first = np.char.mod(FORMS[form], x)
    path.write_text("x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(first.tolist(), y.tolist(), strict=True)))


def seconds(read: Callable[[], object]) -> float:
    start = time.perf_counter()
    read()
    return time.perf_counter() - start


def peak_megabytes(read: Callable[[], object]) -> float:
    """What Python and NumPy allocate. The mapped file and the C parser's buffers are not traced."""
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(path: Path, form: str, repeats: int) -> tuple[float, float, float]:
    """Our best time, pandas' best time, and our peak memory."""
    ours = partial(read_table, path)
    theirs = partial(pd.read_csv, path, parse_dates=["x"] if form == "ISO dates" else None)
    np.testing.assert_allclose(ours().frame["y"], theirs()["y"], rtol=0, atol=1e-14)
    times = np.min([(seconds(ours), seconds(theirs)) for _ in range(repeats)], axis=0)
    return times[0], times[1], peak_megabytes(ours)


def awkward_files(folder: Path, rows: int, repeats: int) -> list[float]:
    """Prints each awkward file's cost against its clean twin's, and returns the ratios of time."""
    clean, framed, sheet, stray = (folder / name for name in ("a.csv", "b.csv", "a.xlsx", "b.xlsx"))
    write_sample(clean, rows, "6 decimals")
    framed.write_text(f"Run 7, channel A\n\n{clean.read_text()}\nEnd of data\n")
    for path in (sheet, stray):
        with Workbook(path) as book:
            cells = book.add_worksheet()
            for row in range(50):
                cells.write_row(row, 0, [row, np.sin(row)])
            if path == stray:
                cells.write("Z1048576", "note")

    def refused() -> None:
        with suppress(ValueError):
            read_table(stray)

    print("\n| file | time, against the clean file | peak memory, against the clean file |")
    print("| --- " * 3 + "|")
    ratios = []
    for name, awkward, plain in (
        ("title and footer", partial(read_table, framed), partial(read_table, clean)),
        ("50 rows and a note in Z1048576, refused", refused, partial(read_table, sheet)),
    ):
        times = np.min([(seconds(awkward), seconds(plain)) for _ in range(repeats)], axis=0)
        ratios.append(times[0] / times[1])
        print(f"| {name} | {ratios[-1]:.2f} | {peak_megabytes(awkward) / peak_megabytes(plain):.2f} |")
    return ratios


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print(
        f"{options.rows:,} rows; elapsed time, best of {options.repeats}; growth from a tenth of the rows\n"
    )
    print("| file | read_table, s | read_csv, s | ratio | time growth | peak, MB | memory growth |")
    print("| --- " * 7 + "|")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sample.csv"
        for form in FORMS:
            write_sample(path, options.rows // 10, form)
            small_time, _, small_peak = measure(path, form, options.repeats)
            write_sample(path, options.rows, form)
            ours, theirs, peak = measure(path, form, options.repeats)
            ratios.append(ours / theirs)
            print(
                f"| {form} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} | {ours / small_time:.1f} "
                f"| {peak:.0f} | {peak / small_peak:.1f} |"
            )
        ratios += awkward_files(Path(folder), options.rows, options.repeats)
    return int(max(ratios) > MOST_TIME_RATIO)


if __name__ == "__main__":
    print_processor()
    sys.exit(main())
