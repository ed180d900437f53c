"""Whole processes, from launch to exit, as a first use meets them. See docs/benchmarks.md."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from processor import print_processor
from serving import BYTECODE

from smoothing.data import samples

BY_SCIPY = """
import sys
import pandas as pd
from scipy.interpolate import make_smoothing_spline
table = pd.read_csv(sys.argv[1])
print(make_smoothing_spline(table.x, table.y)(table.x))
"""
SUGGEST = """
import sys
import pandas as pd
import smoothing
table = pd.read_csv(sys.argv[1], parse_dates=["date"])
print(smoothing.suggest(table.iloc[:, 0], table.iloc[:, 1]))
"""
CO2 = Path(samples.__file__).with_name("sample_files") / "co2.csv"


def seconds(*arguments: str | Path, **environment: str) -> float:
    command, started = [sys.executable, *map(str, arguments)], time.perf_counter()
    subprocess.run(command, env=os.environ | BYTECODE | environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def fit_and_scipy(folder: str) -> tuple[float, float]:
    x, file = np.linspace(0, 1, 50), Path(folder, "rows.csv")
    y = np.sin(6 * x) + np.random.default_rng(0).normal(0, 0.1, x.size)
    np.savetxt(file, np.column_stack([x, y]), "%.6f", ",", header="x,y", comments="")
    return seconds("-m", "smoothing", "fit", file), seconds("-c", BY_SCIPY, file)


def suggest_twice(folder: str) -> tuple[float, float]:
    """The first finds the folder empty, and leaves its kernels there for the second."""
    first, again = (seconds("-c", SUGGEST, CO2, SMOOTHING_CACHE_DIR=folder) for _ in range(2))
    return first, again


JOBS = (
    ("`smoothing fit` on 50 rows / pandas and SciPy", fit_and_scipy, 1.1),
    ("`suggest` on CO₂, nothing compiled / the same again", suggest_twice, 3),
)


if __name__ == "__main__":
    print_processor()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="processes for each median")
    repeats = parser.parse_args().repeats
    for name, job, limit in JOBS:
        rounds = []
        for _ in range(repeats + 1):
            with tempfile.TemporaryDirectory() as folder:
                rounds.append(job(folder))
        ours, peer = map(median, zip(*rounds[1:], strict=True))  # the first leaves the bytecode
        verdict = "within" if ours <= limit * peer else "OVER"
        print(f"{name:<54}{ours:6.2f} s /{peer:5.2f} s = {ours / peer:4.2f}  {verdict} {limit:g}", flush=True)
