"""The sizes that a figure comes in, for the page, the command and the drawing alike."""

from typing import NamedTuple


class Size(NamedTuple):
    """Lengths are in inches, and type and lines in points. A `height` is fixed, whatever the panels."""

    label: str
    width: float
    panel_height: float
    type_size: float
    line_width: float
    dots_per_inch: int
    height: float | None = None


SIZES = {
    "column": Size("One column (85 mm)", 85 / 25.4, 1.5, 7.5, 0.9, 600),
    "paper": Size("Two columns (165 mm)", 6.5, 2.3, 9, 1.2, 300),
    "slide": Size("A slide (16:9)", 13.33, 3.75, 18, 3.0, 144, height=7.5),
}
USUAL_SIZE = "paper"
SIZE_HELP = "The figure's printed width. Its type and lines suit that size, so place it without scaling."
LETTERS_HELP = "Mark the panels (a), (b), … for a caption."
