"""How well `smoothing.auto` chooses: python benchmarks/scoreboard.py [--files FOLDER].

Run it before and after any change to a rule of the model search, and keep the rule only if it pays here.

"Error" is the mean squared error over that of the best cubic spline, whose λ is chosen with the truth in
hand. "Score" is Gneiting and Raftery's interval score for the 95% band, in units of that spline's root mean
squared error. Both are geometric means, and lower is better. "Fits" counts searches for λ.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
import population
import signals
from scipy import interpolate, signal, stats

import smoothing
from smoothing.solver.choice.problem import Problem


class Case(NamedTuple):
    group: str
    x: np.ndarray
    y: np.ndarray
    judge: Callable  # from a fit to its figures


def example_2(x):
    return 0.4 * stats.beta.pdf(x, 12, 7) + 0.6 * stats.beta.pdf(x, 4, 11)


def example_3(x):
    return 0.5 * stats.beta.pdf(x, 10, 30) + 0.2 * stats.beta.pdf(x, 20, 20) + 0.3 * stats.beta.pdf(x, 30, 10)


def sine(x):
    return np.sin(10 * np.pi * x)


# Each noise takes a generator and a count, and has a standard deviation near 1.


def white(rng, n):
    return rng.normal(size=n)


def ar1(rho, rng, n):
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=n + 200))[200:]


def averaged(rng, n):
    return np.convolve(rng.normal(size=n + 4), np.ones(5) / np.sqrt(5), "valid")


def low_passed(rng, n):
    noise = signal.filtfilt(*signal.butter(4, 0.2), rng.normal(size=n + 200))[100:-100]
    return noise / noise.std()


def resampled(rng, n, step=4):
    measured = np.arange(0, n + 2 * step, step)
    return interpolate.CubicSpline(measured, rng.normal(size=measured.size))(np.arange(n))


def hum(rng, n):
    return 0.6 * rng.normal(size=n) + 1.15 * np.sin(2 * np.pi * np.arange(n) / 8.3 + rng.uniform(0, 6))


def growing(rng, n):
    return (0.1 + 2 * np.linspace(0, 1, n) ** 2) * rng.normal(size=n)


def spiky(rng, n):
    return rng.normal(size=n) + 15 * rng.choice([-1, 0, 1], n, p=[0.015, 0.97, 0.015])


# The curve, n, the noise's size, the noise, and a bound on the median error.
KNOWN = {
    "Doppler": (*signals.UNEVEN["Doppler"], white, 0.35),
    "Bumps": (*signals.UNEVEN["Bumps"], white, 0.35),
    "HeaviSine": (*signals.UNEVEN["HeaviSine"], white, 0.65),
    "Blocks": (*signals.UNEVEN["Blocks"], white, 0.15),
    "spectrum": (*signals.UNEVEN["spectrum"], white, 0.35),
    "impact": (*signals.UNEVEN["impact"], white, 0.7),
    "logistic": (*signals.UNEVEN["logistic"], white, 0.7),
    "Example II": (example_2, 50, 0.1, white, 1.25),
    "Example III": (example_3, 500, 0.1, white, 1.1),
    "sine": (sine, 500, 0.2, white, 1.1),
    "AR(1) noise, 0.6": (example_2, 1000, 0.1, partial(ar1, 0.6), 1.25),
    "AR(1) noise, 0.9": (example_3, 1000, 0.1, partial(ar1, 0.9), 1.25),
    "averaged noise": (sine, 1000, 0.1, averaged, 1.25),
    "low-passed noise": (example_3, 1000, 0.1, low_passed, 1.25),
    "resampled noise": (example_2, 1000, 0.1, resampled, 1.25),
    "hum": (example_3, 1000, 0.1, hum, 1.25),
    "spectrum, resampled noise": (signals.spectrum, 4000, 0.03, resampled, 0.5),
    "growing noise": (sine, 500, 0.2, growing, 1.1),
    "outliers": (example_3, 500, 0.1, spiky, 0.25),
}
WORST_DRAW, LEAST_COVERAGE = 4, 0.8  # times the bound, and of the truth


# What users bring that is not a smooth curve plus normal noise. Each gives x, y and the true curve.


def long_gap(rng):
    x = np.sort(rng.uniform(0, 0.3, 120) + 0.7 * (np.arange(120) % 2))
    return x, example_3(x) + 0.1 * white(rng, x.size), example_3


def corners(rng):
    x, truth = np.linspace(0, 1, 400), lambda x: np.abs(5 * x % 2 - 1)
    return x, truth(x) + 0.02 * white(rng, x.size), truth


def skewed(rng):
    x, truth = np.linspace(0, 1, 500), lambda x: 2 + np.sin(6 * x)
    return x, truth(x) * rng.lognormal(-0.5, 1, x.size), truth


def rain(rng):
    x, truth = np.linspace(0, 1, 1000), lambda x: 6.3 * stats.norm.sf(0.3 + 0.8 * np.sin(17 * x))
    is_wet = ar1(0.8, rng, x.size) > 0.3 + 0.8 * np.sin(17 * x)
    return x, is_wet * rng.gamma(0.7, 9, x.size).round(1), truth


def yes_or_no(rng):
    x, truth = np.linspace(0, 1, 400), lambda x: 1 / (1 + np.exp(6 - 12 * x))
    return x, 1.0 * (rng.random(x.size) < truth(x)), truth


def rare_counts(rng):
    x, truth = np.linspace(0, 1, 400), lambda x: 0.1 + 3 * x**4
    return x, 1.0 * rng.poisson(truth(x)), truth


def quick_cycle(rng):
    x, truth = np.linspace(0, 1, 600), lambda x: np.sin(600 * x) + x
    return x, truth(x) + 0.02 * white(rng, x.size), truth


def narrow_peaks(rng):
    x, centres = np.linspace(0, 1, 400), rng.uniform(0, 0.6, 30)
    truth = lambda x: np.exp(-0.5 * ((x[:, None] - centres) / 0.003) ** 2).sum(axis=1)  # noqa: E731
    return x, truth(x) + 0.002 * white(rng, x.size), truth


def little_noise(rng):
    x = np.linspace(0, 1, 150)
    return x, sine(x) + 0.002 * white(rng, x.size), sine


def sparsely_measured(rng):
    x, truth = np.linspace(0, 1, 600), lambda x: np.sin(4 * np.pi * x)
    return x, truth(x) + 0.05 * resampled(rng, x.size, step=8), truth


def spikes_in_many_rows(rng):
    x = np.linspace(0, 1, 100_000)
    return x, example_3(x) + 0.1 * spiky(rng, x.size), example_3


AWKWARD = (
    *(long_gap, corners, skewed, rain, yes_or_no, rare_counts),
    *(quick_cycle, narrow_peaks, little_noise, sparsely_measured, spikes_in_many_rows),
)


def against_truth(x, y, truth, slope, fit):
    best = smoothing.criteria(x, y, truth=truth).error.min()
    low, high = fit.band(x)
    outside = np.maximum(0, np.maximum(low - truth, truth - high))
    figures = {
        "error": np.mean((fit(x) - truth) ** 2) / best,
        "score": np.mean(high - low + 40 * outside) / np.sqrt(best),
        "covers": np.mean(outside == 0),
    }
    if slope is not None:
        figures["slope error"] = np.mean((fit(np.linspace(0, 1, len(x)), nu=1) - slope) ** 2) / np.mean(
            slope**2
        )
    return figures


def simulated(seed: int, problems: int, draws: int) -> Iterator[Case]:
    for k in range(problems):
        drawn = population.draw([seed, k])
        x, y, slope = drawn.x, drawn.y, drawn.slope(np.linspace(0, 1, len(drawn.x)))
        yield Case(f"random, n = {len(x):4}", x, y, partial(against_truth, x, y, drawn.truth(x), slope))
    rng = np.random.default_rng(seed)
    for name, (curve, n, size, noise, _) in KNOWN.items():
        x = (np.arange(n) + 0.5) / n
        for _ in range(draws):
            y = curve(x) + size * noise(rng, n)
            yield Case(name, x, y, partial(against_truth, x, y, curve(x), None))


def awkward(seed: int, draws: int) -> Iterator[Case]:
    for source, k in product(AWKWARD, range(draws)):
        x, y, truth = source(np.random.default_rng([seed, k]))
        at = np.linspace(0, 1, len(x))  # a gap included
        slope = (truth(at + 1e-6) - truth(at - 1e-6)) / 2e-6
        yield Case(source.__name__.replace("_", " "), x, y, partial(against_truth, x, y, truth(x), slope))


# Real files have no known truth, so each figure is something that a person would see at a glance.


def df(x, y, fit, frame):
    return fit.df


def tallest_peak(x, y, fit, frame):
    return np.abs(fit(x) - np.median(y)).max() / np.abs(y - np.median(y)).max()


def explained(x, y, fit, frame):
    return 1 - np.mean((y - fit(x)) ** 2) / y.var()


def band_over_spread(x, y, fit, frame):
    return 1.96 * np.median(fit.stderr(x)) / y.std()


def speed_while_parked(x, y, fit, frame):
    return fit(39.0, nu=1)


def quiet_band_over_noisy_band(x, y, fit, frame):
    return fit.stderr(8.0) / fit.stderr(30.0)


def error_against_accelerometer(x, y, fit, frame):
    return np.sqrt(np.mean((fit(x, nu=2) - frame["Accel"].to_numpy()) ** 2))


# A file, the positions of x and y among its columns, a figure, and the range that it must lie in.
FILES = [
    ("ftir_pva_noheader.csv", 0, 1, tallest_peak, 0.95, 1.05),
    ("chemstation_utf16.csv", 0, 1, tallest_peak, 0.97, 1.03),
    ("forceplate_single_column.txt", None, 0, tallest_peak, 0.95, 1.05),
    ("keysight_scope_0.csv", 0, 1, tallest_peak, 0.85, 1.1),
    ("keysight_scope_0.csv", 0, 1, df, 40, 400),
    ("jasco_raman_LS4.txt", 0, 1, df, 15, 300),
    ("fortran_d_exponent.10", 0, 1, explained, 0.99, 1),
    ("instron_tensile_polish.csv", 0, 2, explained, 0.995, 1),
    ("usgs_rdb.txt", 2, 3, explained, 0.8, 1),
    ("phyphox_elevator.csv", 0, 2, speed_while_parked, -0.06, 0.03),
    ("hobo_logger.txt", 0, 1, band_over_spread, 0, 0.7),
    ("GLB.Ts+dSST.csv", 0, 13, df, 4, 15),
    ("seattle-weather.csv", 0, 2, df, 12, 60),
    ("canadian_daily_temp.csv", 0, 1, df, 6, 30),
    ("nrel_midc.txt", 0, 3, df, 6, 100),
    ("mcycle.csv", 1, 2, quiet_band_over_noisy_band, 0, 0.3),
    ("Pezzack.txt", 0, 2, error_against_accelerometer, 0, 4.5),
]


def within_range(figure, low, high, frame, x, y, fit):
    value = float(figure(x, y, fit, frame))
    return {"value": value, "holds": low <= value <= high}


def real(folder: Path) -> Iterator[Case]:
    """Those of `FILES` that the folder has. They are other people's, so the project does not hold them."""
    for name, x_at, y_at, figure, low, high in FILES:
        if not (folder / name).exists():
            continue
        frame = smoothing.read_table(folder / name).frame
        y = frame.iloc[:, y_at]
        x = y.index.to_series() if x_at is None else frame.iloc[:, x_at]
        x, y = x[x.notna() & y.notna()], y[x.notna() & y.notna()].to_numpy(float)
        x = ((x - x.min()).dt.total_seconds() if x.dtype.kind in "mM" else x).to_numpy(float)
        yield Case(f"{name}: {figure.__name__}", x, y, partial(within_range, figure, low, high, frame, x, y))


def scored(case: Case) -> dict:
    with mock.patch.object(Problem, "choose", autospec=True, side_effect=Problem.choose) as searches:
        fit = smoothing.auto(case.x, case.y)
    return {"group": case.group, "model": str(fit.keywords), "fits": searches.call_count} | case.judge(fit)


def summary(rows: pd.DataFrame) -> pd.Series:
    geometric = np.exp(np.log(rows.filter(["error", "score", "slope error"])).mean())
    return pd.concat([geometric, rows[["covers", "fits"]].mean()])


def failures(rows: pd.DataFrame) -> Iterator[str]:
    for name, part in rows.groupby("group"):
        if name in KNOWN:
            bound = KNOWN[name][-1]
            is_accurate = part.error.median() <= bound and part.error.max() <= WORST_DRAW * bound
            if not is_accurate or part.covers.mean() < LEAST_COVERAGE:
                yield name
        elif "holds" in part and part.holds.eq(False).any():
            yield name


def report(rows: pd.DataFrame) -> int:
    known = rows[rows.error.notna()]
    table = {name: summary(part) for name, part in known.groupby("group")}
    table["random, all"] = summary(known[known.group.str.startswith("random")])
    print(pd.DataFrame(table).T.round(3).to_string(na_rep=""))
    if "holds" in rows:
        print(rows.loc[rows.error.isna(), ["group", "value", "holds", "fits"]].to_string(index=False))
    failed = list(failures(rows))
    print("short: " + "; ".join(failed) if failed else "all hold")
    return int(bool(failed))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--problems", type=int, default=500, help="drawn at random")
    parser.add_argument("--draws", type=int, default=20, help="of each known curve")
    parser.add_argument("--files", type=Path, help="a folder of real files")
    parser.add_argument("--save", type=Path, help="write each case's figures to this CSV file")
    parser.add_argument(
        "--against", type=Path, help="list the cases whose model differs from this saved run's"
    )
    options = parser.parse_args()
    cases = [
        *simulated(options.seed, options.problems, options.draws),
        *awkward(options.seed, options.draws // 4),
    ]
    rows = pd.DataFrame(map(scored, cases + (list(real(options.files)) if options.files else [])))
    if options.save:
        rows.to_csv(options.save, index=False)
    if options.against:
        both = rows.join(pd.read_csv(options.against), rsuffix=" before", how="inner")
        print(
            both[both.model != both["model before"]].filter(regex="^(group$|model|error|score)").to_string()
        )
    return report(rows)


if __name__ == "__main__":
    sys.exit(main())
