"""Code that repeats a fit. A user's text enters it only through `ascii`, as a string literal."""

import textwrap
import zlib
from base64 import b64encode

import numpy as np

from smoothing.data.export.analysis import Analysis
from smoothing.solver.arrays import Array

LISTED_UP_TO = 5000  # values; longer columns are packed
WIDTH = 100
UNPACK = '''

def unpack(text):
    """Little-endian doubles, compressed."""
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8")

'''


def _float(value: float) -> str:
    return "np.inf" if value == np.inf else repr(float(value))


def _array(values: Array, abridged: bool) -> str:
    if abridged:
        return f"np.array([...])  # {len(values):,} values, which the download holds"
    if len(values) <= LISTED_UP_TO:
        listed = ", ".join(map(repr, values.tolist()))
        lines = textwrap.wrap(listed, WIDTH, break_on_hyphens=False)
        return "np.array([\n" + "".join(f"    {line}\n" for line in lines) + "])"
    packed = b64encode(zlib.compress(values.astype("<f8").tobytes(), 1)).decode()
    return (
        'unpack("""\n' + "".join(f"{packed[k : k + WIDTH]}\n" for k in range(0, len(packed), WIDTH)) + '""")'
    )


def snippet(analysis: Analysis, abridged: bool = False) -> str:
    """A script, with the data inside it, that gives exactly this fit. `abridged` leaves the data out."""
    dataset, fit = analysis.dataset, analysis.fit
    columns = {"x": dataset.x, "y": dataset.y}
    arguments = f"m={fit.m}, lam={_float(fit.lam)}"
    if dataset.weights is not None:
        columns["weights"] = dataset.weights
        arguments += ", weights=weights"
    packed = not abridged and fit.n > LISTED_UP_TO
    time = dataset.time
    lines = [
        *(["import base64", "import zlib", ""] if packed else []),
        "import numpy as np",
        "import smoothing",
        UNPACK if packed else "",
        f"source, x_name, y_name = {dataset.name!a}, {dataset.x_label!a}, {dataset.y_label!a}",
        *(
            [f"# x is in {time.unit}s" + (f" since {time.origin}" if dataset.has_dates else "")]
            if time
            else []
        ),
        *(f"{name} = {_array(values, abridged)}" for name, values in columns.items()),
        "",
        *([f'# lam="{fit.rule}" chose this value.'] if fit.rule else []),
        f"fit = smoothing.fit(x, y, {arguments})",
        f"curve, (low, high), derivative = fit.fitted, fit.band(x), fit(x, nu={analysis.nu})",
        'print(f"n = {fit.n}, m = {fit.m}, lam = {fit.lam!r}, df = {fit.df!r}")',
    ]
    return "\n".join(lines) + "\n"


def equivalents(analysis: Analysis) -> dict[str, str]:
    """The call that gives this fit in SciPy and in R, or the reason that there is none."""
    dataset, fit = analysis.dataset, analysis.fit
    if fit.m != 2:
        return dict.fromkeys(("SciPy", "R"), f"# It fits only m = 2, and this fit has m = {fit.m}.")
    if fit.lam == np.inf:
        return dict.fromkeys(("SciPy", "R"), "# An infinite lambda is the least-squares line.")
    s, weighted = fit.n * fit.lam, dataset.weights is not None
    scipy_lam = _float(s * (dataset.domain[1] - dataset.domain[0]) ** 3)
    scipy = f"make_smoothing_spline(x, y, {'w=weights / weights.mean(), ' * weighted}lam={scipy_lam})"
    if (np.diff(dataset.x) == 0).any():
        scipy += (
            "\n# SciPy refuses tied x: first replace each group by its mean, with the sum of its weights."
        )
    r = f"smooth.spline(x, y, {'w = weights, ' * weighted}all.knots = TRUE, lambda = {_float(s)})"
    return {"SciPy": scipy, "R": r}
