"""One HTML file that holds the figures, the figures of merit and the method, and asks for nothing else."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

from smoothing.analysis.advice import advice_for
from smoothing.analysis.analysis import Analysis
from smoothing.analysis.measure_tables import asked_tables, features
from smoothing.analysis.options import RULE_NAMES
from smoothing.analysis.table import Table
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number, supported
from smoothing.export.code import equivalents
from smoothing.export.figures import figure_bytes
from smoothing.export.methods import methods_paragraph
from smoothing.export.tables import coefficients_table

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1b2533 }
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: 0; overflow-wrap: anywhere }
h2 { font-size: 1.15rem; margin-top: 2rem }
img, table { width: 100%; border-collapse: collapse }
pre { background: #f2f4f8; padding: .7rem; white-space: pre-wrap }
th, td { padding: .3rem .8rem .3rem 0; text-align: left }
th { color: #566274; font-weight: 400 }
td + td { white-space: nowrap }
td { border-top: 1px solid #d8dde6; font-variant-numeric: tabular-nums }
.table { overflow-x: auto }
.summary { margin-top: 1rem }
.summary td { font-weight: 600; white-space: nowrap }
@media print { h2 { break-after: avoid } img, tr { break-inside: avoid } }
"""


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _image(analysis: Analysis, description: str, *panels: str) -> str:
    svg = b64encode(figure_bytes(analysis, "svg", panels=panels)).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{svg}">'


def _table(title: str, headings: Iterable[str], rows: Sequence[Iterable[str]], if_empty: str = "") -> str:
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
    table = f'<div class="table"><table><tr>{_cells("th", headings)}</tr>{body}</table></div>'
    return _cells("h2", [title]) + (table if rows else _cells("p", filter(None, [if_empty])))


def _coefficients(analysis: Analysis) -> str:
    frame = coefficients_table(analysis)
    rows = [(term, supported(value, error)) for term, value, error in frame.itertuples(index=False)]
    return _table("Coefficients", ["Term", f"C{frame.columns[1][1:]} ± s.e."], rows) if rows else ""


def _measure(table: Table) -> str:
    notes = _cells("p", table.notes)
    return _table(table.title, table.labels(), table.texts(), table.if_empty) + notes


def _other_programs(analysis: Analysis) -> str:
    """Only those that can make this fit. A comment that they share is given once."""
    calls = {name: call.splitlines() for name, call in equivalents(analysis).items()}
    shared = [line for line in calls["R"] if line in calls["SciPy"]]
    parts = [
        _cells("p", [name]) + _cells("pre", ["\n".join(line for line in lines if line not in shared)])
        for name, lines in calls.items()
        if not all(line.startswith("#") for line in lines)
    ]
    comments = _cells("p", (line.removeprefix("# ") for line in shared))
    return f"<h2>The same fit in other programs</h2>{comments}{''.join(parts)}" if parts else ""


def _span(extent: tuple[float, float]) -> str:
    return " to ".join(map(number, extent))


def page_head(dataset: Dataset, style: str) -> str:
    """A page's markup, as far as its title and the data's name."""
    title = escape(f"{dataset.y_label} against {dataset.x_label}")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,">\n'
        f"<title>{title}</title><style>{style}</style></head><body>\n"
        f"<h1>{title}</h1>{_cells('p', [dataset.name])}"
    )


def all_notes(analysis: Analysis) -> tuple[str, ...]:
    advice = advice_for(analysis.dataset, analysis.fit, analysis.shown.derivative)
    notes = *analysis.fit.notes, *(found.message for found in advice), *analysis.dataset.notes
    return tuple(dict.fromkeys((*analysis.dataset.provenance.doubts, *notes)))


def report_html(analysis: Analysis) -> str:
    dataset, fit = analysis.dataset, analysis.fit
    summary = {
        "n": f"{fit.n:,}",
        "m": str(fit.m),
        "Rule": RULE_NAMES[fit.rule] if fit.rule else "Manual",
        "λ": number(fit.lam, 4),
        "df": f"{fit.df:.2f}",
        "σ̂": number(fit.sigma, 4),
        "V": number(fit.gcv, 5),
    }
    if fit.width is not None:
        unit = dataset.one_length_unit
        widths = analysis.width_range
        summary[dataset.with_length_unit("Width")] = _span(widths) if widths else number(fit.width)
        if not widths:
            summary[f"Cutoff (per {unit})" if unit else "Cutoff"] = number(fit.cutoff)
    if analysis.sigma_range:
        summary["σ̂"] = _span(analysis.sigma_range)
    if dataset.scales.log_y:
        summary[f"σ̂ of {dataset.scales.y_name('y')}"] = summary.pop("σ̂")
    if fit.constrained:
        summary = {name + " (free fit)" * name.startswith(("σ̂", "V")): text for name, text in summary.items()}
        summary["RMS residual"] = number(fit.rms_residual, 4)
    if fit.block > 1:
        summary["Means"] = f"{analysis.n_fitted:,}"
    if analysis.rho is not None:
        summary["ρ"] = number(analysis.rho)
    if fit.robust:
        summary["Outliers"] = f"{fit.outliers.sum():,}"
    notes = all_notes(analysis)
    panels = ["fit", "derivative", "width"] if fit.adaptive else ["fit", "derivative"]
    local = ", its local width" if fit.adaptive else ""
    parts = [
        page_head(dataset, STYLE),
        '<div class="summary table"><table>'
        f"<tr>{_cells('th', summary)}</tr><tr>{_cells('td', summary.values())}</tr></table></div>",
        f"<h2>Why this model</h2><ul>{_cells('li', fit.reasons)}</ul>" if fit.reasons else "",
        f"<h2>Notes</h2><ul>{_cells('li', notes)}</ul>" if notes else "",
        "<h2>Fit</h2>",
        _image(analysis, f"The data, the fit, its derivative{local} and the residuals", *panels, "residuals"),
        "<h2>Season</h2>" + _image(analysis, "One cycle of the season", "season") if fit.has_season else "",
        _coefficients(analysis),
        *(_measure(table) for name, table in asked_tables(analysis.measured).items() if name != "features"),
        "<h2>Residuals</h2>",
        _image(analysis, "The residuals' autocorrelation and normal quantiles", "diagnostics"),
        "<h2>Choice of λ</h2>",
        _image(analysis, "The criteria against λ", "criteria"),
        "<h2>Choice of m</h2>" + _image(analysis, "V against df at each order", "orders")
        if analysis.smoother.auto_order
        else "",
        f"<h2>Methods</h2>{_cells('p', [methods_paragraph(analysis)])}",
        _other_programs(analysis),
        _measure(turns) if (turns := features(analysis.measured)) else "",
        "</body></html>",
    ]
    return "\n".join(parts)
