"""Servers of several processes, started as docs/serving.md says but on loopback."""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="several processes need fork")

ROOT = Path(__file__).parents[2]
HOST = "127.0.0.1"
PASSWORD = "a long phrase"
PLACES = ["", "", "?section=surface", "?section=learn"]


def documented(command, port, processes):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "serving.md").read_text("utf-8"), re.DOTALL)
    line = next(block[block.index(command) :] for block in blocks if command in block)
    for written, here in {
        "\\\n": "",
        "--address 0.0.0.0": f"--address {HOST}",
        "lab.example.org:5006": f"{HOST}:{port}",
        "credentials.json": shlex.quote(PASSWORD),
        "$(panel secret)": "s" * 44,
    }.items():
        line = line.replace(written, here)
    return [sys.executable, "-m", *shlex.split(line), "--port", str(port), "--num-procs", str(processes)]


@contextmanager
def running(command, processes, log):
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    with log.open("w") as output:
        options = {"cwd": ROOT, "stdout": output, "stderr": output, "start_new_session": True}
        server = subprocess.Popen(documented(command, port, processes), **options)
    try:
        wait_until(lambda: re.search("app running at|Lab is at", log.read_text()) or server.poll(), 180)
        assert server.poll() is None, log.read_text()
        yield server, port
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def wait_until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)  # each look at a loading page slows it


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex((HOST, port)) == 0


def first_visit(chromium, url, cookies):
    """All that went wrong for a visitor with an empty cache. A request to another host is not sent.

    `cookies` is None where there is no log-in. The first visitor logs in and out, and fills it.
    """
    faults, own = [], urlsplit(url).netloc

    def block(route):
        faults.append(f"Left the host: {route.request.url}")
        route.abort()

    log_in = cookies == []
    with chromium.new_context() as context:
        context.add_cookies(cookies or [])
        context.route(lambda asked: urlsplit(asked).netloc != own, block)
        page = context.new_page()
        page.set_default_timeout(180_000)
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url)
        if log_in:
            page.locator("[name=username]").fill("ada")
            page.locator("[name=password]").fill(PASSWORD)
            page.locator("form button").click()
        result = page.get_by_role("group", name="Readout").or_(page.get_by_role("status", name="Caption"))
        wait_until(lambda: faults or result.filter(has_text=re.compile(r"\d")).count(), 180)
        if not faults:
            page.wait_for_function("Bokeh.documents[0].is_idle")
        if log_in and not faults:
            cookies += context.cookies()
            page.goto(f"http://{own}/logout")
            page.get_by_role("link", name="Log in again").click()
            expect(page.get_by_label("Password")).to_be_visible()
    return faults


@pytest.mark.parametrize("command", ["panel serve", "smoothing serve"])
def test_twelve_first_visits_to_four_processes_load_and_stay_on_the_host(chromium, command, tmp_path):
    with running(command, 4, tmp_path / "log") as (_, port):
        cookies = [] if command == "panel serve" else None
        for place in 3 * PLACES:
            assert first_visit(chromium, f"http://{HOST}:{port}/app{place}", cookies) == []
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.mark.parametrize(("send", "name"), [("kill", "SIGTERM"), ("kill", "SIGINT"), ("killpg", "SIGINT")])
def test_a_stopped_server_has_seen_its_workers_out(send, name, tmp_path):
    with running("smoothing serve", 2, tmp_path / "log") as (server, port):
        getattr(os, send)(server.pid, getattr(signal, name))
        assert server.wait(60) == 0
        assert not is_listening(port)
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.mark.parametrize("command", ["panel serve", "smoothing serve"])
def test_workers_end_with_a_killed_server(command, tmp_path):
    with running(command, 2, tmp_path / "log") as (server, port):
        if command == "panel serve":
            wait_until(lambda: (tmp_path / "log").read_text().count("is ready") == 2, 180)
        server.kill()
        wait_until(lambda: not is_listening(port), 60)
