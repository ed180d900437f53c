"""Each fault that `patches.py` works round, shown with and without the patch.

A failure of a `stock` case means that the library is mended, and that the patch can go.
"""

import asyncio
import gc
from contextlib import nullcontext, suppress
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.server.connection import ServerConnection
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.ws import WSHandler
from panel.io import document
from panel.io.server import async_execute
from panel.reactive import Reactive
from tornado.websocket import WebSocketClosedError

from smoothing.dashboard import patches

# Read as the tests are collected, before any of them has made a page.
STOCK_WRITE, STOCK_CHANGE = document.dispatch_tornado, Reactive._server_change
STOCK_LOCK = getattr(Reactive._event_coroutine, "lock", False)


@pytest.fixture(params=["stock", "patched"])
def stock(request, monkeypatch):
    patches.apply()
    if request.param == "stock":
        monkeypatch.setattr(document, "dispatch_tornado", STOCK_WRITE)
        monkeypatch.setattr(Reactive, "_server_change", STOCK_CHANGE)
        monkeypatch.setattr(ServerConnection, "send_ping", patches._SEND_PING)
        monkeypatch.setattr(Reactive._event_coroutine, "lock", STOCK_LOCK)
    return request.param == "stock"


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


def test_panel_logs_a_socket_that_closes_between_two_frames(stock):
    logged, socket = [], ClosingSocket()

    async def send():
        asyncio.get_running_loop().set_exception_handler(lambda _, context: logged.append(context))
        connection = SimpleNamespace(_socket=SimpleNamespace(ws_connection=socket, set_nodelay=bool))
        texts = dict.fromkeys(("header_json", "metadata_json", "content_json"), "{}")
        message = SimpleNamespace(header={}, content={}, _buffers=[], **texts)
        with suppress(WebSocketClosedError):
            await asyncio.gather(*document.dispatch_tornado(connection, msg=message))
        for _ in range(5):
            await asyncio.sleep(0)
        gc.collect()

    asyncio.run(send())
    assert socket.closed
    assert [type(context["exception"]) for context in logged] == [WebSocketClosedError] * stock


def test_panel_lets_a_change_overtake_an_earlier_click(stock, monkeypatch):
    field, button, seen, later = pn.widgets.TextInput(), pn.widgets.Button(), [], []
    button.on_click(lambda _: seen.append(field.value))
    doc = Document()
    doc._session_context = Mock
    doc.add_timeout_callback = lambda callback, _: later.append(callback)
    monkeypatch.setattr(type(pn.state), "execute", lambda _, callback, schedule=None: later.append(callback))
    monkeypatch.setattr(type(pn.state), "_unblocked", lambda *_, **__: True)

    async def arrive_together():
        field._server_change(doc, "ref", None, "value", "", "before")
        button._server_event(doc, SimpleNamespace(event_name="button_click"))
        field._server_change(doc, "ref", None, "value", "before", "after")
        for callback in later:
            await callback()

    asyncio.run(arrive_together())
    assert field.value == "after"
    assert seen == ["after" if stock else "before"]


def test_panel_runs_a_click_that_is_put_off_without_the_documents_lock(stock, monkeypatch):
    scheduled = []
    doc = Mock(add_next_tick_callback=scheduled.append)
    monkeypatch.setattr(type(pn.state), "curdoc", doc)
    async_execute(partial(pn.widgets.Button()._event_coroutine, doc, None))
    assert hasattr(scheduled[0], "nolock") == stock


def test_bokeh_fails_to_close_a_socket_that_a_ping_has_found_lost(stock):
    session, socket = Mock(), Mock(ping=Mock(side_effect=WebSocketClosedError))
    socket.connection = connection = ServerConnection(None, socket, None, session)
    socket.application = server = Mock(_clients={connection}, client_lost=ServerConnection.detach_session)
    BokehTornado._keep_alive(server)
    with pytest.raises(AssertionError) if stock else nullcontext():
        assert connection.session is session  # as each message that is still queued needs
        WSHandler.on_close(socket)
    session.unsubscribe.assert_called_once_with(connection)
