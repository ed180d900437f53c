import asyncio
import gc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import panel as pn
from bokeh.document import Document
from panel.io import document
from panel.io.server import async_execute
from tornado.websocket import WebSocketClosedError

from smoothing.dashboard import patches
from smoothing.dashboard.page import _post_to


class ClosingSocket:
    """Acts as Tornado's does when a write finds that the other end has gone."""

    closed = False

    def is_closing(self):
        return self.closed

    def write_message(self, frame, binary):
        async def fail():
            raise WebSocketClosedError

        self.closed = True
        return asyncio.ensure_future(fail())


def test_a_socket_that_closes_between_two_frames_leaves_nothing_to_log():
    logged = []

    async def send():
        asyncio.get_running_loop().set_exception_handler(lambda _, context: logged.append(context))
        connection = SimpleNamespace(_socket=SimpleNamespace(ws_connection=ClosingSocket(), set_nodelay=bool))
        message = SimpleNamespace(header={}, metadata_json="{}", content={}, buffers=[])
        writes = document.dispatch_tornado(connection, msg=message)
        assert len(writes) == 1
        await asyncio.wait(writes)
        del writes
        gc.collect()

    patches.apply()
    asyncio.run(send())
    assert logged == []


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


def test_a_click_that_is_put_off_still_holds_the_documents_lock(monkeypatch):
    patches.apply()
    scheduled = []
    doc = Mock(add_next_tick_callback=scheduled.append)
    monkeypatch.setattr(type(pn.state), "curdoc", doc)
    async_execute(partial(pn.widgets.Button()._event_coroutine, doc, None))
    assert not hasattr(scheduled[0], "nolock")
