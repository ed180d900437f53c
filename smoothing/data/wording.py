"""Names and number formats that the page, the exports and the command line share."""

import math
from importlib.metadata import PackageNotFoundError, version

RULE_NAMES = {
    "gcv": "GCV",
    "risk": "R̂",
    "discrepancy": "S = σ²",
    "loocv": "Leave-one-out",
    "reml": "REML",
}
PENALTY_NAMES = {
    "polynomial": "Polynomial spline",
    "periodic": "Periodic",
    "decay": "Decay to a level",
    "oscillation": "Oscillation",
    "cycle": "Trend plus cycle",
    "damped": "(D + a)ᵐ",
    "free": "Free coefficients",
}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def software() -> str:
    try:
        return f"Smoothing Lab {version('smoothing')}"
    except PackageNotFoundError:  # served from a checkout that was never installed
        return "Smoothing Lab"


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPTS)


def number(value: float | None, digits: int = 3) -> str:
    """`value` to `digits` significant figures, with a power of ten where that is shorter."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.{digits}g}'):,.{max(digits, 7)}g}"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}×10{superscript(int(power))}"
