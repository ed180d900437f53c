import json

import numpy as np
import pytest
from scipy.stats import kstest

import smoothing
from smoothing.analysis.study import run_study, unit_noise
from smoothing.cli import main
from smoothing.data.examples import EXAMPLES, draw

# The medians of V, R̂ and S over 4,000 draws, from an independent dense computation.
MEDIANS = {
    ("I", 0.1): (1.12, 1.08, 1.31),
    ("II", 0.1): (1.06, 1.05, 1.61),
    ("III", 0.1): (1.04, 1.03, 1.75),
    ("I", 0.01): (1.04, 1.02, 1.65),
    ("II", 0.01): (1.05, 1.02, 1.70),
    ("III", 0.01): (1.10, 1.01, 1.76),
    ("II", 0.001): (1.24, 1.01, 1.69),
}


@pytest.mark.parametrize(("example", "sigma"), MEDIANS)
def test_the_command_gives_the_known_medians(example, sigma, capsys):
    assert main(["study", "--example", example, "--sigma", str(sigma), "--runs", "1000", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert set(result["median"]) == set(result["p90"]) == {"gcv", "risk", "discrepancy", "loocv", "reml"}
    medians = [result["median"][rule] for rule in ("gcv", "risk", "discrepancy")]
    assert medians == pytest.approx(MEDIANS[example, sigma], rel=0.06)


@pytest.mark.parametrize(("n", "m", "sigma"), [(50, 2, 0.1), (50, 2, 0.001), (20, 1, 0.5), (300, 5, 0.1)])
def test_each_run_is_what_a_single_fit_gives(n, m, sigma):
    *_, tally = run_study("II", sigma, 12, n, m, seed=7, assumed=1.2 * sigma)
    x, truth = draw("II", n, 0.0, 0)
    for run, noise in enumerate(next(unit_noise(n, 12, 7))):
        curves = smoothing.criteria(x, truth + sigma * noise, m, sigma=1.2 * sigma, truth=EXAMPLES["II"])
        found = [outcome.inefficiency[run] for outcome in tally.outcomes.values()]
        np.testing.assert_allclose(found, [curves.inefficiency(rule) for rule in tally.outcomes], 2e-3)


@pytest.mark.parametrize("flags", [["--sigma", "0"], ["--runs", "0"], ["--example", "IV"], ["--n", "3"]])
def test_a_bad_study_is_one_line(flags, capsys):
    assert main(["study", *flags]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_the_draws_are_standard_normal():
    noise = np.vstack(list(unit_noise(5, 20_100, 0)))
    assert kstest(noise.ravel(), "norm").pvalue > 1e-3
    np.testing.assert_allclose(np.cov(noise.T), np.eye(5), atol=0.04)
