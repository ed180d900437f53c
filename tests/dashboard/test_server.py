"""What `serve` refuses before it serves. tests/browser/test_sharing.py visits a running one."""

import socket

import pytest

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
