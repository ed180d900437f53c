"""Card headings with their legends, in HTML so that no legend ever covers a curve."""

from smoothing.analysis.palette import BAND_OPACITY, Style

# Bokeh's markers, in a box from −6 to 6.
_MARKERS = {
    "circle": '<circle r="4.5"/>',
    "square": '<path d="M-4-4h8v8h-8z"/>',
    "diamond": '<path d="M0-6 4 0 0 6-4 0z"/>',
    "triangle": '<path d="M0-5 5.5 4h-11z"/>',
    "inverted_triangle": '<path d="M0 5 5.5-4h-11z"/>',
    "star": '<path d="M0-6 1.5-2 5.7-1.9 2.4.8 3.5 4.9 0 2.5-3.5 4.9-2.4.8-5.7-1.9-1.5-2z"/>',
    "x": '<path d="M-4-5 0-1 4-5 5-4 1 0 5 4 4 5 0 1-4 5-5 4-1 0-5-4z"/>',
    "plus": '<path d="M-2-5h4v3h3v4h-3v3h-4v-3h-3v-4h3z"/>',
}


def _swatch(width: int, color: str, shape: str) -> str:
    box = f"{-width / 2} -6 {width} 12"
    return f'<svg aria-hidden="true" width="{width}" height="12" viewBox="{box}" fill="{color}">{shape}</svg>'


def marker(style: Style) -> str:
    return _swatch(12, style.color, _MARKERS[style.marker])


def line(style: Style) -> str:
    dash = " ".join(map(str, style.dash)) or "none"
    stroke = f'stroke="{style.color}" stroke-width="2.2" stroke-dasharray="{dash}"'
    return _swatch(18, style.color, f'<path d="M-9 0H9" {stroke}/>')


def band(style: Style, hatched: bool = False) -> str:
    hatch = f'<path d="M-9-5 1 5M-1-5 9 5" stroke="{style.color}"/>' if hatched else ""
    return _swatch(18, style.color, f'<path d="M-9-5H9V5H-9z" opacity="{1.4 * BAND_OPACITY}"/>{hatch}')


def area(style: Style) -> str:
    return _swatch(12, style.color, '<path d="M-6-5H6V5H-6z"/>')


def ring(style: Style) -> str:
    return _swatch(12, "none", f'<g stroke="{style.color}" stroke-width="1.5">{_MARKERS[style.marker]}</g>')


def _items(swatches: dict[str, str]) -> str:
    return "".join(f'<span class="key">{icon}<span>{label}</span></span>' for label, icon in swatches.items())


def keys(swatches: dict[str, str]) -> str:
    """A legend on a line of its own, from each label's swatch. Labels are markup."""
    return f'<div class="keys">{_items(swatches)}</div>'


def card_heading(title: str, swatches: dict[str, str]) -> str:
    """A title with a legend beside it. The title and the labels are markup."""
    return f'<div class="heading"><h2>{title}</h2>{_items(swatches)}</div>'
