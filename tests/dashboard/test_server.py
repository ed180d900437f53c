"""What `serve` refuses before it serves. tests/browser/test_sharing.py visits a running one."""

import socket
from unittest.mock import Mock

import pytest
from bokeh.server.util import check_allowlist, create_hosts_allowlist

from smoothing.dashboard import server
from smoothing.dashboard.server import serve


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"Could not open .*absent\.csv: No such file"):
        serve(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("content", "cause"),
    [("Dear all\nno numbers here\n", "number"), ('{"format": "smoothing-lab-work", "version": 99}', "newer")],
)
def test_an_unusable_file_is_refused(tmp_path, content, cause):
    (tmp_path / "given").write_text(content)
    with pytest.raises(ValueError, match=f"Could not use given: .*{cause}"):
        serve(tmp_path / "given")


def test_a_busy_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError, match="it is in use"):
        serve(port=taken.getsockname()[1])


@pytest.mark.parametrize("option", [{"port": 70_000}, {"num_procs": -1}])
def test_an_impossible_option_is_refused(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        serve(**option)


@pytest.mark.parametrize(
    ("given", "origin", "allowed"),
    [
        ("lab.example.org:443", "lab.example.org", True),  # as a browser writes it under HTTPS
        ("lab.example.org", "lab.example.org", True),
        ("https://Lab.example.org/", "lab.example.org", True),
        ("lab.example.org:8443", "lab.example.org:8443", True),
        ("lab.example.org:8443", "lab.example.org", False),
        ("lab.example.org:443", "lab.example.org:5006", False),
        ("lab.example.org:443", "other.example.org", False),
    ],
)
def test_an_allowed_origin_matches_what_a_browser_sends(given, origin, allowed, monkeypatch):
    for name in ("get_server", "warm_up", "share_one_heap"):
        monkeypatch.setattr(server, name, Mock())
    serve(allowed_origins=[given])
    origins = server.get_server.call_args.kwargs["websocket_origin"]
    assert check_allowlist(origin, create_hosts_allowlist(origins, 5006)) == allowed
