"""Numbers as text, for the page, the exports and the command line alike."""

import math
import re
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version

from smoothing.errors import InputError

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


def first_few(items: Sequence[object], most: int) -> str:
    """The start of a list, for a sentence."""
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")


def parse_whole_number(label: str, text: str, low: int, high: int) -> int:
    """What was typed in a field, with or without marks between the thousands."""
    digits = re.sub(r"[,\s](?=\d{3}\b)", "", text.strip())
    if not re.fullmatch(r"\d{1,12}", digits) or not low <= int(digits) <= high:
        raise InputError(f"{label} must be a whole number from {low:,} to {high:,}, not “{text[:40]}”.")
    return int(digits)


def figures_for(value: float, error: float) -> int:
    """How many figures of `value` reach the second figure of its `error`."""
    if not (0 < abs(value) < math.inf and 0 < error < math.inf):
        return 4
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2, 1), 10)


def with_error(value: float, error: float) -> str:
    """`value ± error`, both to the error's second figure, and under one power of ten if they need any."""
    text = number(value, figures_for(value, error))
    mantissa, times, power = text.partition("×")
    if times and 1e-9 < error / abs(value) < 1:
        places = len(mantissa.partition(".")[2])
        unit = 10.0 ** round(math.log10(value / float(mantissa)))
        return f"({mantissa} ± {error / unit:.{places}f})×{power}"
    return f"{text} ± {number(error, 2)}"


def supported(value: float, error: float, with_error: bool = True) -> str:
    """`value ± error`, both rounded at the error's second figure. Zeros that count are kept."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, 6) + (f" ± {number(error)}" if with_error and not math.isnan(value) else "")
    error_power, value_power = (int(f"{size:.1e}".partition("e")[2]) for size in (error, value or error))
    top = max(error_power, value_power)
    last = max(error_power - 1, top - 12)  # an error of mere rounding supports no more
    power = 0 if -4 < top < 6 or (top > 0 and last <= 0) else top
    sizes, places = (value, error) if with_error else (value,), max(power - last, 0)
    text = " ± ".join(f"{round(size, -last) / 10.0**power + 0.0:,.{places}f}" for size in sizes)
    return text if not power else f"{f'({text})' if with_error else text}×10{superscript(power)}"
