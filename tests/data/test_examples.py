from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from smoothing.data.examples import EXAMPLES, PEAKS, SPACINGS, draw


def beta_mixture(*terms):
    return lambda x: sum(weight * stats.beta.pdf(x, p, q) for weight, p, q in terms)


FORMULAS = {
    "I": beta_mixture((0.2, 4, 15), (0.7, 5, 7), (0.1, 12, 5)),
    "II": beta_mixture((0.4, 12, 7), (0.6, 4, 11)),
    "III": beta_mixture((0.5, 10, 30), (0.2, 20, 20), (0.3, 30, 10)),
    "waves": lambda x: np.sin(np.radians(2 * x)) + np.cos(np.radians(4 * x)) / 2,
    "jump": lambda x: np.sin(2 * np.pi * x) / 2 + np.heaviside(x - 0.5, 1),
    "chirp": lambda x: np.sin(10 * np.pi * x**2),
    "doppler": lambda x: np.sqrt(x - x**2) * np.sin(2 * np.pi * 1.05 / (x + 0.05)),
    "spectrum": lambda x: (
        np.exp(-2 * x) / 2 + sum(h * stats.norm.pdf(x, c, w) / stats.norm.pdf(0, 0, w) for c, w, h in PEAKS)
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_values_follow_the_formula(name):
    x = np.linspace(*EXAMPLES[name].domain, 101)
    np.testing.assert_allclose(EXAMPLES[name](x), FORMULAS[name](x), atol=1e-12)


@pytest.mark.parametrize("nu", range(1, 6))
@pytest.mark.parametrize("name", EXAMPLES)
def test_each_derivative_integrates_to_the_one_before(name, nu):
    example = EXAMPLES[name]
    parts = [[0.03, 0.41], [0.57, 0.88]]  # either side of the jump
    if name == "spectrum":  # across a whole peak every derivative integrates to zero, even a wrong one
        parts = [[0.03, centre + 0.3 * width] for centre, width, _ in PEAKS[:3]] + [[0.3, 0.53], [0.6, 0.88]]
    for part in parts:
        a, b = np.multiply(part, example.domain[1])
        pieces = pairwise(np.linspace(a, b, 21))  # short enough for the narrowest peak
        integral = sum(integrate.fixed_quad(example, *piece, args=(nu,), n=60)[0] for piece in pieces)
        assert integral == pytest.approx(example(b, nu - 1) - example(a, nu - 1), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", EXAMPLES)
def test_derivatives_are_finite_at_the_ends(name):
    assert np.isfinite([EXAMPLES[name](EXAMPLES[name].domain, nu) for nu in range(6)]).all()


@pytest.mark.parametrize("spacing", SPACINGS)
def test_sigma_scales_one_fixed_draw(spacing):
    x, quiet = draw("II", 5000, 0.1, 7, spacing)
    same_x, loud = draw("II", 5000, 0.3, 7, spacing)
    truth = FORMULAS["II"](x)
    np.testing.assert_array_equal(x, same_x)
    np.testing.assert_allclose(loud - truth, 3 * (quiet - truth), atol=1e-12)
    assert np.std(quiet - truth) == pytest.approx(0.1, rel=0.05)


def test_another_seed_gives_another_draw():
    assert not np.any(draw("I", 20, 0.1, 1)[1] == draw("I", 20, 0.1, 2)[1])


def test_x_is_the_papers_grid_or_sorted_across_the_domain():
    np.testing.assert_array_equal(draw("waves", 4, 0, 1)[0], [0, 90, 180, 270])
    x, _ = draw("waves", 1000, 0, 1, "random")
    assert np.all(np.diff(x) >= 0)
    assert 0 <= x[0] < 10 and 350 < x[-1] <= 360


@pytest.mark.parametrize(
    "bad", [{"name": "IV"}, {"n": 0}, {"sigma": -1}, {"sigma": np.nan}, {"spacing": "log"}], ids=str
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        draw(**{"name": "I", "n": 10, "sigma": 0.1, "seed": 1} | bad)
