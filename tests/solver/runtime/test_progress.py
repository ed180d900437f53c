"""Long work reports, stops and is bounded. Work is counted, and never timed."""

import itertools
import os
import subprocess
import threading
import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.polynomial.polynomial import polypow

import smoothing
from smoothing.analysis.study import run_study
from smoothing.data.sources import DrawnSites
from smoothing.export import table_bytes
from smoothing.export.maps import grid_table
from smoothing.solver import AR1, LSpline, Smoother, SurfaceSmoother
from smoothing.solver.engines.dense import eigen
from smoothing.solver.engines.filter import engine as chain
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.runtime.progress import Stopped, checkpoint, counted, watching
from smoothing.solver.runtime.subprocesses import run_apart
from smoothing.solver.runtime.threads import WORTH_A_THREAD, spread

X = np.linspace(0, 1, 50)
Y = np.sin(2 * np.pi * X) + 0.1 * np.random.default_rng(0).standard_normal(50)


def unwanted_after(checkpoints):
    calls = itertools.count()
    return watching(is_unwanted=lambda: next(calls) >= checkpoints)


def test_only_the_outermost_loop_is_reported():
    heard = []
    with watching(lambda stage: heard.append(stage and str(stage))):
        pairs = [(a, b) for a in counted("Outer", "ab") for b in counted("Inner", "cd")]
    assert (len(pairs), heard) == (4, ["Outer: 0%", "Outer: 50%", None])


def test_an_interrupt_ends_the_other_threads_at_their_next_checkpoint(monkeypatch):
    monkeypatch.setenv("SMOOTHING_NUM_THREADS", "2")
    started, ended = threading.Event(), []

    def task(first):
        if first:
            started.wait(30)
            raise KeyboardInterrupt
        started.set()
        try:
            for _ in range(3000):
                threading.Event().wait(0.01)
                checkpoint()
        except Stopped:
            ended.append("stopped")

    with pytest.raises(KeyboardInterrupt):
        spread(task, [True, False], WORTH_A_THREAD)
    assert ended == ["stopped"]


def test_threads_share_their_callers_watcher(monkeypatch):
    monkeypatch.setenv("SMOOTHING_NUM_THREADS", "2")
    with pytest.raises(Stopped), unwanted_after(0):
        spread(abs, [1, 2], WORTH_A_THREAD)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(0, 25))
def test_a_stopped_smoother_later_gives_what_a_fresh_one_does(checkpoints):
    def answers(smoother):
        fits = [smoother.fit(rule) for rule in ("gcv", "loocv", "reml")]
        return [(fit.lam, fit.df, *fit.stderr(X), fit.advice()) for fit in fits]

    smoother = Smoother(X, Y)
    with pytest.raises(Stopped), unwanted_after(checkpoints):
        answers(smoother)
    assert answers(smoother) == answers(Smoother(X, Y))


def test_no_kernel_call_spans_more_than_a_block_and_blocks_change_nothing(monkeypatch):
    whole = smoothing.fit(X, Y)
    rows, run = [], chain.Filter._run
    monkeypatch.setattr(chain, "BLOCK", 7)
    monkeypatch.setattr(chain, "MERGE_BLOCK", 7)
    monkeypatch.setattr(chain.Filter, "_run", lambda *a: rows.append(a[3]) or run(*a))
    cut = smoothing.fit(X, Y)
    assert (cut.lam, cut.fitted.tolist()) == (whole.lam, whole.fitted.tolist())
    assert max(rows) == 7


def test_estimating_rho_reports_its_share():
    heard = []
    with watching(heard.append):
        Smoother(X, Y, noise=AR1())
    steps = [stage for stage in heard if stage and stage.name == "Estimating ρ"]
    assert sorted({stage.done for stage in steps}) == list(range(steps[0].total))


@pytest.mark.parametrize("n", [9, 32, 33, 64, 150])
@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_the_decomposition_in_pieces_finds_a_known_spectrum(monkeypatch, n, scale):
    monkeypatch.setattr(eigen, "IN_ONE_CALL", 8)
    monkeypatch.setattr(eigen, "VECTORS_AT_ONCE", 20)
    rotation = np.linalg.qr(np.random.default_rng(n).standard_normal((n, n)))[0]
    spectrum = np.linspace(-1, 3, n)
    values, vectors = eigen.eigh(np.tril((rotation * spectrum) @ rotation.T) * scale)
    np.testing.assert_allclose(values / scale, spectrum, atol=1e-13)
    np.testing.assert_allclose(np.abs(vectors.T @ rotation), np.eye(n), atol=1e-11)


@pytest.mark.parametrize(
    ("method", "name"), [("exact", "Reducing the matrix"), ("grid", "Solving on the grid")]
)
def test_a_surface_stops_in_the_middle_of_its_preparation(method, name):
    points, heard = np.random.default_rng(0).random((900, 2)), []
    with pytest.raises(Stopped), watching(heard.append, lambda: any(s and s.name == name for s in heard)):
        SurfaceSmoother(points, np.sin(5 * points[:, 0]), method=method)
    assert [stage.done for stage in heard if stage and stage.name == name] == [0]


@pytest.mark.parametrize("m", [1, 2, 4, 6])
@pytest.mark.parametrize("stationary", [False, True])
def test_a_penalty_far_faster_than_the_rows_is_refused_before_any_stop_is_made(monkeypatch, m, stationary):
    monkeypatch.delattr(Nodes, "with_stops")
    with pytest.raises(ValueError, match="too fast"):
        smoothing.fit(X, Y, penalty=LSpline(polypow((1 / 1.5e-6, 1), m).tolist(), stationary))


def test_a_cycle_that_the_rows_resolve_is_never_too_fast():
    nodes = Nodes.sort(np.arange(100_001.0), 100_000.0)
    assert len(nodes.in_steps(0.5 / (np.pi * 100_000), 6).x) == 700_001  # two rows a period


def test_draws_far_beyond_the_data_are_refused():
    fit = smoothing.fit(X, Y, penalty=LSpline([100, 20, 1], stationary=True))
    with pytest.raises(ValueError, match="too fast for x that spans 1e"):
        fit.draws([0.5, 1e5], 2)


def test_a_call_apart_leaves_its_work_on_disk_and_can_be_ended(tmp_path, monkeypatch):
    run_apart(os.mkdir, tmp_path / "made")
    assert (tmp_path / "made").is_dir()
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[0])
    with pytest.raises(Stopped), unwanted_after(2):
        run_apart(time.sleep, 60)
    assert children[0].returncode not in (None, 0)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_long_table_stops_between_blocks(kind):
    with pytest.raises(Stopped), unwanted_after(1):
        table_bytes(pd.DataFrame({"y": np.zeros(100_001)}), kind)


def test_a_study_of_hours_is_refused():
    with pytest.raises(ValueError, match="at most 8,000 runs"):
        next(run_study("III", 0.1, 1_000_000, n=1000))


def test_a_table_of_a_million_exact_standard_errors_is_refused():
    sites = DrawnSites(1000, 0.1, 0).load()
    fit = SurfaceSmoother(sites.points, sites.z).fit()
    with pytest.raises(ValueError, match="would take minutes"):
        grid_table(sites, fit, 1000)
