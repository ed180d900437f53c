"""What else changes with the scale of x or y."""

from collections.abc import Mapping
from typing import Any

from smoothing.analysis.options import SETTINGS, Kind
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session.opening import defaults
from smoothing.dashboard.session.session import without_manual_lam
from smoothing.dashboard.session.setting_values import Values
from smoothing.dashboard.session.settings import Settings

# Places stay in the user's units on any scale, but lengths do not.
PLACES = (Kind.PLACES, Kind.POINTS)
LENGTHS = (
    "longest_gap",
    "baseline_width",
    *(n for n, row in SETTINGS.items() if Scope.X in row.scope and row.kind not in PLACES),
)


def scale_values(choice: Mapping[str, Any], settings: Settings) -> Values:
    """`choice`, and a fresh start for what was in the units of the last scales."""
    changed = {
        name for name in ("x_scale", "y_scale") if choice.get(name) not in (None, getattr(settings, name))
    }
    values: Values = {"assumed_noise": None} | without_manual_lam(settings) if changed else {}
    if "x_scale" in changed:
        values |= defaults(LENGTHS) | {"window": None}
    if choice.get("y_scale", "linear") != "linear" and settings.model().shape == "nonnegative":
        values["shape"] = None
    return values | dict(choice)
