"""The fields for each axis's name and unit, which start from the columns' headings."""

from functools import partial

from smoothing.dashboard.session.settings import Y_NAMES, Settings
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import Actions
from smoothing.data.dataset import Dataset
from smoothing.data.names import DERIVATIVE_HELP, NAME_HELP

NAME_SETTINGS = ("x_name", "x_unit", *Y_NAMES)
NAMES_TITLE = "Names and units"


def names_in_use(settings: Settings) -> bool:
    return any(getattr(settings, name) not in (None, []) for name in NAME_SETTINGS)


def name_fields(settings: Settings, dataset: Dataset | None) -> list[str]:
    """Times have no field for a unit, since they are counted in the one that derivatives are per."""
    if dataset is None:
        return []
    found = dict(zip(NAME_HELP, (*dataset.x_parts, *dataset.y_parts), strict=True))

    def field(name: str) -> str:
        if name == "x_unit" and dataset.time:
            return ""
        typed = getattr(settings, name)
        text = found[name] if typed is None else typed
        return form.text_field(name, name.replace("_", " "), NAME_HELP[name], text, "none" * ("unit" in name))

    nu = settings.derivative
    own, formula = settings.names().derivative(nu), dataset.derivative_formula(nu, longest=20)
    return [
        *(form.group("row", field(f"{axis}_name"), field(f"{axis}_unit")) for axis in "xy"),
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
