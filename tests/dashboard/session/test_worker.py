"""The worker, with a queue in place of the session's event loop."""

import queue
import threading

import pytest

from smoothing.dashboard.session.worker import Worker
from smoothing.errors import InputError

PATIENCE = 30


class Owner:
    def __init__(self):
        self.posted = queue.Queue()
        self.results, self.errors, self.busy = [], [], []
        self.worker = Worker(
            self.posted.put, lambda *result: self.results.append(result), self.errors.append, self.busy.append
        )

    def run_until(self, done):
        while not done():
            self.posted.get(timeout=PATIENCE)()

    def block(self, *results):
        """Submit a job that yields `results` once the returned event is set."""
        started, gate = threading.Event(), threading.Event()

        def job():
            self.thread = threading.current_thread()
            started.set()
            gate.wait(PATIENCE)
            yield from results

        self.worker.submit(job)
        assert started.wait(PATIENCE)
        return gate


@pytest.fixture
def owner():
    return Owner()


def test_the_latest_job_wins_and_an_overtaken_one_stops_at_its_next_result(owner):
    gate = owner.block("early", "late")
    for value in range(50):
        owner.worker.submit(lambda value=value: [value])
    gate.set()
    owner.run_until(lambda: len(owner.results) == 2)
    assert owner.results == [("early", False), (49, True)]


def test_slow_work_is_announced_while_it_runs_and_withdrawn_after(owner):
    gate = owner.block("done")
    owner.run_until(lambda: owner.busy)
    assert (owner.busy, owner.results) == ([True], [])
    gate.set()
    owner.run_until(lambda: len(owner.busy) == 2)
    assert (owner.busy, owner.results) == ([True, False], [("done", True)])


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (InputError("Too few."), "Too few."),
        (ValueError("empty"), "Smoothing Lab met an internal error (ValueError: empty, in worker.py"),
    ],
)
def test_a_failure_is_a_message_and_the_worker_goes_on(owner, error, message):
    def fail():
        raise error

    owner.worker.submit(fail)
    owner.run_until(lambda: owner.errors)
    owner.worker.submit(lambda: ["next"])
    owner.run_until(lambda: owner.results)
    assert len(owner.errors) == 1 and owner.errors[0].startswith(message)
    assert owner.results == [("next", True)]


def test_a_closed_worker_reports_nothing_and_its_thread_ends(owner):
    gate = owner.block("unwanted")
    owner.worker.close()
    gate.set()
    owner.thread.join(PATIENCE)
    while not owner.posted.empty():
        owner.posted.get()()
    assert not owner.thread.is_alive()
    assert owner.results == []
