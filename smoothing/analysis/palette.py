"""What each colour, dash and marker means, on the page and in exported figures.

The hues follow Okabe and Ito's colour-blind-safe set, at a lightness that shows on white and on
near-black alike. No two roles differ by colour alone.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Style:
    """How one role is drawn. `dash` holds on and off lengths in pixels, and is empty for a solid line."""

    color: str
    dash: tuple[int, ...] = ()
    marker: str = "circle"


DATA = Style("#7a8594")
LEFT_OUT = Style("#d1495b", marker="x")
FIT = Style("#1c7fd6")
EARLIER_FIT = Style("#9467d6b3", dash=(7, 2))  # one that is pinned, for comparison
TREND = Style("#e0600f", dash=(16, 2))
TRUTH = Style("#e0600f", dash=(6, 4))
OVERLAY = Style("#cf9500", dash=(10, 3, 2, 3))
BASELINE = Style("#c565a0", dash=(8, 3))
GUIDE = Style("#8a94a3", dash=(2, 3))
OUTLIER = Style("#d1495b", marker="square")
PREDICTION = Style(FIT.color, dash=(3, 3))
DRAW = Style("#3fa7dc")
RISING = Style("#009e73", marker="triangle")
FALLING = Style("#c565a0", marker="inverted_triangle")
TURN = Style("#cf9500", marker="diamond")
BEND = Style("#009e73", marker="plus")
CROSSING = Style("#009e73")
LEVEL = Style(CROSSING.color, dash=(4, 3))
RANGE = Style("#009e73")
THROUGH = Style("#e0600f", marker="star")
# The scale map's areas differ in lightness too.
SCALE_UP, SCALE_DOWN, SCALE_SPARSE = Style("#0072b2"), Style("#f0a818"), Style("#8a94a340")
BAND_OPACITY = 0.18
MARK_SIZES = {"x": 7, "star": 14}  # in pixels, so that they look alike in weight
HEIGHTS = "viridis"  # the colour map of a surface
# Series that are compared take these colours in turn, and the next dash when the colours run out.
SERIES = tuple(
    Style(color, dash)
    for dash in ((), (6, 4), (2, 2))
    for color in ("#1c7fd6", "#e0600f", "#009e73", "#c565a0", "#cf9500", "#7a8594")
)

ORDERS = {
    1: Style("#7a8594", dash=(2, 2), marker="square"),
    2: Style("#009e73"),
    3: Style("#1c7fd6", dash=(6, 4), marker="triangle"),
    4: Style("#cf9500", dash=(10, 3, 2, 3), marker="diamond"),
    5: Style("#c565a0", dash=(12, 4), marker="inverted_triangle"),
    6: Style("#e0600f", dash=(1, 4), marker="star"),
}

# The true errors share the truth's colour, since only a known truth gives them.
CRITERIA = {
    "gcv": Style("#009e73"),
    "risk": Style("#c565a0", dash=(10, 3, 2, 3), marker="square"),
    "discrepancy": Style("#cf9500", dash=(2, 2), marker="diamond"),
    "loocv": Style("#3fa7dc", marker="triangle"),
    "reml": Style("#7a8594", marker="inverted_triangle"),
    "error": Style(TRUTH.color, dash=TRUTH.dash, marker="star"),
    "slope_error": Style(TRUTH.color, dash=(1, 4), marker="plus"),
}
