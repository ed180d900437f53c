"""The scale map shows what is there, at its scale, and next to nothing else."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import norm

import smoothing
from smoothing import export
from smoothing.analysis.model import Model
from smoothing.analysis.scale_map import DOWN, KINDS, SPARSE, UP, NoScaleMap, scale_map
from smoothing.data.covariance import Covariance
from smoothing.data.dataset import Dataset

X = np.linspace(0, 10, 400)


def noise(seed):
    return np.random.default_rng(seed).normal(size=X.size)


def map_of(y, model=None):
    dataset, model = Dataset("run", X, y, (0, 10)), model or Model(2)
    return scale_map(dataset, model, model.prepare(dataset))


BUMPY = 2 * X + 6 * np.exp(-(((X - 4) / 0.2) ** 2) / 2) + noise(0) / 2


@pytest.fixture(scope="module")
def bumpy():
    return map_of(BUMPY)


def test_a_narrow_bump_shows_at_its_own_width_and_the_trend_at_wide_ones(bumpy):
    row = bumpy.kinds[np.searchsorted(bumpy.widths, 0.1)]
    assert row[np.searchsorted(bumpy.x, [3.8, 4.2])].tolist() == [UP, DOWN]
    left, _, right, _ = bumpy.boxes(DOWN).T
    assert left.min() > 4 and right.max() < 5
    assert (bumpy.kinds[bumpy.widths > 1] == UP).all()


def test_a_row_is_the_librarys_band_at_the_level_for_df_places(bumpy):
    for lam, row in list(zip(bumpy.lams, bumpy.kinds, strict=True))[::4]:
        fit = smoothing.fit(X, BUMPY, lam=lam)
        slope, reach = fit(bumpy.x, 1), norm.ppf((1 + 0.95 ** (1 / fit.df)) / 2) * fit.stderr(bumpy.x, 1)
        assert_array_equal(row, SPARSE if fit.df > X.size / 3 else np.sign(slope) * (abs(slope) > reach))
        assert bumpy.width_at(lam) == pytest.approx(fit.width)
        assert bumpy.lam_at(fit.width) == pytest.approx(lam)


def test_the_boxes_cover_their_own_cells_and_no_others(bumpy):
    x, widths = np.meshgrid(bumpy.x, bumpy.widths)
    for kind in KINDS:
        covered = np.zeros(x.shape, bool)
        for left, bottom, right, top in bumpy.boxes(kind):
            rows = (bottom < 1.001 * widths) & (widths < 1.001 * top)
            covered |= (left <= x) & (x <= right) & rows
        assert_array_equal(covered, bumpy.kinds == kind)


@pytest.mark.parametrize("m", [2, 3])
def test_white_noise_colours_fewer_than_one_row_in_twenty(m):
    kinds = np.concatenate([map_of(noise(seed), Model(m)).kinds for seed in range(20)])
    assert kinds[kinds[:, 0] != SPARSE].any(axis=1).mean() < 0.05


def test_a_constant_has_no_slope():
    assert not np.isin(map_of(np.full(X.size, 0.3)).kinds, [UP, DOWN]).any()


@pytest.mark.parametrize(
    ("model", "sentence"),
    [
        (Model(1), "needs m = 2 or more"),
        (Model(2, noise="matrix", covariance=Covariance("c.csv", np.eye(X.size))), "needs a smoothing width"),
    ],
)
def test_a_model_with_no_map_says_why_in_every_export(model, sentence):
    with pytest.raises(NoScaleMap, match=sentence):
        map_of(BUMPY, model)
    smoother = model.prepare(dataset := Dataset("run", X, BUMPY, (0, 10)))
    analysis = export.Analysis(dataset, smoother.fit(), smoother, model=model)
    assert sentence in export.figure_bytes(analysis, "svg", panels=["scales"]).decode()
    assert sentence in export.interactive_html(analysis)
