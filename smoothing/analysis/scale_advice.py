"""Which scale the data call for. One is offered only if they look the part, and its fit is clearly better."""

from itertools import product
from math import log
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from smoothing.data.angles import unwrapped
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number
from smoothing.data.scales import TURNS
from smoothing.solver import Smoother
from smoothing.solver.choice.advice import Advice
from smoothing.solver.choice.noise_level import pseudo_residuals
from smoothing.solver.estimation.data_checks import wrapping_turn
from smoothing.solver.inputs.arrays import Array

FEWEST_ROWS, ROWS_TRIED = 15, 2000
MOST_LOST = 0.02  # of the rows, or one, which a logarithm may leave out
X_RATIO, CROWDED = 100.0, 0.15  # half of the rows lie within this share of the span
LEAST_QUARTER = 0.08  # of the range of log x, for each quarter of the rows
Y_RATIO = 20.0  # from the lowest tenth of y to the highest
NOISE_GROWTH = 4.0  # from the lowest third of y to the highest
ROUGH = -0.3  # the correlation of neighbouring pseudo-residuals: −2/3 for noise, and near 1 for a curve
LEAST_GAIN, GAIN_PER_ROW = 4.0, 0.03  # in the log likelihood of rows that are left out
ANGLE_UNITS = {"360": "degrees", "2π": "radians"}

_found: WeakKeyDictionary[Dataset, Advice | None] = WeakKeyDictionary()


class _Trial(NamedTuple):
    """An axis on one scale, with NaN where it has no value. `stretch` is the log of the scale's slope."""

    values: Array
    remedy: dict[str, str]
    reason: str = ""
    name: str = ""
    stretch: Array | None = None


def on_scales(dataset: Dataset) -> Advice | None:
    """Its remedy holds fields of `Selection`."""
    if dataset not in _found:
        is_table = dataset.table_rows is not None and not dataset.covariates
        _found[dataset] = _best(dataset) if is_table and dataset.x.size >= FEWEST_ROWS else None
    return _found[dataset]


def _best(dataset: Dataset) -> Advice | None:
    xs = [_Trial(dataset.x, {}), *filter(None, [_log_x(dataset)])]
    ys = [_Trial(dataset.y, {}), *filter(None, [_angle(dataset) or _log_y(dataset)])]
    if len(xs) == len(ys) == 1:
        return None
    rows = np.flatnonzero(~np.isnan(xs[-1].values + ys[-1].values))
    rows = rows[:: rows.size // ROWS_TRIED + 1]
    needed = max(LEAST_GAIN, GAIN_PER_ROW * rows.size)
    try:  # each change of scale must earn its place
        x, y = max(
            product(xs, ys),
            key=lambda pair: (
                _score(pair[0], pair[1], rows, dataset) - needed * sum(bool(p.remedy) for p in pair)
            ),
        )
    except ValueError:  # too few distinct x to try
        return None
    if not (changed := [trial for trial in (x, y) if trial.remedy]):
        return None
    message = " ".join(trial.reason for trial in changed)
    names = " and ".join(trial.name for trial in changed)
    message += f" In a trial, a fit with {names} predicted the data better."
    return Advice("scale", message, f"Use {names}", x.remedy | y.remedy)


def _score(x: _Trial, y: _Trial, rows: np.ndarray, dataset: Dataset) -> float:
    """The log likelihood of the user's y, with the variance of a row that is left out.

    V would not do: where x is crowded at one end, it is tiny for a fit that interpolates the rest.
    """
    weights = None if dataset.weights is None else dataset.weights[rows]
    values = y.values[rows]
    variance = float(np.nanmin(Smoother(x.values[rows], values, weights=weights).criteria().loocv))
    variance = max(variance, (1e-9 * np.ptp(values)) ** 2, 1e-300)  # exact data leave only rounding
    return -rows.size / 2 * log(variance) + (0.0 if y.stretch is None else float(y.stretch[rows].sum()))


def _logarithms(values: Array) -> Array | None:
    lost = np.count_nonzero(values <= 0)
    return None if lost > max(1, MOST_LOST * values.size) else np.log(np.where(values > 0, values, np.nan))


def _decades(logs: Array) -> str:
    return f"{number((np.nanmax(logs) - np.nanmin(logs)) / log(10), 2)} decades"


def _log_x(dataset: Dataset) -> _Trial | None:
    x = dataset.x
    if dataset.scales.log_x or dataset.has_dates or x[x.size // 2] - x[0] > CROWDED * (x[-1] - x[0]):
        return None
    if (logs := _logarithms(x)) is None or logs[-1] - np.nanmin(logs) < log(X_RATIO):
        return None
    quarters = np.diff(np.nanquantile(logs, np.linspace(0, 1, 5)))
    if quarters.min() < LEAST_QUARTER * quarters.sum():  # a logger that changes its pace has no decades
        return None
    reason = f"x spreads over {_decades(logs)}, with most rows crowded at the low end."
    return _Trial(logs, {"x_scale": "log"}, reason, "a log x")


def _log_y(dataset: Dataset) -> _Trial | None:
    # Weights already say how the noise grows.
    if (
        dataset.scales.y != "linear"
        or dataset.weights is not None
        or (logs := _logarithms(dataset.y)) is None
    ):
        return None
    known = ~np.isnan(logs)
    if np.ptp(np.quantile(logs[known], [0.1, 0.9])) < log(Y_RATIO):
        return None
    x, y = dataset.x[known], dataset.y[known]
    levels = np.argsort(logs[known][:-2] + logs[known][1:-1] + logs[known][2:])
    low, _, high = np.array_split(levels, 3)
    plain, relative = pseudo_residuals(x, y, None), pseudo_residuals(x, logs[known], None)

    def scatter(residuals: Array, rows: np.ndarray) -> float:
        return max(float(np.median(np.abs(residuals[rows]))), 1e-300)

    growth, left = (
        log(scatter(residuals, high)) - log(scatter(residuals, low)) for residuals in (plain, relative)
    )
    # A smooth peak also leaves larger residuals where y is high, but they do not alternate as noise does.
    tops = np.sign(relative) * np.isin(np.arange(relative.size), high)
    is_noise = tops[1:] @ tops[:-1] < ROUGH * np.abs(tops[1:] * tops[:-1]).sum() / 2
    if growth < log(NOISE_GROWTH) or abs(left) > growth / 2 or not is_noise:
        return None
    reason = f"y spans {_decades(logs)}, and its scatter grows with it."
    return _Trial(logs, {"y_scale": "log"}, reason, "a log y", -logs)


def _angle(dataset: Dataset) -> _Trial | None:
    if dataset.scales.y != "linear" or not (turn := wrapping_turn(dataset.y)):
        return None
    unit = ANGLE_UNITS[turn]
    reason = f"y seems to be an angle that wraps at {turn}, and this fit takes each wrap for a real jump."
    return _Trial(unwrapped(dataset.y, TURNS[unit]), {"y_scale": unit}, reason, f"y as an angle in {unit}")
