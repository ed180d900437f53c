"""A notebook's dashboard outlives an interrupt, but not its kernel."""

import os
import signal
import socket
import subprocess
import sys
import time
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from smoothing.dashboard import parent_watch

KERNEL = """
import signal, time, pandas, smoothing
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
dashboard = smoothing.explore(pandas.Series([1.0, 4, 2] * 5, name="y"))
try:
    print(dashboard.url, flush=True)
    time.sleep(600)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    time.sleep(600)
"""


@pytest.mark.skipif(not hasattr(os, "killpg"), reason="signals a process group, as Jupyter does")
def test_a_dashboard_outlives_an_interrupt_and_ends_with_its_kernel(tmp_path):
    options = {"stdout": subprocess.PIPE, "text": True, "env": os.environ | {"TMPDIR": str(tmp_path)}}
    with subprocess.Popen([sys.executable, "-c", KERNEL], start_new_session=True, **options) as kernel:
        try:
            url = kernel.stdout.readline().strip()
            os.killpg(kernel.pid, signal.SIGINT)
            assert kernel.stdout.readline() == "interrupted\n"
            with build_opener(ProxyHandler({})).open(url, timeout=180) as page:
                assert b"Smoothing Lab" in page.read()
        finally:
            kernel.kill()
    with pytest.raises(ConnectionError):
        for _ in range(300):
            socket.create_connection(("127.0.0.1", urlsplit(url).port)).close()
            time.sleep(0.1)


def test_an_open_pipe_is_looked_at_without_waiting():
    theirs, ours = os.pipe()
    assert not parent_watch._is_closed(theirs)
    os.close(ours)
    assert parent_watch._is_closed(theirs)
    os.close(theirs)


def test_on_windows_the_pipe_is_peeked_at_and_never_read(monkeypatch):
    open_handles = {107}

    def peek(handle):
        if handle not in open_handles:
            raise BrokenPipeError

    monkeypatch.setattr(parent_watch, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(PeekNamedPipe=peek))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=lambda pipe: pipe + 100))
    assert (parent_watch._is_closed(7), parent_watch._is_closed(8)) == (False, True)
