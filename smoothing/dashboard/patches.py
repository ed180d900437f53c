"""Works round faults of Panel and Bokeh. `create_page` applies it, however the page is served.

Each fault has a test in a `test_library_faults.py` that fails once the library is mended: then delete both
the test and the patch.
"""

import json
import warnings
from asyncio import Future
from contextlib import suppress
from typing import Any

from bokeh.core.serialization import Buffer
from bokeh.server.connection import ServerConnection
from bokeh.settings import settings
from bokeh.util.warnings import BokehUserWarning
from panel.io import document
from panel.io.state import set_curdoc
from panel.reactive import Reactive
from tornado.websocket import WebSocketClosedError, WebSocketHandler

_SEND_PING = ServerConnection.send_ping


def apply() -> None:
    """Calling it again does no harm."""
    document.dispatch_tornado = _write_frames  # type: ignore[assignment]
    Reactive._server_change = _change_at_once  # type: ignore[method-assign, assignment]
    ServerConnection.send_ping = _ping  # type: ignore[method-assign, assignment]
    # Fault: a click on a page that is still loading is put off, and Panel then runs it without the document's
    # lock, under which alone a plot may change.
    Reactive._event_coroutine.lock = True  # type: ignore[attr-defined]
    # Fault: BokehJS takes models that came in a patch for its own new ones until it next speaks. So the first
    # click in a section just opened sends its model back in full, and the server rightly keeps its own.
    warnings.filterwarnings("ignore", "reference already known", BokehUserWarning)
    # Two of Bokeh's own settings.
    settings.compression_level = 0  # floats hardly compress
    settings.perform_document_validation = False  # it warns of each closed section's empty column


def _write_frames(connection: Any, events: Any = None, msg: Any = None) -> list[Future[None]]:
    """Lets a visitor leave in the middle of a message.

    Fault: Panel writes a message as several frames. If the socket closes between two of them, the next write
    raises, and nobody awaits the earlier ones, whose failure asyncio then logs with a traceback.
    """
    if msg is None and not events:
        return []
    message = connection.protocol.create("PATCH-DOC", events) if msg is None else msg
    # The arrays go inside the content: two more frames for each would cost both ends more than base64 does.
    header = {name: value for name, value in message.header.items() if name != "num_buffers"}
    content = json.dumps(message.content, allow_nan=False, separators=(",", ":"), default=Buffer.to_base64)
    frames = [json.dumps(header), message.metadata_json, content]
    writes = []
    with suppress(WebSocketClosedError):
        if connection._socket.ws_connection is not None:
            # Or the last frames would wait up to 40 ms for the browser to acknowledge the first.
            connection._socket.set_nodelay(True)
        for frame in frames:
            write = WebSocketHandler.write_message(connection._socket, frame)
            # Panel reports a failure when it awaits the write, unless the session has ended by then.
            write.add_done_callback(lambda done: done.cancelled() or done.exception())
            writes.append(write)
    return writes


def _ping(connection: Any) -> None:
    """Lets a visitor leave just before a keep-alive ping.

    Fault: a failed ping detaches the session at once. The messages that are still queued, and the socket's
    own `on_close`, then fail for want of it. That handler comes in any case, and detaches it.
    """
    with suppress(WebSocketClosedError):
        _SEND_PING(connection)


def _change_at_once(
    component: Reactive, doc: Any, ref: str, subpath: str | None, attr: str, old: Any, new: Any
) -> None:
    """Keeps input in order.

    Fault: Panel holds a change for 50 ms, and lets later ones join it, ahead of a click that came between.
    This is its route in a notebook: each change is acted on as it arrives, and answered in one message.
    """
    with set_curdoc(doc):
        component._comm_change(doc, ref, None, subpath, attr, old, new)
