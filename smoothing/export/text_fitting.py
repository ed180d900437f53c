"""Text that fits a figure's panels: long labels are wrapped, and letters go in the panels' corners."""

import textwrap
from string import ascii_lowercase
from typing import Any

from smoothing.data.units import shortened, split_heading

MOST_LINES, LONGEST_LABEL = 3, 200
SHRINKINGS = (1.0, 0.85, 0.72)
LONGEST_WORD = 24  # a longer one may be split
_GLUE = "\0"  # a space at which no line breaks


def _wrapped(label: str, lines: int) -> str:
    """In at most so many lines, as evenly as its words allow. A short unit stays in one piece."""
    name, unit = split_heading(label)
    if unit and len(unit) <= min(len(name), LONGEST_WORD - 2):
        label = label[: len(name)] + label[len(name) :].replace(unit, unit.replace(" ", _GLUE))
    label = label.replace(")/d", ")/ d")  # a derivative may break at its stroke
    split_words = max(map(len, label.split())) > LONGEST_WORD or (not label.isascii() and " " not in label)
    for width in range(-(-len(label) // lines), len(label) + 1):
        parts = textwrap.wrap(label, width, break_long_words=split_words, break_on_hyphens=False)
        if len(parts) <= lines:
            break
    return "\n".join(parts).replace(_GLUE, " ").replace(")/ d", ")/d")


def _fit(text: Any, room: float, side: str) -> bool:
    """Break a label into lines, then set it smaller, and only then cut it. Returns whether it changed."""

    def fits() -> bool:
        return bool(getattr(text.get_window_extent(), side) <= room)

    if not text.get_text().strip() or fits():
        return False
    label, size = shortened(" ".join(text.get_text().split()), LONGEST_LABEL), text.get_fontsize()
    for shrinking in SHRINKINGS:
        for lines in range(2, MOST_LINES + 1):
            text.set(text=_wrapped(label, lines), fontsize=shrinking * size)
            if fits():
                return True
    for longest in range(len(label) - 3, 8, -3):
        text.set_text(_wrapped(shortened(label, longest), MOST_LINES))
        if fits():
            break
    return True


def lay_out(figure: Any, letters: bool) -> None:
    """Settle the places of the panels, with every label no longer than its axis."""
    panels = figure.axes if letters and len(figure.axes) > 1 else []
    # As titles, the letters are given room above their panels.
    marks = [
        axes.set_title(f"({letter})", loc="left", fontweight="bold", fontsize="medium", y=1)
        for axes, letter in zip(panels, ascii_lowercase, strict=False)
    ]
    engine = figure.get_layout_engine()
    engine.execute(figure)
    every_axes = [each for axes in figure.axes for each in (axes, *axes.child_axes)]
    for side, axis in (("height", "yaxis"), ("width", "xaxis")):
        rooms = [(getattr(axes, axis).label, getattr(axes.bbox, side)) for axes in every_axes]
        if sum(_fit(label, room, side) for label, room in rooms):
            engine.execute(figure)
    engine.execute(figure)
    figure.set_layout_engine("none")
    for axes, mark in zip(panels, marks, strict=False):
        is_first = axes.get_subplotspec().is_first_col()
        left = engine.get()["w_pad"] * figure.dpi if is_first else axes.yaxis.get_tightbbox().x0
        mark.set_x((left - axes.bbox.x0) / axes.bbox.width)
