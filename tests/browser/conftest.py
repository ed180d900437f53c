"""Serves `app.py` on loopback and drives it in headless Chromium.

Every test fails on a console error, a request that leaves the host, or a traceback on the server.
"""

import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
HOST = "127.0.0.1"
PATIENCE = 180  # seconds: an order's first use compiles the solver
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")  # the lightest first
# A page lives for seconds, too short to repay an optimising compiler, a GPU or frequent collections.
SHORT_LIVED = ["--disable-gpu", "--js-flags=--max-opt=1 --min-semi-space-size=64 --single-threaded-gc"]


class Visitor:
    """One open page, in the terms of someone who uses it."""

    def __init__(self, page):
        self.page = page
        self.status = page.get_by_role("status", name="Status")
        self.notice = page.get_by_role("alert")
        self.advice = page.get_by_role("log", name="Advice")
        self.caption = page.get_by_role("status", name="Caption")
        self.readout = page.get_by_role("group", name="Readout")

    def slider(self, name):
        return self.page.get_by_role("slider", name=name)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def type(self, field, text):
        box = self.page.get_by_role("textbox", name=field)
        box.fill(text)
        box.press("Enter")

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def menu(self, name):
        return self.page.get_by_role("combobox", name=name)

    def choose(self, menu, option):
        self.menu(menu).select_option(option)

    def upload(self, name, text):
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        self.page.locator("input[type=file]").set_input_files(file)

    def download(self, button):
        """Press a button, and return the name and bytes of the file that it gives."""
        with self.page.expect_download() as started:
            self.button(button).click()
        return started.value.suggested_filename, started.value.path().read_bytes()

    def copy_link(self):
        self.button("Copy link").click()
        expect(self.button("Copied")).to_be_visible()
        return self.page.evaluate("navigator.clipboard.readText()")

    def model(self, name, expression):
        """Evaluate `expression` on the Bokeh model `name`, which it knows as `model`."""
        return self.page.evaluate(_on_model(expression), name)

    def wait_for(self, name, condition):
        self.page.wait_for_function(_on_model(condition), arg=name)

    def wait_for_fitted(self, condition):
        """Wait for the points to meet `condition`, and for their curve, which may come after them."""
        self.wait_for("points", f"({condition}) && model.document.get_model_by_name('fit').get_length() > 0")

    def drawn(self, source, column="y"):
        return np.array(self.model(source, f"Array.from(model.data.{column})"))

    def frame(self, plot):
        """Where a plot's frame lies in the window: left, top, width and height."""
        return self.model(
            plot,
            """{ const view = Bokeh.index.find_one(model), box = view.el.getBoundingClientRect()
                 const {left, top, width, height} = view.frame.bbox
                 return [box.left + left, box.top + top, width, height] }""",
        )

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=12)
        self.page.mouse.up()


def _on_model(expression):
    return f"name => (model => {expression})(Bokeh.documents[0].get_model_by_name(name))"


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log"


@contextmanager
def serving(arguments, log_path, ready):
    """Run `python -m` with `arguments(port)` until the block ends, and give its address."""
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", *arguments(port), "--address", HOST, "--port", str(port)]
    with log_path.open("w") as log, subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while ready not in log_path.read_text():
                assert server.poll() is None and time.monotonic() < deadline, log_path.read_text()
                time.sleep(0.1)
            yield f"{HOST}:{port}"
        finally:
            server.kill()


@pytest.fixture(scope="session")
def address(server_log):
    def arguments(port):
        return ["panel", "serve", "app.py", "--allow-websocket-origin", f"{HOST}:{port}"]

    with serving(arguments, server_log, "app running at") as address:
        yield address


@pytest.fixture
def serve_file(tmp_path):
    """Start `smoothing serve FILE`, and return its address. List it before `visit`, which reads its log."""
    log = tmp_path / "serve.log"
    with ExitStack() as stack:
        yield lambda file: stack.enter_context(
            serving(lambda _: ["smoothing", "serve", str(file)], log, "Smoothing Lab is at")
        )


@pytest.fixture(scope="package")  # Playwright holds the thread's event loop, which other tests need
def chromium():
    on_path = next(filter(None, map(shutil.which, BROWSERS)), None)
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=on_path, args=SHORT_LIVED)


@pytest.fixture
def visit(chromium, address, server_log, tmp_path):
    """Open the page as a new visitor, and wait for the first fit."""
    contexts, faults, hosts = [], [], set()
    logged = len(server_log.read_text())

    def check_host(request):
        url = urlsplit(request.url)
        if url.scheme not in ("data", "blob") and url.netloc not in hosts:
            faults.append(f"Left the host: {request.url}")

    def open_page(query="", width=1440, height=900, at=f"{address}/app"):
        hosts.add(at.partition("/")[0])
        clipboard = ["clipboard-read", "clipboard-write"]
        contexts.append(
            chromium.new_context(viewport={"width": width, "height": height}, permissions=clipboard)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", check_host)
        page.on("websocket", check_host)
        page.goto(f"http://{at}{query}")
        visitor = Visitor(page)
        if "lesson=" in query:
            expect(visitor.caption).to_contain_text(re.compile(r"\d"))
            return visitor
        expect(visitor.readout).to_contain_text("df")
        curve = "surface gcv" if "section=surface" in query else "criteria"
        visitor.wait_for(curve, "model.get_length() > 0 && Bokeh.documents[0].is_idle")
        page.get_by_role(
            "heading", name=re.compile("Residuals|Measure")
        ).first.hover()  # waits until the loading screen has gone
        return visitor

    yield open_page
    log = server_log.read_text()[logged:] + "".join(path.read_text() for path in tmp_path.glob("serve.log"))
    for context in contexts:
        context.close()
    assert faults == []
    assert "Traceback" not in log, log


@pytest.fixture
def visitor(visit):
    return visit()
