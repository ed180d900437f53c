"""cases.json holds dense solves of Wahba (1978) eq. 2.5 in 2400-bit arithmetic."""

import json
from pathlib import Path

import numpy as np
import pytest

import smoothing

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())


def fit_case(case):
    if case["kind"] == "thin_plate":
        return smoothing.fit_surface(case["x"], case["y"], lam=case["lam"])
    model = {
        "polynomial": lambda: {"m": case["m"], "weights": case.get("weights")},
        "periodic": lambda: {"penalty": smoothing.Periodic(case["period"], case["m"])},
        "l_spline": lambda: {"penalty": smoothing.LSpline(case["coefficients"], case["stationary"])},
        "ar1": lambda: {"m": case["m"], "noise": smoothing.AR1(case["rho"])},
    }[case["kind"]]()
    return smoothing.fit(case["x"], case["y"], lam=case["lam"], **model)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    fit, exact, at = fit_case(case), case["expected"], case["at"]
    tolerance = 1e-8 if case["m"] <= 4 else 1e-5

    def assert_close(got, want):
        np.testing.assert_allclose(got, want, rtol=0, atol=tolerance * np.abs(want).max())

    for name in ("fitted", "leverage", "df", "gcv", "sigma"):
        assert_close(getattr(fit, name), exact[name])
    for nu, values in enumerate(exact["values"]):
        assert_close(fit(at, nu=nu) if nu else fit(at), values)
    for nu, values in enumerate(exact["stderr"]):
        assert_close((fit.stderr(at, nu=nu) if nu else fit.stderr(at)) / fit.sigma, values)
    objective = exact["sigma"] ** 2 + case["lam"] * exact["roughness"]
    assert case["lam"] * abs(fit.roughness - exact["roughness"]) <= tolerance * objective
