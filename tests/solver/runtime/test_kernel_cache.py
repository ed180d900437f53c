"""Kernels are compiled once, kept on disk, and refuse arrays that they would misread."""

import numpy as np
import pytest

from smoothing.solver.runtime import compiling, kernel_cache
from smoothing.solver.runtime.progress import watching
from smoothing.solver.runtime.tracing import Index, Memory

DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: data[: len(data) // 2] + b"\xff" * 64 + data[len(data) // 2 + 64 :],
}


def logarithms(code, _, count: Index, values: Memory):
    with code.loop(count) as i:
        values[i] = values[i].log()


def stages():
    heard = []
    with watching(heard.append):
        compiling.object_code(logarithms, None)
    return [stage and stage.name for stage in heard]


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_kernel_is_compiled_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("SMOOTHING_CACHE_DIR", str(tmp_path))
    assert (stages(), stages()) == ([compiling.COMPILING, None], [])
    (path,) = tmp_path.iterdir()
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert (stages(), stages()) == ([compiling.COMPILING, None], [])


def test_with_nowhere_to_write_a_kernel_is_still_compiled(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SMOOTHING_CACHE_DIR", str(tmp_path / "file" / "folder"))
    assert compiling.object_code(logarithms, None) and not kernel_cache.names()


def test_the_older_name_of_the_cache_folder_still_works(tmp_path, monkeypatch):
    monkeypatch.delenv("SMOOTHING_CACHE_DIR", raising=False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert kernel_cache.folders() == [tmp_path]


def test_a_kernels_logarithm_is_numpys():
    values = np.append(np.geomspace(1e-300, 1e300, 1001), np.linspace(0.5, 2, 1001))
    found = values.copy()
    compiling.compiled(logarithms)((len(found), found))
    np.testing.assert_allclose(found, np.log(values), rtol=4e-16, atol=2e-16)


@pytest.mark.parametrize(
    "arguments",
    [
        (2, np.ones(4)[::2]),
        (2, np.ones(2, int)),
        (2, np.ones(2, "f4")),
        (2, [1.0, 1.0]),
        (2,),
        ("2", np.ones(2)),
    ],
)
def test_a_wrong_argument_is_an_error_and_not_a_crash(arguments):
    with pytest.raises((TypeError, ValueError, IndexError)):
        compiling.compiled(logarithms)(arguments)
