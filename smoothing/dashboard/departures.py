"""Lets a visitor leave in the middle of a message.

Panel writes a message as several frames. If the socket closes between two of them, the next write
raises, and nobody awaits the earlier ones, whose failure asyncio then logs with a traceback.
"""

import json
from asyncio import Future
from contextlib import suppress
from typing import Any

from bokeh.core.serialization import Buffer
from panel.io import document
from tornado.websocket import WebSocketClosedError, WebSocketHandler


def write_frames(connection: Any, events: Any = None, msg: Any = None) -> list[Future[None]]:
    """Stands in for Panel's `dispatch_tornado`, and stops at a closed socket."""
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


def allow_departures() -> None:
    document.dispatch_tornado = write_frames  # type: ignore[assignment]
