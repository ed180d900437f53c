"""Units as text: found in a column's heading, and combined for slopes and areas. No number is converted."""

import re
import textwrap

from smoothing.data.formats import superscript

# After an underscore, only these are taken for units: "temp_min" is not in minutes.
_SUFFIXES = "s|ms|sec|m|mm|cm|km|nm|kg|Hz|mV|mA|Pa|kPa|rad|deg|ppm"
# Brackets in the middle more often hold a remark, so there a unit must begin with a well-known symbol.
_SYMBOLS = f"{_SUFFIXES}|min|h|g|mg|mL|K|V|W|kW|kN|hPa|MPa|bar|dB"
_EVIDENT = rf"(?:[°%‰µμ]\w{{0,3}}|{_SYMBOLS})(?:[/·²³^][^\s()\[\]]*)?"
_HEADINGS = (
    r"(?P<name>.*\S)\s+\((?P<unit>(?:(?!: )[^()]|\([^()]*\))+)\)",  # but "(S/N: 7)" is a remark
    r"(?P<name>.*\S)\s*\[(?P<unit>[^\[\]]+)\]",
    rf"(?P<name>.+)_(?P<unit>{_SUFFIXES})",
    rf"(?P<name>.*?\S)\s+[(\[](?P<unit>{_EVIDENT})[)\]](?P<rest>[\s,].*)",
)
_POWERS = {"": 1, "²": 2, "³": 3, **{f"^{power}": power for power in (2, 3)}}
_LONGEST_HEADING = 300


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit, which may be empty, of "Load (N)", "Load [N]", "height_m" or "T (°C) air"."""
    for pattern in _HEADINGS if len(heading) <= _LONGEST_HEADING else ():
        if found := re.fullmatch(pattern, heading):
            return found["name"] + found.groupdict().get("rest", ""), found["unit"].strip()
    return heading, ""


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _grouped(unit: str, marks: str) -> str:
    return f"({unit})" if re.search(marks, unit) else unit


def _power_under(unit: str, divisor: str) -> tuple[str, int]:
    """For m/s² and s, it is m and 2."""
    for ending, power in _POWERS.items():
        if unit.endswith(under := f"/{divisor}{ending}") and unit != under:
            return unit.removesuffix(under), power
    return unit, 0


def per(unit: str, divisor: str, power: int = 1) -> str:
    """Such as rad/s², or "per s²" if there is no `unit`."""
    divisor = _grouped(divisor, r"[\s/·*×^⁻¹²³]")
    unit, already = _power_under(unit, divisor)
    under = divisor + (superscript(power + already) if power + already > 1 else "")
    return f"{_grouped(unit, '/')}/{under}" if unit else f"per {under}"


def times(unit: str, factor: str) -> str:
    """Such as mAU·min. A speed in m/s times s is in m."""
    above, power = _power_under(unit, factor)
    if power:
        return per(above, factor, power - 1) if power > 1 else above
    return f"{_grouped(unit, '/')}·{_grouped(factor, '/')}"


def on_two_lines(label: str, longest: int) -> str:
    """If it has over `longest` letters: the name over the unit, or else broken between words."""
    if len(label) <= longest:
        return label
    name, unit = split_heading(label)
    if unit:
        return f"{shortened(name, longest)}\n({shortened(unit, longest - 2)})"
    return textwrap.fill(label, longest, max_lines=2, placeholder="…")


def shortened(label: str, longest: int) -> str:
    """With an ellipsis, which spares the unit if that is short enough."""
    if len(label) <= longest:
        return label
    name, unit = split_heading(label)
    if not unit or len(unit) > longest // 2:
        return f"{label[: longest - 1].rstrip()}…"
    return with_unit(f"{name[: longest - len(unit) - 4].rstrip()}…", unit)
