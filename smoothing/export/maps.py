"""A surface's exports: tables, an ESRI ASCII grid and a map."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.data.names import NO_SITE_NAMES
from smoothing.data.reading.deferred import pd
from smoothing.data.sites import Lattice, Sites
from smoothing.data.units import with_unit
from smoothing.errors import InputError
from smoothing.export.figures import figure_file
from smoothing.export.strokes import plain
from smoothing.export.tables import named_frame
from smoothing.solver import Surface
from smoothing.solver.inputs.arrays import Array

GRID = 150  # cells along the longer side, unless asked otherwise
MOST_ERROR_WORK = 6e11  # points times sites², for exact standard errors: under a minute on one core
SITES_DRAWN, CONTOURS = 3000, 14
FLATTENING_ERROR = 0.006


def distance_words(distortion: float) -> str:
    """The Earth is no sphere, which alone puts a length out by up to 0.6%."""
    return f"by true distance, to within {distortion + FLATTENING_ERROR:.1%}"


def near_sites(sites: Sites, read: Callable[[Array], Array], points: Array) -> Array:
    """`read(points)`, with NaN wherever the map is blank."""
    near = ~sites.are_far(points)
    known = read(points[near] if near.any() else sites.points[:1])
    values = np.full((*near.shape, *known.shape[1:]), np.nan)
    values[near] = known
    return values


def _slope_heading(sites: Sites, axis: int) -> str:
    """Programs read these, so they hold the columns' whole headings until names are given."""
    is_named, unit = sites.names != NO_SITE_NAMES, sites.slope_unit(axis)
    *coordinates, z = [name for name, _ in sites.parts] if is_named and unit else sites.labels
    way = ("km east", "km north")[axis] if sites.geographic else coordinates[axis]
    return with_unit(f"d({z})/d({way})", unit if is_named else "")


def _columns(sites: Sites, fit: Surface, points: Array) -> list[tuple[str, np.ndarray]]:
    (x, y, z), slopes = sites.labels, near_sites(sites, fit.gradient, points)
    return [
        *zip((x, y), points.T, strict=True),
        (f"{z} fit", near_sites(sites, fit, points)),
        (f"{z} fit stderr", near_sites(sites, fit.stderr, points)),
        *((_slope_heading(sites, axis), slope) for axis, slope in enumerate(slopes.T)),
    ]


def grid_table(sites: Sites, fit: Surface, grid: int = GRID) -> pd.DataFrame:
    points = sites.lattice(grid).points.reshape(-1, 2)
    if fit.method == "exact" and (excess := len(points) * fit.n**2 / MOST_ERROR_WORK) > 1:
        raise InputError(
            f"Exact standard errors at {len(points):,} points would take minutes with {fit.n:,} sites. "
            f"Use a grid of about {int(0.98 * grid / excess**0.5)} cells, the grid method, or an .asc file."
        )
    return named_frame(_columns(sites, fit, points))


def sites_table(sites: Sites, fit: Surface) -> pd.DataFrame:
    points = sites.points if sites.written is None else sites.written
    columns, z = _columns(sites, fit, points), sites.labels[2]
    columns.insert(2, (z, sites.z))
    return named_frame([*columns, (f"{z} residual", fit.residuals), ("leverage", fit.leverage)])


def ascii_grid(sites: Sites, fit: Surface, grid: int = GRID) -> bytes:
    """The top row comes first. The mark for a blank cell lies below every value."""
    lattice = sites.lattice(grid)
    values = near_sites(sites, fit, lattice.points)[::-1]
    blank = min(-9999, int(2 * np.nanmin(values, initial=0)))
    header = {
        "ncols": lattice.columns,
        "nrows": lattice.rows,
        "xllcorner": lattice.origin[0] - lattice.step / 2,
        "yllcorner": lattice.origin[1] - lattice.step / 2,
        "cellsize": lattice.step,
        "NODATA_value": blank,
    }
    output = io.BytesIO()
    heading = "\n".join(f"{name} {value!r}" for name, value in header.items())
    digits = max(12, len(str(blank)))  # a reader finds the mark only if it is written in full
    np.savetxt(output, np.nan_to_num(values, nan=float(blank)), f"%.{digits}g", header=heading, comments="")
    return output.getvalue()


def heights(sites: Sites, fit: Surface) -> tuple[Lattice, np.ma.MaskedArray]:
    """What a map colours: the surface, masked where it is far from every site."""
    lattice = sites.lattice(GRID)
    return lattice, np.ma.masked_invalid(near_sites(sites, fit, lattice.points))


def drawn_sites(sites: Sites) -> Array:
    return sites.points[:: 1 + (len(sites.z) - 1) // SITES_DRAWN]


def map_bytes(sites: Sites, fit: Surface, kind: str, style: str = "paper") -> bytes:
    (lattice, values), (x, y, z) = heights(sites, fit), map(plain, sites.labels)

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        filled = axes.contourf(*lattice.axes, values, CONTOURS, cmap=palette.HEIGHTS)
        axes.contour(*lattice.axes, values, filled.levels, colors="black", linewidths=0.3, linestyles="solid")
        axes.plot(*drawn_sites(sites).T, ".", color="black", markersize=2, markeredgewidth=0, alpha=0.6)
        axes.set_aspect(sites.aspect if 0.1 < lattice.rows / lattice.columns < 10 else "auto")
        axes.set_xlabel(x, parse_math=False)
        axes.set_ylabel(y, parse_math=False)
        figure.colorbar(filled, cax=axes.inset_axes((1.03, 0, 0.03, 1))).set_label(z, parse_math=False)

    height = float(np.clip(2.2 * sites.aspect * lattice.rows / lattice.columns, 0.8, 2.6))
    return figure_file(draw, kind, style, height)
