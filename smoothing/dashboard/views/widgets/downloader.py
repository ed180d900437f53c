"""Hands files to the browser, in chunks."""

from itertools import count
from typing import Any

from panel.custom import JSComponent

CHUNK_BYTES = 2**22


class Downloader(JSComponent):
    """Shows nothing. The browser asks for each chunk in turn, so a large file never holds up a drag.

    Panel's own download button sends one data URL, and then keeps it for the rest of the session.
    """

    _esm = """
    export function render({model}) {
      const arriving = new Map()
      model.on("msg:custom", ({id, name, chunk, next}) => {
        if (!arriving.has(id)) arriving.set(id, [])
        arriving.get(id).push(new Blob([chunk]))
        if (next != null) return model.send_msg({id, start: next})
        const link = document.createElement("a")
        link.href = URL.createObjectURL(new Blob(arriving.get(id), {type: "application/octet-stream"}))
        link.download = name
        link.click()
        arriving.delete(id)
        setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
      })
    }
    """

    def __init__(self) -> None:
        super().__init__(margin=0, width=0, height=0)
        self._files: dict[int, tuple[str, bytes]] = {}
        self._ids = count()

    def send(self, name: str, content: bytes) -> None:
        file = next(self._ids)
        self._files[file] = name, content
        self._send_chunk(file, 0)

    def _handle_msg(self, data: Any) -> None:
        if data["id"] in self._files:
            self._send_chunk(data["id"], data["start"])

    def _send_chunk(self, file: int, start: int) -> None:
        name, content = self._files[file]
        end = start + CHUNK_BYTES
        more = end < len(content)
        if not more:
            del self._files[file]
        self._send_msg({"id": file, "name": name, "chunk": content[start:end], "next": end if more else None})
