"""Lets a visitor leave in the middle of a message.

Panel writes a message as several frames. If the socket closes between two of them, the next write
raises, and nobody awaits the earlier ones, whose failure asyncio then logs with a traceback.
"""

import json
from asyncio import Future
from contextlib import suppress
from typing import Any

from panel.io import document
from tornado.websocket import WebSocketClosedError, WebSocketHandler


def write_frames(connection: Any, events: Any = None, msg: Any = None) -> list[Future[None]]:
    """Stands in for Panel's `dispatch_tornado`, and stops at a closed socket."""
    if msg is None and not events:
        return []
    message = connection.protocol.create("PATCH-DOC", events) if msg is None else msg
    frames = [message.header_json, message.metadata_json, message.content_json]
    for buffer in message.buffers:
        frames += [json.dumps(buffer.ref), buffer.to_bytes()]
    writes = []
    with suppress(WebSocketClosedError):
        for frame in frames:
            write = WebSocketHandler.write_message(
                connection._socket, frame, binary=not isinstance(frame, str)
            )
            # Panel reports a failure when it awaits the write, unless the session has ended by then.
            write.add_done_callback(lambda done: done.cancelled() or done.exception())
            writes.append(write)
    return writes


def allow_departures() -> None:
    document.dispatch_tornado = write_frames  # type: ignore[assignment]
