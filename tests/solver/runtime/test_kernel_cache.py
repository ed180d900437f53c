"""A damaged file in the kernel cache is compiled again, and replaced."""

import numba
import numpy as np
import pytest

from smoothing.solver.runtime import compiling

DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: data[: len(data) // 2] + bytes(64) + data[len(data) // 2 + 64 :],
}


def twice(value):
    return 2 * value


def nothing(recorder, variant, memory):
    """The smallest recipe."""


def run_loops():
    kernel = compiling.loops(twice)
    assert kernel(2.0) == 4.0
    return kernel


def run_recorded():
    kernel = compiling._compile(nothing, None)
    kernel(1, (np.zeros(1),))
    return kernel


@pytest.mark.parametrize("run", [run_loops, run_recorded])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(tmp_path, monkeypatch, run, suffix, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    run()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not run().stats.cache_hits
    assert run().stats.cache_hits
