"""One HTML file that holds the figures, the figures of merit and the method, and asks for nothing else."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape

from smoothing.data.export.analysis import Analysis
from smoothing.data.export.code import equivalents
from smoothing.data.export.figures import figure_bytes
from smoothing.data.export.methods import methods_paragraph
from smoothing.data.wording import RULE_NAMES, number

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1b2533 }
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: 0; overflow-wrap: anywhere }
h2 { font-size: 1.15rem; margin-top: 2rem }
img, table { width: 100%; border-collapse: collapse }
pre { background: #f2f4f8; padding: .7rem; white-space: pre-wrap }
th, td { padding: .3rem .8rem .3rem 0; text-align: left }
th { color: #566274; font-weight: 400 }
td { font-weight: 600; border-top: 1px solid #d8dde6 }
"""


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _image(analysis: Analysis, description: str, *panels: str) -> str:
    svg = b64encode(figure_bytes(analysis, "svg", panels=panels)).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{svg}">'


def report_html(analysis: Analysis) -> str:
    dataset, fit = analysis.dataset, analysis.fit
    title = escape(f"{dataset.y_label} against {dataset.x_label}")
    summary = {
        "n": f"{fit.n:,}",
        "m": str(fit.m),
        "Rule": RULE_NAMES[fit.rule] if fit.rule else "Manual",
        "λ": number(fit.lam, 4),
        "df": f"{fit.df:.2f}",
        "σ̂": number(fit.sigma, 4),
        "V": number(fit.gcv, 5),
    }
    notes = (*fit.warnings, *dataset.notes)
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
        f"<title>{title}</title><style>{STYLE}</style></head><body>",
        f"<h1>{title}</h1>{_cells('p', [dataset.name])}",
        f"<table><tr>{_cells('th', summary)}</tr><tr>{_cells('td', summary.values())}</tr></table>",
        f"<h2>Notes</h2><ul>{_cells('li', notes)}</ul>" if notes else "",
        "<h2>Fit</h2>",
        _image(
            analysis, "The data, the fit, its derivative and the residuals", "fit", "derivative", "residuals"
        ),
        "<h2>Choice of λ</h2>",
        _image(analysis, "The criteria against λ", "criteria"),
        f"<h2>Methods</h2>{_cells('p', [methods_paragraph(analysis)])}",
        "<h2>The same fit in other programs</h2>",
        *(_cells("p", [name]) + _cells("pre", [call]) for name, call in equivalents(analysis).items()),
        "</body></html>",
    ]
    return "\n".join(parts)
