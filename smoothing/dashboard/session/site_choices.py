"""Where a surface's sites come from, and what becomes of its settings when that changes."""

from contextlib import suppress
from typing import Any

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session.settings import (
    FILE,
    HILLS,
    NO_FILE,
    SITE_COLUMNS,
    SURFACE,
    Settings,
    afresh,
)
from smoothing.data.columns import y_columns
from smoothing.data.site_columns import guess_site_columns, likeliest_value
from smoothing.data.sites import SiteSelection
from smoothing.data.sources import DrawnSites, TableSites
from smoothing.data.uploads import Upload
from smoothing.errors import InputError


def site_selection(settings: Settings, table: Upload) -> SiteSelection:
    """The chosen columns, with a guess for any that is not chosen."""
    chosen = [settings.surface_x, settings.surface_y, settings.surface_z]
    if not all(chosen):
        guess = guess_site_columns(table.frame)
        spare = (name for name in guess if name not in chosen)
        chosen = [name or next(spare) for name in list(chosen)]
    x, y, z = map(str, chosen)
    return SiteSelection(
        x, y, z, settings.surface_weights, settings.surface_weights_are, settings.surface_geographic
    )


def site_source(settings: Settings, upload: Upload | None) -> DrawnSites | TableSites:
    if settings.surface_source == HILLS:
        return DrawnSites(settings.surface_n, settings.surface_noise, settings.surface_seed)
    if (table := settings.surface_table(upload)) is None:
        raise InputError(NO_FILE)
    return TableSites(table, site_selection(settings, table))


def site_roles(settings: Settings, table: Upload) -> dict[str | None, str]:
    with suppress(ValueError):  # the table has too few columns
        chosen = site_selection(settings, table)
        return {chosen.weights: chosen.weights_are, chosen.x: "x", chosen.y: "y", chosen.z: "z"}
    return {}


def for_source(settings: Settings, source: str, upload: Upload | None = None) -> dict[str, Any]:
    values = afresh(Scope.SITES)
    if source == FILE and upload is not None:
        with suppress(ValueError):  # the table has too few columns
            values["surface_z"] = likeliest_value(upload.frame)
    return values | settings.without_manual_lam("surface_rule") | {"surface_source": source}


def for_upload(settings: Settings, upload: Upload, same_file: bool) -> dict[str, Any]:
    """The surface takes a file that comes while it is in view, or that replaces the one that it shows."""
    taken = for_source(settings, FILE, upload) | ({} if same_file else afresh(Scope.SURFACE_VIEW))
    if settings.surface_source != FILE:
        return taken if settings.section == SURFACE else {}
    names = y_columns(upload.frame)
    if len(names) < 3:
        return for_source(settings, HILLS)
    columns_remain = all(getattr(settings, column) in (None, *names) for column in SITE_COLUMNS)
    return {} if same_file and columns_remain else taken
