"""A section across a part of the map that is blank."""

import numpy as np
import pandas as pd

from smoothing.dashboard.session.session import Session
from smoothing.dashboard.surface.lab import SurfaceLab
from smoothing.dashboard.views.surface.board import SurfaceBoard
from smoothing.dashboard.views.surface.controls import SurfaceControls


def test_a_section_is_blank_where_the_map_is_and_says_so():
    points = np.random.default_rng(0).random((120, 2))
    points[60:, 0] += 9  # two islands
    table = pd.DataFrame({"a": points[:, 0], "b": points[:, 1], "z": points @ [2, 1]})
    surface = SurfaceLab(Session())
    surface.settings.section = "surface"
    board, controls = SurfaceBoard(surface), SurfaceControls(surface)
    surface.session.load("islands.csv", table.to_csv(index=False).encode())

    surface.settings.surface_line = [0.5, 0.5, 9.5, 0.5]
    section = surface.scene.section
    between, on_land = np.abs(section.x - 4.5) < 2, np.abs(section.x - 4.5) > 4.1
    assert np.isnan([section.y[between], *(edge[between] for edge in section.band)]).all()
    np.testing.assert_allclose(section.y[on_land], 1.5 + 2 * section.x[on_land], atol=1e-6)
    assert "of the section is far from every site" in board._message()[1]

    surface.settings.surface_line = [0.5, 0.5, 5.0, 0.5]
    assert "Fit at A: 1.5" in controls._end_values()
    assert "Fit at B: none, far from every site<" in controls._end_values()

    surface.settings.surface_line = [4.0, 0.5, 5.0, 0.5]
    assert "The whole section" in board._message()[1]
    surface.settings.surface_line = [0.2, 0.5, 0.8, 0.5]
    assert "far from" not in board._message()[1]
