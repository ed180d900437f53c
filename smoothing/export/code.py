"""Code that repeats a fit. A user's text enters it only through `ascii`, as a string literal."""

import textwrap
import zlib
from base64 import b64encode
from dataclasses import replace

import numpy as np

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.comparison import SeriesComparison
from smoothing.analysis.measure_options import Measures
from smoothing.analysis.options import OPTIONS
from smoothing.analysis.picture import Shown
from smoothing.data.dataset import Dataset
from smoothing.data.provenance import Provenance
from smoothing.data.sites import Sites
from smoothing.export.measure_text import script_lines
from smoothing.solver import Step, Surface
from smoothing.solver.inputs.arrays import Array

LISTED_UP_TO = 5000  # values; longer columns are packed
WIDTH = 100
RANGE_MEASURES = ("area", "area_above_baseline", "mean_slope", "mean_rate", "trend_slope")
MEASURED = ("baseline", *RANGE_MEASURES, "crossings", "values", "peaks")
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
    pieces = (packed[k : k + WIDTH] for k in range(0, len(packed), WIDTH))
    return "\n".join(['unpack("""', *pieces, '""")'])


def _model_arguments(analysis: Analysis, arrays: dict[str, Array]) -> dict[str, str]:
    """The model's keywords as source text. The arrays that they name are added to `arrays`."""
    dataset, fit, smoother = analysis.dataset, analysis.fit, analysis.smoother
    # The order and ρ are asked for as they were, since the robust weights and ρ depend on the way there.
    arguments = {"m": '"auto"' if smoother.auto_order else str(fit.m), "lam": _float(fit.lam)}
    given = analysis.model.arguments(dataset)
    if "weights" in given:
        arrays["weights"], arguments["weights"] = given["weights"], "weights"
    if "penalty" in given:
        arguments["penalty"] = f"smoothing.{given['penalty']!r}"
    if isinstance(fit.noise, np.ndarray):
        arrays["covariance"], arguments["noise"] = fit.noise.ravel(), "covariance.reshape(len(x), len(x))"
    elif "noise" in given:
        arguments["noise"] = f"smoothing.{given['noise']!r}"
    terms = []
    for k, (name, term) in enumerate(given.get("basis", {}).items(), start=1):
        if isinstance(term, Step):
            terms.append(f"{name!a}: smoothing.Step({_float(term.at)})")
        else:
            arrays[f"regressor_{k}"] = term
            terms.append(f"{name!a}: regressor_{k}")
    if terms:
        arguments["basis"] = "{" + ", ".join(terms) + "}"
    return arguments | {name: ascii(value) for name, value in analysis.model.keywords(dataset).items()}


def _call(arguments: dict[str, str]) -> str:
    words = ["x", "y", *(f"{name}={value}" for name, value in arguments.items())]
    if len(call := f"fit = smoothing.fit({', '.join(words)})") <= WIDTH:
        return call
    return "fit = smoothing.fit(\n" + "".join(f"    {word},\n" for word in words) + ")"


def _readings(analysis: Analysis) -> list[str]:
    fit = analysis.fit
    curve = "fit(x)" if analysis.dataset.covariates else "fit.fitted"
    optional = {
        "# Those hold the regressors at their means. fit.fitted uses each row's own.": curve == "fit(x)",
        "simultaneous_band = fit.band(x, simultaneous=True)": analysis.shown.simultaneous,
        "prediction_interval = fit.prediction_interval(x)": analysis.shown.prediction,
        f"slope_sign = fit.slope_sign(x, simultaneous={analysis.shown.simultaneous})": (
            analysis.shown.shade_slope and fit.m > 1
        ),
        f"draws = fit.draws(x, {analysis.shown.draws:d})": analysis.shown.draws,
        "coefficients, stderr = fit.coefficients, fit.coefficient_stderr": fit.basis_names,
        "trend, season, trend_slope = fit.trend(x), fit.season(x), fit.trend(x, nu=1)": fit.has_season,
        "trend_band, season_band = fit.trend.band(x), fit.season.band(x)": fit.has_season,
        "width = fit.width_at(x)": fit.adaptive,
        "sigma = fit.sigma_at(x)": fit.varying_noise,
        "outliers = np.flatnonzero(fit.outliers)": fit.robust,
    }
    return [
        f"curve, (low, high), derivative = {curve}, fit.band(x), fit(x, nu={analysis.shown.derivative})",
        *(line for line, wanted in optional.items() if wanted),
    ]


def _data(dataset: Dataset) -> tuple[dict[str, Array], list[str]]:
    """The columns as they were read, and the lines that put them on the fit's scales."""
    scales, (x, y), lines = dataset.scales, dataset.read or (dataset.x, dataset.y), []
    columns = {"x_read" if scales.log_x else "x": x, "y" if scales.y == "linear" else "y_read": y}
    if scales.log_x:
        lines.append("x = np.log10(x_read)")
    if scales.log_y:
        lines.append(f"y = np.{'log10' if scales.log_x else 'log'}(y_read)")
    if scales.turn:
        columns["turns"] = np.round((dataset.y - y) / scales.turn)
        lines.append(f"y = y_read + {scales.turn!r} * turns")
    return columns, lines


def _way_back(analysis: Analysis) -> list[str]:
    """Lines that take the readings to the user's y."""
    scales, shown = analysis.dataset.scales, analysis.shown
    if scales.y == "linear":
        return []
    asked = {"simultaneous_band": shown.simultaneous, "prediction_interval": shown.prediction}
    bands, draws = [name for name, is_shown in asked.items() if is_shown], ["draws"] if shown.draws else []
    lines = ["# These go back to the units of y_read. All else is of y against x."]
    if scales.log_y:
        back = "np.power(10.0, {})" if scales.log_x else "np.exp({})"
        lines.append(f"curve, low, high = {back.format('[curve, low, high]')}")
        return lines + [f"{name} = {back.format(name)}" for name in bands + draws]
    whole = f"{scales.turn!r} * np.floor(({{}} + {abs(scales.lowest_angle)!r}) / {scales.turn!r})"
    lines.append(f"shift = {whole.format('curve')}")
    lines.append("curve, low, high = curve - shift, low - shift, high - shift")
    lines += [f"{name} = np.array({name}) - shift" for name in bands]
    return lines + [f"{name} = {name} - {whole.format(name)}" for name in draws]


def _imports(packed: bool) -> list[str]:
    usual = ["import numpy as np", "import smoothing"]
    return ["import base64", "import zlib", "", *usual, UNPACK] if packed else [*usual, ""]


def _reading(provenance: Provenance) -> list[str]:
    keywords = ", ".join(f"{name}={value!a}" for name, value in provenance.read_with)
    lines = [f"# The values below are from smoothing.read_table(source, {keywords})"] if keywords else []
    return lines + [f"# Open doubt about the file: {doubt!a}" for doubt in provenance.doubts]


def _opening(dataset: Dataset, packed: bool, provenance: Provenance) -> list[str]:
    lines = [
        *_imports(packed),
        f"source, x_name, y_name = {dataset.name!a}, {dataset.x_label!a}, {dataset.y_label!a}",
        *_reading(provenance),
    ]
    if time := dataset.time:
        since = dataset.with_zone(f" since {time.origin}") if dataset.has_dates else ""
        lines.append(f"# x is in {time.unit}s{since}")
    return lines


def snippet(analysis: Analysis, abridged: bool = False) -> str:
    """A script, with the data inside it, that gives exactly this fit. `abridged` leaves the data out."""
    dataset, fit = analysis.dataset, analysis.fit
    columns, scaling = _data(dataset)
    arguments = _model_arguments(analysis, columns)
    packed = not abridged and max(map(len, columns.values())) > LISTED_UP_TO
    lines = [
        *_opening(dataset, packed, dataset.provenance),
        *(f"{name} = {_array(values, abridged)}" for name, values in columns.items()),
        *scaling,
        "",
        *(["# smoothing.auto chose this model."] if fit.reasons else []),
        *([f'# lam="{fit.rule}" chose this value.'] if fit.rule else []),
        _call(arguments),
        *_readings(analysis),
        *_way_back(analysis),
        *script_lines(analysis),
        'print(f"n = {fit.n}, m = {fit.m}, lam = {fit.lam!r}, df = {fit.df!r}")',
    ]
    return "\n".join(lines) + "\n"


def surface_snippet(sites: Sites, fit: Surface, average_ties: bool) -> str:
    """A script, with the data inside it, that gives exactly this surface."""
    columns = {"x": sites.points[:, 0], "y": sites.points[:, 1], "z": sites.z}
    words = ["points", "z", f"m={fit.m}", f"lam={_float(fit.lam)}", f'method="{fit.method}"']
    if sites.weights is not None:
        columns["weights"] = sites.weights
        words.append("weights=weights")
    switches = {"average_ties": average_ties, "geographic": fit.geographic}
    words += [f"{name}=True" for name, is_on in switches.items() if is_on]
    lines = [
        *_imports(len(sites.z) > LISTED_UP_TO),
        f"source, names = {sites.name!a}, {sites.labels!a}",
        *_reading(sites.provenance),
        *(f"{name} = {_array(values, False)}" for name, values in columns.items()),
        "points = np.column_stack([x, y])",
        "",
        *([f'# lam="{fit.rule}" chose this value.'] if fit.rule else []),
        f"fit = smoothing.fit_surface({', '.join(words)})",
        "surface, stderr = fit(points), fit.stderr(points)",
        "slopes = fit.gradient(points)"
        + ("  # per km, to the east and to the north" if fit.geographic else ""),
        'print(f"n = {fit.n}, m = {fit.m}, lam = {fit.lam!r}, df = {fit.df!r}")',
    ]
    return "\n".join(lines) + "\n"


def many_snippet(compared: SeriesComparison) -> str:
    """A script, with the data inside it, that gives exactly these fits."""
    packed = any(len(dataset.x) > LISTED_UP_TO for dataset in compared.datasets.values())
    lines = [*_opening(compared.axes, packed, compared.series.provenance), "fits = {}"]
    if compared.measures != Measures():
        lines.append("measured = {}")
    stated: dict[str, Array] = {}
    for name, dataset in compared.datasets.items():
        columns, scaling = _data(dataset)
        call = _call(_model_arguments(compared.analysis(name, Shown()), columns))
        new = {key: new for key, new in columns.items() if not np.array_equal(new, stated.get(key, ()))}
        lines += ["", *(f"{key} = {_array(values, False)}" for key, values in new.items())]
        lines += [*scaling, call, f"fits[{name!a}] = fit"]
        if measuring := list(script_lines(compared.analysis(name, Shown()))):
            names = dict.fromkeys(line.partition(" = ")[0] for line in measuring)
            kept = ", ".join(f"{key}={key}" for key in names if key in MEASURED)
            lines += [*measuring, f"measured[{name!a}] = dict({kept})"]
        stated |= new
    lines += [f"# Not fitted: {name!a}: {reason!a}" for name, reason in compared.fits.failures.items()]
    lines += ["", "for name, fit in fits.items():"]
    lines.append('    print(f"{name}: lam = {fit.lam!r}, df = {fit.df!r}")')
    return "\n".join(lines) + "\n"


def equivalents(analysis: Analysis) -> dict[str, str]:
    """The call that gives this fit in SciPy and in R, or the reason that there is none."""
    dataset, fit = analysis.dataset, analysis.fit
    # The order that was found can be given, and an option that changed nothing is no obstacle.
    model = replace(
        analysis.model,
        auto_order=False,
        average_ties=fit.n < len(dataset.x),
        adaptive=fit.adaptive,
        varying_noise=fit.varying_noise,
        filtered_noise=fit.block > 1,
    )
    if not model.is_plain or dataset.covariates:
        used = [*model.extras, *[OPTIONS["steps"]] * bool(dataset.covariates)]
        lacking = " or ".join(option.phrase for option in OPTIONS.values() if option in used)
        functions = {"SciPy": "make_smoothing_spline", "R": "smooth.spline"}
        return {
            name: f"# There is none: {call} has no option for {lacking}." for name, call in functions.items()
        }
    if fit.m != 2:
        return dict.fromkeys(("SciPy", "R"), f"# It fits only m = 2, and this fit has m = {fit.m}.")
    if fit.lam == np.inf:
        return dict.fromkeys(("SciPy", "R"), "# An infinite lambda is the least-squares line.")
    s, weighted = fit.n * fit.lam, dataset.weights is not None
    scipy_lam = _float(s * (dataset.domain[1] - dataset.domain[0]) ** 3)
    w = "w=weights / weights.mean(), " if weighted else ""
    scipy = f"make_smoothing_spline(x, y, {w}lam={scipy_lam})"
    if (distinct := len(np.unique(dataset.x))) < len(dataset.x):
        scipy += "\n# SciPy refuses tied x: first replace each group by its mean, and sum its weights."
    r = f"smooth.spline(x, y, {'w = weights, ' if weighted else ''}all.knots = TRUE, lambda = {_float(s)})"
    if s == 0:
        r = 'splinefun(x, y, method = "natural")\n# smooth.spline refuses lambda = 0, which is interpolation.'
        if weighted and distinct < len(dataset.x):
            r += "\n# First replace each group of tied x by its weighted mean."
    elif distinct < 4:
        r = "# There is none: smooth.spline needs 4 distinct x."
    if distinct < 5:
        scipy = "# There is none: make_smoothing_spline needs 5 distinct x."
    scales = dataset.scales
    y = "the unwrapped angle" if scales.turn else scales.y_name("y")
    scaled = "" if scales.is_linear else f"# With {scales.x_name('x')} for x, and {y} for y:\n"
    return {"SciPy": scaled + scipy, "R": scaled + r}
