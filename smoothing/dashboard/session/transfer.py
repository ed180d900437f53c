"""A file on its way in, chunk by chunk. The server asks for each chunk, so it can stop at any time."""

from smoothing.data.reading import limits
from smoothing.errors import InputError

# A chunk grows on its way through the websocket, whose messages may not pass 20 MiB.
CHUNK_BYTES = 2**20


class Transfer:
    """Raises ValueError for a file over the limit before any of it is sent, and never holds more."""

    def __init__(self, size: int) -> None:
        limits.enforce(size, limits.MAX_BYTES, "bytes")
        self._size = size
        self._chunks: list[bytes] = []
        self._received = 0

    @property
    def wanted(self) -> tuple[int, int] | None:
        """The next range of bytes, or None once the file is whole."""
        if self._received >= self._size:
            return None
        return self._received, min(self._received + CHUNK_BYTES, self._size)

    def add(self, chunk: bytes) -> None:
        if self.wanted != (self._received, self._received + len(chunk)):
            raise InputError("The file changed while it was being sent. Try again.")
        self._chunks.append(chunk)
        self._received += len(chunk)

    def content(self) -> bytes:
        return b"".join(self._chunks)
