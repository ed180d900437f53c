import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

from bokeh.document import Document

from smoothing.dashboard.page import _post_to
from smoothing.dashboard.session.worker import Worker
from smoothing.solver.runtime.progress import Stopped, checkpoint


def post_from_a_thread(doc):
    """The calls that the event loop is left to make."""
    queued = []
    post = _post_to(doc, SimpleNamespace(add_callback=lambda *call: queued.append(partial(*call))))
    with ThreadPoolExecutor() as threads:
        threads.submit(post, print).result()
    return queued


def test_only_the_event_loop_hands_a_result_to_the_document():
    doc = Mock()
    (call,) = post_from_a_thread(doc)
    assert doc.mock_calls == []
    call()
    doc.add_next_tick_callback.assert_called_once()


def test_work_that_ends_after_its_session_is_dropped():
    doc = Document()
    doc._session_context = Mock
    (call,) = post_from_a_thread(doc)
    doc.on_change_dispatch_to(session := object())
    doc.destroy(session)
    doc.add_next_tick_callback = Mock()
    call()
    doc.add_next_tick_callback.assert_not_called()


def test_a_stopped_job_cannot_stop_the_drawing_of_its_result():
    async def visit():
        loop = asyncio.get_running_loop()
        outcome = loop.create_future()

        def draw(result, _latest):
            worker.stop()
            try:
                checkpoint()
            except Stopped:
                result = "stopped"
            outcome.set_result(result)

        worker = Worker(loop.call_soon_threadsafe, draw, outcome.set_result)
        worker.submit(lambda: ["drawn"])
        return await outcome

    assert asyncio.run(visit()) == "drawn"
