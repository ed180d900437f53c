"""What the user calls the axes."""

from dataclasses import dataclass
from typing import NamedTuple

from smoothing.data.units import split_heading

NAME_HELP = {
    "x_name": "What x is called, on the page and in every export.",
    "x_unit": "The unit that x is in, such as s. No number is converted.",
    "y_name": "What y is called, on the page and in every export.",
    "y_unit": "The unit that y is in, such as rad. Those of derivatives and areas follow.",
    "z_name": "What the mapped value is called, on the page and in every export.",
    "z_unit": "The unit that z is in, such as mm. Those of slopes follow.",
}
COORDINATE_UNIT_HELP = "The unit that this coordinate is in, such as km. No number is converted."
DERIVATIVE_HELP = "A name for the derivative that is drawn, such as Acceleration, in place of its formula."


@dataclass(frozen=True)
class Names:
    """None leaves a part as the column's heading has it, and an empty unit says that there is none."""

    x_name: str | None = None
    x_unit: str | None = None
    y_name: str | None = None
    y_unit: str | None = None
    derivatives: tuple[str, ...] = ()  # from the first on; an empty one has no name

    def derivative(self, nu: int) -> str:
        return self.derivatives[nu - 1] if 0 < nu <= len(self.derivatives) else ""


class AxisName(NamedTuple):
    """Of one of a surface's axes. None means what it does in `Names`."""

    name: str | None = None
    unit: str | None = None


SiteNames = tuple[AxisName, ...]  # of x, y and z
NO_SITE_NAMES: SiteNames = (AxisName(),) * 3


def name_and_unit(heading: str, name: str | None, unit: str | None) -> tuple[str, str]:
    """The user's own where given, and else the heading's. A name may bring its unit, as in "Load (N)"."""
    found_name, found_unit = split_heading(heading)
    if name and unit is None:
        name, unit = split_heading(name)
        unit = unit or None
    return name or found_name, found_unit if unit is None else unit
