"""`fit_many` chooses the models that `auto` does, and gives the same fits on any executor."""

import multiprocessing
import os
import pickle
import threading
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import smoothing
from smoothing.errors import InputError
from smoothing.solver.runtime.progress import Stopped, checkpoint, watching

X = np.linspace(0, 10, 60)
WEIGHTS = 1 + X / 10


def table(count=4):
    """The second has outliers, and the last cannot be fitted."""
    y = np.sin(np.outer(X, np.linspace(0.5, 2, count))) + np.random.default_rng(0).normal(0, 0.1, (60, count))
    y[[9, 30, 44], 1] += 5
    y[:, -1] = np.nan
    return pd.DataFrame(y).add_prefix("well ")


def assert_same(fit, expected):
    assert (fit.reasons, repr(fit.keywords)) == (expected.reasons, repr(expected.keywords))
    assert fit.lam == pytest.approx(expected.lam, rel=1e-10)
    np.testing.assert_allclose(fit.band(X, nu=0), expected.band(X, nu=0), rtol=0, atol=1e-10)


@pytest.mark.parametrize("is_long", [False, True])
def test_auto_chooses_a_model_for_each_series(is_long):
    y = table()
    if is_long:
        long = y.melt()
        fits = smoothing.fit_many(
            np.tile(X, 4), long["value"], long["variable"], auto=True, weights=np.tile(WEIGHTS, 4)
        )
    else:
        fits = smoothing.fit_many(X, y, auto=True, weights=WEIGHTS)
    assert list(fits.failures) == ["well 3"]
    assert [fit.keywords.get("robust", False) for fit in fits.values()] == [False, True, False]
    for name, fit in fits.items():
        assert_same(fit, smoothing.auto(X, y[name], WEIGHTS))
        assert smoothing.fit(X, y[name], **fit.keywords).fitted == pytest.approx(fit.fitted)


@pytest.mark.parametrize(
    "options", [{"m": 2}, {"lam": 0}, {"shared": True}, {"robust": False}, {"basis": [X]}, {"sigma": 1}]
)
def test_auto_refuses_what_it_would_ignore(options):
    with pytest.raises(InputError, match=f"cannot go with {next(iter(options))}"):
        smoothing.fit_many(X, table(), auto=True, **options)


def process_pool(method, workers=2):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"This system has no {method}.")
    return ProcessPoolExecutor(workers, multiprocessing.get_context(method))


def assert_as_alone(executor):
    for y, options in (
        (table(), {"auto": True, "weights": WEIGHTS}),
        (table(70), {}),
        (table(), {"shared": True, "lam": "reml"}),
    ):
        alone, stages = smoothing.fit_many(X, y, **options), []
        with watching(stages.append):
            fits = smoothing.fit_many(X, y, executor=executor, **options)
        assert (list(fits), fits.failures) == (list(alone), alone.failures)
        for name in alone:
            assert_same(fits[name], alone[name])
        assert {stage.done for stage in stages if stage} == set(range(stages[0].total))
        assert fits["well 0"].warnings == alone["well 0"].warnings


@pytest.mark.parametrize("kind", ["threads", "fork", "spawn"])
def test_a_pool_gives_the_fits_that_are_made_alone(kind):
    with ThreadPoolExecutor(2) if kind == "threads" else process_pool(kind) as pool:
        assert_as_alone(pool)


def test_a_dask_cluster_gives_the_fits_that_are_made_alone():
    from dask.distributed import Client, LocalCluster

    # Even with no dashboard the scheduler serves HTTP, by default on a fixed port.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=scheduler,
        ) as cluster,
        Client(cluster) as client,
    ):
        assert_as_alone(client.get_executor())
        basis = [lambda x: np.cos(3 * x)]  # Dask can send what pickle cannot
        fits = smoothing.fit_many(X, table(), basis=basis, executor=client)
        assert fits["well 0"](X) == pytest.approx(smoothing.fit(X, table()["well 0"], basis=basis)(X))


class Idle(Executor):
    """Starts nothing."""

    def __init__(self):
        self.futures = []

    def submit(self, *_):
        self.futures.append(Future())
        return self.futures[-1]


@pytest.mark.parametrize("reason", [Stopped, KeyboardInterrupt])
def test_an_interrupt_cancels_the_pending_batches(reason):
    executor, stages = Idle(), []

    def interrupt():
        if stages:
            raise reason

    with pytest.raises(reason), watching(stages.append, interrupt):
        smoothing.fit_many(X, table(640), executor=executor)
    assert 1 < len(executor.futures) <= 64
    assert all(future.cancelled() for future in executor.futures)


def test_stopping_reaches_a_batch_on_a_thread():
    started, ended = threading.Event(), threading.Event()

    def endless(x):
        started.set()
        try:
            while not ended.wait(0.01):
                checkpoint()
        finally:
            ended.set()

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(Stopped), watching(is_unwanted=started.is_set):
            smoothing.fit_many(X, table(), basis=[endless], executor=pool)
        has_ended = ended.wait(30)
        ended.set()
    assert has_ended


def deadly(x):
    os._exit(1)


def faulty(x):
    raise ZeroDivisionError


def test_a_pool_names_what_cannot_be_pickled_and_a_worker_that_dies():
    with process_pool("fork") as pool:
        with pytest.raises(InputError, match="basis cannot be pickled"):
            smoothing.fit_many(X, table(), basis=[lambda x: x**2], executor=pool)
        with pytest.raises(ZeroDivisionError):
            smoothing.fit_many(X, table(), basis=[faulty], executor=pool)
        with pytest.raises(BrokenExecutor, match="a worker may have died"):
            smoothing.fit_many(X, table(40), basis=[deadly], executor=pool)


@pytest.mark.parametrize("executor", [4, "dask", ProcessPoolExecutor])
def test_what_is_no_executor_is_refused(executor):
    with pytest.raises(InputError, match="executor must be"):
        smoothing.fit_many(X, table(), executor=executor)


def test_a_chosen_fit_is_sent_back_without_its_search():
    y = table()["well 1"]
    chosen = smoothing.fit_many(X, y.to_frame(), auto=True)["well 1"]
    assert len(pickle.dumps(chosen)) < 1.2 * len(pickle.dumps(smoothing.fit(X, y, **chosen.keywords)))
