"""Any flags on any awkward file give a finite fit or one of our own messages, and no warning of NumPy's."""

import contextlib
import io
import json
import re

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from smoothing import cli
from smoothing.errors import INTERNAL
from smoothing.solver.fitting.smoother import Smoother
from tests.solver.test_awkward_data import series

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FLAGS = [
    "--auto",
    "--robust",
    "--average-ties",
    "--sweeps",
    "--derivative 1",
    "--x-scale log",
    "--y-scale log",
    "--y-scale degrees",
    "--baseline subtracted",
    "--peaks",
    "--peak-table",
    "--crossings 0.5",
    "--between 0.2 1",
    "--longest-gap 0.3",
    "--through 0 0",
]


def run(folder, x, y, flags):
    path, out, errors = folder / "run.csv", io.StringIO(), io.StringIO()
    np.savetxt(path, np.column_stack([x, y]), delimiter=",", header="x,y", comments="")
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        status = cli.main(["fit", str(path), "--x", "x", "--y", "y", "--json", *" ".join(flags).split()])
    return status, out.getvalue(), errors.getvalue()


@settings(max_examples=100)
@given(series(), st.lists(st.sampled_from(FLAGS), max_size=3, unique=True))
def test_the_command_fits_or_says_why_not(tmp_path_factory, data, flags):
    status, out, errors = run(tmp_path_factory.mktemp("awkward"), *data, flags)
    assert INTERNAL not in out + errors
    if status:
        assert "error: " in errors
    else:
        figures = re.findall(r'"(?:df|sigma)": ([^,}]+)', out)
        assert figures and np.isfinite([json.loads(figure) for figure in figures]).all()


def test_an_internal_error_is_not_passed_off_as_the_users(tmp_path, monkeypatch):
    monkeypatch.setattr(Smoother, "fit", lambda *_, **__: min([]))
    status, _, errors = run(tmp_path, range(9), [1, 4, 2] * 3, [])
    assert status == 1 and INTERNAL in errors and "no fault of your data" in errors


def test_a_noise_free_angle_over_many_decades_is_fitted_and_sent_to_a_log_x(tmp_path):
    """Its first ρ is all but zero, which once left no ρ to try in the second round."""
    x, y = np.geomspace(1e-5, 70671.812739, 64), np.arange(64) * 2000 / 199 % 360
    status, out, _ = run(tmp_path, x, y, ["--y-scale degrees --auto"])
    assert status == 0 and "a fit with a log x" in out
    status, out, _ = run(tmp_path, x, y, ["--y-scale degrees --auto --x-scale log"])
    assert status == 0 and json.loads(out)["sigma"] < 1e-6
