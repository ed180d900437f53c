"""Keeps each test's data independent of the tests before it, and the workers evenly busy."""

import gc
import os
import random

# Before NumPy loads, and for every process that a test starts: BLAS's threads spin while they wait.
for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(variable, "1")

import hypothesis  # noqa: E402
import numpy as np  # noqa: E402
import pytest  # noqa: E402
from hypothesis.internal.conjecture import providers  # noqa: E402

# The slowest first, so that no worker is left alone with one of them at the end.
FIRST = ("tests/browser/test_processes.py", "tests/browser/", "tests/dashboard/test_random_walk.py")

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None)
hypothesis.settings.load_profile("seeded")
# Hypothesis also draws the literals of those of our modules that are imported so far. No setting stops it.
providers.is_local_module_file = lambda _: False


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in FIRST])


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all the imported libraries
    gc.set_threshold(20_000)


def generator_states(module):
    return {
        name: value.getstate() if isinstance(value, random.Random) else value.bit_generator.state
        for name, value in vars(module).items()
        if isinstance(value, random.Random | np.random.Generator)
    }


@pytest.fixture(autouse=True)
def no_shared_generator(request):
    before = generator_states(request.module)
    yield
    assert generator_states(request.module) == before, "Give the test a random generator of its own."
