"""What was measured, as lines of a script and as sentences for a methods section."""

from collections.abc import Iterator

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.measure_options import OFF, SHOWN, SUBTRACTED, TREND
from smoothing.analysis.measure_tables import values
from smoothing.analysis.measures import fitted_levels
from smoothing.analysis.range_measures import fitted_ends
from smoothing.data.formats import number

AREA_POINTS = 100_001


def _curve(analysis: Analysis, nu: int) -> str:
    return "fit.trend" if analysis.measured.curve_name(nu) == TREND else "fit"


def _range_lines(analysis: Analysis, above: str) -> Iterator[str]:
    scales = analysis.dataset.scales
    a, b = fitted_ends(analysis.dataset, analysis.measures.between).tolist()
    yield f"a, b = {a!r}, {b!r}"
    fit = _curve(analysis, 0)
    if fit != _curve(analysis, 1):
        yield "trend_slope = fit.trend.mean_slope(a, b)"
    if not (scales.log_x or scales.log_y):
        if not scales.turn:
            yield f"area = {fit}.integral(a, b{above})  # .value and .stderr"
            if analysis.measures.baseline == SHOWN:
                yield f"area_above_baseline = {fit}.integral(a, b, baseline=baseline)"
        yield f"mean_slope = {fit}.mean_slope(a, b{above})"
        return
    yield f"mean_rate = {fit}.mean_slope(a, b{above})  # .value and .stderr, on the scales of x and y"
    curve = f"{fit}(grid)" + (" - baseline(grid)" if above else "")
    if scales.log_y:
        curve = f"10 ** {curve}" if scales.log_x else f"np.exp({curve})"
    yield f"grid = np.linspace(a, b, {AREA_POINTS:_})"
    yield f"along, up = {'10**grid' if scales.log_x else 'grid'}, {curve}  # in the units that were read"
    if not scales.turn:
        yield "area = np.diff(along) @ (up[1:] + up[:-1]) / 2"
    yield "mean_slope = (up[-1] - up[0]) / (along[-1] - along[0])"


def script_lines(analysis: Analysis) -> Iterator[str]:
    """They follow the call that makes `fit`."""
    asked, dataset = analysis.measures, analysis.dataset
    above = ", baseline=baseline" if asked.baseline == SUBTRACTED else ""
    if asked.baseline != OFF:
        width = "" if asked.baseline_width is None else f", width={float(asked.baseline_width)!r}"
        way = "" if asked.peak_direction == "auto" else f", direction={asked.peak_direction!r}"
        weights = "" if dataset.weights is None else ", weights"
        yield f"baseline = smoothing.baseline(x, y{weights}{width}{way})"
    if asked.between:
        yield from _range_lines(analysis, above)
    if asked.crossings:
        nu = asked.crossing_order
        levels = [float(y) for level in asked.crossings for y in fitted_levels(dataset, level, nu)]
        yield f"levels = {levels!r}"
        curve = _curve(analysis, nu)
        yield f"crossings = [each for level in levels for each in {curve}.crossings(level, nu={nu:d}{above})]"
    if asked.read_at:
        yield f"places = {[float(x) for x in values(analysis.measured).found]!r}"
        yield f"values = {_curve(analysis, 0)}(places){' - baseline(places)' if above else ''}"
    if asked.peak_table:
        yield f"peaks = {_curve(analysis, 0)}.peak_table({'' if asked.baseline == OFF else 'baseline'})"
        if share := asked.least_prominence:
            yield f"peaks = [peak for peak in peaks if peak.prominence >= {share!r} * peaks[0].prominence]"


def method_sentences(analysis: Analysis) -> Iterator[str]:
    asked, measured, scales = analysis.measures, analysis.measured, analysis.dataset.scales
    if baseline := measured.baseline:
        width = f"{number(baseline.width)} {analysis.dataset.length_unit}".strip()
        how = "chosen from the data" if asked.baseline_width is None else "set by hand"
        yield f"The baseline is a smoothing spline of width {width}, {how}, through the"
        yield f"{baseline.n:,} rows that lie outside the peaks."
    if measured.subtracted and (asked.between or asked.crossings):
        yield "Ranges and crossings were measured from it, taking its error as independent of the curve's."
    if asked.between:
        figures = "; ".join(
            f"{q.label[0].lower()}{q.label[1:]} ({q.unit}), {q.text}" for q in measured.over_range
        )
        how = ", to first order in the logarithm" if scales.log_y else ""
        yield f"From {measured.range_text} the curve gives, with posterior standard errors{how}: {figures}."
        yield from measured.range_notes
    if asked.crossings:
        yield f"A crossing is where {measured.crossed_by} passes from credibly one side of a level to the"
        yield "other, and its interval is the stretch in which the pointwise 95% band holds that level."
        yield from measured.crossing_notes
    if asked.peak_table:
        yield f"Peaks{measured.of(0)} that stand out from the band were ranked by prominence."
        yield "Their heights, widths at half height and areas are taken from the baseline."
        if share := asked.least_prominence:
            yield f"Those below {100 * share:.4g}% of the greatest prominence were left out."
