"""A button that takes a file, in chunks, and hands over its bytes as they are."""

from collections.abc import Callable

import panel_material_ui as pmui

# A chunk grows on its way through the websocket, whose messages may not pass 20 MiB.
CHUNK_BYTES = 2**20


def file_picker(on_file: Callable[[str, bytes], object], **params: object) -> pmui.FileInput:
    picker = pmui.FileInput(chunk_size=CHUNK_BYTES, **params)
    clearing = False

    def receive(_: object) -> None:
        nonlocal clearing
        if clearing:
            clearing = False
            return
        # An empty file has no chunks, so it arrives as None, with no name and no change of value.
        on_file(picker.filename or "that file", picker.value or b"")
        clearing = True
        picker.clear()  # frees the bytes

    picker.param.watch(receive, "value", onlychanged=False)
    return picker
