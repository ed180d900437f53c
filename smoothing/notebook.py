"""The dashboard inside a notebook, on a DataFrame."""

import atexit
import socket
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smoothing.dashboard.session.opening import validated
from smoothing.dashboard.session.saved_work import Work, write_work
from smoothing.dashboard.session.settings import FILE
from smoothing.data.uploads import ReadingOptions, Upload
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import whole_number
from smoothing.solver.runtime.subprocesses import python_command

HOST = "127.0.0.1"
PATIENCE_SECONDS = 120
_SERVE = """
from smoothing.cli import main
from smoothing.dashboard.parent_watch import STDIN, end_with_parent

end_with_parent(STDIN)
raise SystemExit(main())
"""


class Dashboard:
    """A server on this machine alone. A notebook shows its page, and `url` opens it anywhere else.

    It has a process of its own, so that a busy cell does not stall it, nor it a cell.
    """

    def __init__(self, work: Work, height: int) -> None:
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        self.url, self._height = f"http://{HOST}:{port}/", height
        self._folder = tempfile.TemporaryDirectory()
        saved, log = Path(self._folder.name, "work.json"), Path(self._folder.name, "log")
        saved.write_bytes(write_work(work))
        command = [*python_command(_SERVE), "serve", str(saved), "--port", str(port)]
        with log.open("wb") as output:
            self._server = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                # To interrupt a cell, Jupyter signals the kernel's whole process group.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        atexit.register(self.close)
        try:
            self._wait_for_start(log)
        except BaseException:  # an interrupt too, which would leave a server that nobody can close
            self.close()
            raise
        saved.unlink()

    def _wait_for_start(self, log: Path) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.url not in (said := log.read_text(errors="replace")):
            if self._server.poll() is not None or time.monotonic() > deadline:
                raise OSError(f"The dashboard did not start. {said}")
            time.sleep(0.05)

    def close(self) -> None:
        """Stop the server. It also stops when Python ends.

        Examples
        --------
        >>> import pandas as pd
        >>> smoothing.explore(pd.Series([1, 4, 2, 5, 3], name="level")).close()
        """
        with self._server:  # closes the pipe, and waits
            self._server.terminate()
        self._folder.cleanup()
        atexit.unregister(self.close)

    def _repr_html_(self) -> str:
        return (
            f'<iframe src="{self.url}" title="Smoothing Lab" allow="clipboard-write" '
            f'style="width: 100%; height: {self._height}px; border: 0"></iframe>'
        )

    def __repr__(self) -> str:
        return f"Dashboard({self.url})"


def _as_upload(frame: pd.DataFrame) -> Upload:
    """The frame as if it had come in a file, so that saved work holds it. Floats and durations are kept."""
    has_own_index = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    frame = frame.reset_index(allow_duplicates=True) if has_own_index else frame
    frame = frame.dropna(how="all").infer_objects()  # as the reader would, so that the rows match
    written, typed = frame.copy(), {}
    for position, (name, column) in enumerate(frame.items()):
        if column.dtype.kind == "m":
            values = column.to_numpy("m8[ns]" if "[ns]" in str(column.dtype) else "m8[us]")
            written.isetitem(position, values / np.timedelta64(1, "s"))  # a file has no durations
            typed[str(name).strip()] = values
        elif column.dtype == float:
            typed[str(name).strip()] = column.to_numpy()
    options = ReadingOptions(separator=",", decimal=".", header_row=1, series_in="columns")
    upload = Upload.read("DataFrame", written.to_csv(index=False).encode(), options)
    exact = upload.frame.copy()
    for name, values in typed.items():
        if name in exact and len(exact) == len(frame):
            exact[name] = values
    return replace(upload, table=replace(upload.table, frame=exact))


def explore(data: Any, x: str | None = None, y: str | None = None, *, height: int = 800) -> Dashboard:
    """Show the dashboard on your data, in a notebook or a browser.

    Parameters
    ----------
    data : DataFrame or Series
        The table to explore.
    x : str, optional
        The name of a column or of the index. By default it is guessed.
    y : str, optional
        Likewise, the column to smooth.
    height : int
        The height of the page in a notebook, in pixels.

    Returns
    -------
    Dashboard
        As a cell's last value it shows the page. It serves until `close()`, or until Python ends.

    Examples
    --------
    >>> import pandas as pd
    >>> dashboard = smoothing.explore(pd.Series([1, 4, 2, 5, 3], name="level"))
    >>> dashboard.close()
    """
    if not isinstance(data, pd.DataFrame | pd.Series):
        raise InputError(f"data must be a pandas DataFrame or Series, got {type(data).__name__}")
    height, upload = whole_number("height", height, 100), _as_upload(pd.DataFrame(data))
    guessed_x, guessed_y = upload.table.guess_axes()
    x_column = guessed_y if y is not None and guessed_x == y else guessed_x
    x_column = x_column if x is None else str(x)
    y_column = str(y) if y is not None else guessed_x if guessed_y == x_column else guessed_y
    work = Work(upload, {"source": FILE, "x_column": x_column, "y_column": y_column})
    return Dashboard(validated(work), height)
