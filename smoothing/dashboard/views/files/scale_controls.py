"""The fields for the scales of x and y, and for the gaps that are left blank."""

from smoothing.analysis.advice import DATA_CHOICES
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.summary import length_suffix
from smoothing.dashboard.session import coordinates
from smoothing.dashboard.session.settings import Settings
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.setting_fields import Actions, positive, setting_menu
from smoothing.data.scale_names import X_SCALES, Y_SCALES


def scale_actions(lab: Lab) -> Actions:
    return {
        "x_scale": lambda scale: lab.choose_scales(x_scale=scale),
        "y_scale": lambda scale: lab.choose_scales(y_scale=scale),
        "longest_gap": lambda text: lab.choose_scales(longest_gap=positive(text) if text.strip() else None),
    }


def scale_menus(lab: Lab) -> str:
    settings, table = lab.settings, lab.table
    dates = table and settings.x_column in table.frame and coordinates.has_dates(table, settings.x_column)
    offered = {"x_scale": X_SCALES, "y_scale": Y_SCALES}
    if dates and settings.x_scale == "linear":
        del offered["x_scale"]
    menus = (setting_menu(settings, name, f"Scale of {name[0]}", names) for name, names in offered.items())
    return form.group("row", *menus)


def gap_field(lab: Lab) -> str:
    length = lab.settings.longest_gap
    label = f"Blank gaps longer than{length_suffix(lab.scene.dataset if lab.scene else None)}"
    text = "" if length is None else f"{length:.10g}"
    return form.text_field("longest_gap", label, Settings.param.longest_gap.doc or "", text, "none")


def scales_in_use(settings: Settings) -> bool:
    return any(getattr(settings, name) != getattr(Settings, name) for name in DATA_CHOICES)
