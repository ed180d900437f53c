"""A surface's exports: tables, an ESRI ASCII grid and a map."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from smoothing.analysis import palette
from smoothing.data.reading.deferred import pd
from smoothing.data.sites import Lattice, Sites
from smoothing.export.figures import figure_file
from smoothing.export.strokes import plain
from smoothing.export.tables import named_frame
from smoothing.solver import Surface
from smoothing.solver.inputs.arrays import Array

GRID = 150  # cells along the longer side, unless asked otherwise
MOST_ERROR_WORK = 6e11  # points times sites², for exact standard errors: under a minute on one core
SITES_DRAWN, CONTOURS = 3000, 14


def _columns(sites: Sites, fit: Surface, points: Array) -> list[tuple[str, np.ndarray]]:
    (x, y, z), slopes = sites.labels, fit.gradient(points)
    return [
        *zip((x, y), points.T, strict=True),
        (f"{z} fit", fit(points)),
        (f"{z} fit stderr", fit.stderr(points)),
        *((f"d({z})/d({name})", slope) for name, slope in zip((x, y), slopes.T, strict=True)),
    ]


def grid_table(sites: Sites, fit: Surface, grid: int = GRID) -> pd.DataFrame:
    points = sites.lattice(grid).points.reshape(-1, 2)
    if fit.method == "exact" and (excess := len(points) * fit.n**2 / MOST_ERROR_WORK) > 1:
        raise ValueError(
            f"Exact standard errors at {len(points):,} points would take minutes with {fit.n:,} sites. "
            f"Use a grid of about {int(0.98 * grid / excess**0.5)} cells, the grid method, or an .asc file."
        )
    return named_frame(_columns(sites, fit, points))


def sites_table(sites: Sites, fit: Surface) -> pd.DataFrame:
    columns, z = _columns(sites, fit, sites.points), sites.labels[2]
    columns.insert(2, (z, sites.z))
    return named_frame([*columns, (f"{z} residual", fit.residuals), ("leverage", fit.leverage)])


def ascii_grid(sites: Sites, fit: Surface, grid: int = GRID) -> bytes:
    """The top row comes first. Every cell has a value, so the mark for none lies below them all."""
    lattice = sites.lattice(grid)
    values = fit(lattice.points)[::-1]
    header = {
        "ncols": lattice.columns,
        "nrows": lattice.rows,
        "xllcorner": lattice.origin[0] - lattice.step / 2,
        "yllcorner": lattice.origin[1] - lattice.step / 2,
        "cellsize": lattice.step,
        "NODATA_value": min(-9999, int(2 * values.min())),
    }
    output = io.BytesIO()
    np.savetxt(
        output, values, "%.12g", header="\n".join(f"{k} {v!r}" for k, v in header.items()), comments=""
    )
    return output.getvalue()


def heights(sites: Sites, fit: Surface) -> tuple[Lattice, np.ma.MaskedArray]:
    """What a map colours: the surface, masked where it is far from every site."""
    lattice = sites.lattice(GRID)
    return lattice, np.ma.array(fit(lattice.points), mask=sites.are_far(lattice.points))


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

    return figure_file(
        draw, kind, style, float(np.clip(2.2 * sites.aspect * lattice.rows / lattice.columns, 0.8, 2.6))
    )
