"""Buttons that take a file or pasted cells, in chunks, and hand over the bytes as they are."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from smoothing.dashboard.session.transfer import Transfer
from smoothing.dashboard.views.widgets.theme import asset
from smoothing.errors import InputError, logged


class FilePicker(JSComponent):
    """Panel's own file inputs check a size limit only in the browser, and cannot show what has arrived."""

    label = param.String("")
    description = param.String("", doc="One sentence of help.")
    paste = param.Boolean(False, doc="Whether to offer a box for pasted cells too.")

    _esm = asset("file_picker.js")

    def __init__(
        self,
        on_file: Callable[[str, bytes], object],
        on_refusal: Callable[[str], object],
        on_start: Callable[[], object] = bool,
        **params: object,
    ) -> None:
        super().__init__(stylesheets=[asset("form.css")], **params)
        self._on_file, self._on_refusal, self._on_start = on_file, on_refusal, on_start
        self._transfer: Transfer | None = None
        self._number, self._file_name = 0, ""

    def _handle_msg(self, data: dict[str, Any]) -> None:
        try:
            if "size" in data:
                self._transfer, self._number, self._file_name = None, data["number"], str(data["name"])
                self._transfer = Transfer(int(data["size"]))
                self._on_start()
            elif self._transfer is None or data["number"] != self._number:
                return  # a chunk of a file that another has replaced
            elif "chunk" in data:
                self._transfer.add(bytes(data["chunk"]))
            else:
                raise InputError(
                    "The browser could not open it. Check that it is still there, and try again."
                )
        except Exception as error:
            self._transfer = None
            self._on_refusal(f"Could not use {self._file_name}: {logged(error)}")
        transfer = self._transfer
        wanted = transfer.wanted if transfer else None
        self._send_msg({"number": self._number, "wanted": wanted})
        if transfer and not wanted:
            self._transfer = None
            self._on_file(self._file_name, transfer.content())
