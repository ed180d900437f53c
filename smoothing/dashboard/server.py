"""`smoothing serve`: the page on a server of its own, with a file already loaded."""

import errno
import os
import webbrowser
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from panel.io.server import get_server
from tornado.process import task_id

from smoothing.dashboard.memory import share_one_heap
from smoothing.dashboard.page import create_page
from smoothing.dashboard.parent_watch import forking_workers
from smoothing.dashboard.session.starting import open_file
from smoothing.dashboard.warming import warm_up
from smoothing.errors import InputError

_LOCAL_NAMES = ("localhost", "127.0.0.1")
_EVERY_INTERFACE = ("", "0.0.0.0", "::")


def _bokeh_origins(origin: str) -> list[str]:
    """A browser leaves HTTPS's port 443 out of its origin, and Bokeh then looks for the bare host."""
    name = origin.lower().rpartition("://")[2].partition("/")[0]
    return [name, name.removesuffix(":443")]


def serve(
    file: Path | None = None,
    *,
    address: str = "127.0.0.1",
    port: int = 5006,
    show: bool = False,
    allowed_origins: Iterable[str] = (),
    num_procs: int = 1,
) -> None:
    """Serve the page until interrupted. Every visitor starts with `file`, a table or saved work.

    allowed_origins: further names, as host, host:port or a URL, under which visitors reach the server.
    num_procs: how many processes share the visitors; 0 is one for each core.

    Raises ValueError if the file or an option cannot be used, and OSError if the port cannot.
    """
    if not 1 <= port <= 65_535:
        raise InputError(f"port: expected a number from 1 to 65535, got {port}.")
    if num_procs < 0 or (num_procs != 1 and not hasattr(os, "fork")):
        raise InputError(f"num_procs: this system cannot run {num_procs} server processes.")
    work = None if file is None else open_file(Path(file))
    host = "localhost" if address in _EVERY_INTERFACE or ":" in address else address
    origins = [f"{name}:{port}" for name in {host, *_LOCAL_NAMES}]
    origins += [entry for origin in allowed_origins for entry in _bokeh_origins(origin)]
    try:
        with nullcontext() if num_procs == 1 else forking_workers():
            server = get_server(
                # `panel serve app.py` serves /app, and a link made there must open here too.
                {"/": lambda: create_page(work), "/app": lambda: create_page(work)},
                address=address,
                port=port,
                websocket_origin=origins,
                num_procs=num_procs,
                title="Smoothing Lab",
            )
    except OSError as error:
        cause = "it is in use, so choose another" if error.errno == errno.EADDRINUSE else error.strerror
        raise OSError(f"Cannot listen on port {port} of {address}: {cause}.") from error
    server.start()
    share_one_heap()
    warm_up()  # after the fork
    if not task_id():  # of several processes, only the first speaks
        print(f"Smoothing Lab is at http://{host}:{port}/ (Ctrl+C stops it)", flush=True)
        if show:
            server.io_loop.add_callback(webbrowser.open, f"http://{host}:{port}/")
    server.io_loop.start()
