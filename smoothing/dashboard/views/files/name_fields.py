"""The fields for each axis's name and unit, which start from the columns' headings."""

from collections.abc import Sequence
from functools import partial

from smoothing.dashboard.session.settings import SITE_NAME_SETTINGS, Y_NAMES, Settings
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import Actions
from smoothing.data.dataset import Dataset
from smoothing.data.names import DERIVATIVE_HELP
from smoothing.data.sites import Sites

CURVE_NAME_SETTINGS = ("x_name", "x_unit", *Y_NAMES)
NAME_SETTINGS = (*CURVE_NAME_SETTINGS, *SITE_NAME_SETTINGS)
NAMES_TITLE = "Names and units"


def names_in_use(settings: Settings, names: Sequence[str] = CURVE_NAME_SETTINGS) -> bool:
    return any(getattr(settings, name) not in (None, []) for name in names)


def _axis_row(settings: Settings, axis: str, found: Sequence[str], prefix: str = "") -> str:
    """`found` is the name in use, and the unit if it may be changed."""

    def field(part: str, text: str) -> str:
        name = f"{prefix}{axis}_{part}"
        typed, help_text = getattr(settings, name), settings.param[name].doc or ""
        text = text if typed is None else typed
        return form.text_field(name, f"{axis} {part}", help_text, text, "none" if part == "unit" else "")

    return form.group("row", *map(field, ("name", "unit"), found))


def site_name_fields(settings: Settings, sites: Sites | None) -> list[str]:
    axes = zip("xyz", sites.parts, strict=True) if sites else ()
    return [_axis_row(settings, axis, found, "surface_") for axis, found in axes]


def name_fields(settings: Settings, dataset: Dataset | None) -> list[str]:
    """Times have no field for a unit, since they are counted in the one that derivatives are per."""
    if dataset is None:
        return []
    nu = settings.derivative
    own, formula = settings.names().derivative(nu), dataset.derivative_formula(nu, longest=20)
    return [
        _axis_row(settings, "x", dataset.x_parts[:1] if dataset.time else dataset.x_parts),
        _axis_row(settings, "y", dataset.y_parts),
        form.text_field("derivative_names", "Name of the derivative", DERIVATIVE_HELP, own, formula),
    ]


def name_actions(settings: Settings) -> Actions:
    return {name: partial(_rename, settings, name) for name in NAME_SETTINGS}


def _rename(settings: Settings, name: str, text: str) -> None:
    """An empty name goes back to the heading's, and an empty unit is none."""
    text = text.strip()
    if name != "derivative_names":
        setattr(settings, name, text if "unit" in name else text or None)
        return
    nu, known = settings.derivative, settings.derivative_names
    names = [*known, *[""] * (nu - len(known))]
    names[nu - 1] = text
    while names and not names[-1]:
        names.pop()
    settings.derivative_names = names
