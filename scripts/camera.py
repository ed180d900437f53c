"""The real page in headless Chromium, for the scripts that picture it. Needs the `benchmark` extra."""

import io
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, Page, sync_playwright

ROOT = Path(__file__).parent.parent
ASSETS = ROOT / "assets"
sys.path.insert(0, str(ROOT / "benchmarks"))

from serving import LAB, serving  # noqa: E402

VIEW = {"width": 1280, "height": 800}
PATIENCE_MS = 120_000  # a model's first use compiles it
GLANCE_MS, STILL_GLANCES, MOST_GLANCES = 400, 3, 150


class Camera:
    def __init__(self, page: Page, address: str) -> None:
        self.page, self._address = page, address

    def open(self, query: str = "") -> None:
        self.page.goto(f"http://{self._address}/{query}")
        self.page.locator("canvas").first.wait_for()
        self.page.get_by_role("button", name="Copy link").hover()  # waits out the loading screen

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name).first

    def press(self, name: str) -> None:
        self.button(name).click()

    def tab(self, name: str) -> None:
        self.page.get_by_role("tab", name=name).click()

    def type(self, field: str, text: str) -> None:
        box = self.page.get_by_role("textbox", name=field, exact=True).last
        box.fill(text)
        box.press("Enter")

    def choose(self, menu: str, label: str) -> None:
        self.page.get_by_role("combobox", name=menu).last.select_option(label=label)

    def upload(self, name: str, content: bytes) -> None:
        file = {"name": name, "mimeType": "text/plain", "buffer": content}
        self.page.locator("input[type=file]").first.set_input_files(file)
        self.page.get_by_role("status", name="Status").get_by_text(name).first.wait_for()

    def wait_for(self, text: str) -> None:
        self.page.get_by_text(text).locator("visible=true").first.wait_for()

    def enlarge_figure(self) -> Locator:
        self.press("Export")
        self.press("Enlarge")
        dialog = self.page.get_by_role("dialog", name="Figure")
        dialog.wait_for()
        return dialog

    def wait_for_preview(self) -> None:
        self.still()  # until the server has heard of the last change
        self.page.get_by_role("dialog").locator('[aria-busy="false"]').wait_for()

    def shot(self) -> Image.Image:
        return Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")

    def still(self) -> Image.Image:
        """The page, once it has stopped changing."""
        last, unchanged = None, 0
        for _ in range(MOST_GLANCES):
            self.page.wait_for_timeout(GLANCE_MS)
            now = self.shot()
            last, unchanged = now, unchanged + 1 if now == last else 0
            if unchanged == STILL_GLANCES:
                return now
        raise TimeoutError("The page never came to rest.")

    def look_away(self) -> None:
        """Leave no tooltip or focus ring in the picture."""
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur()")


@contextmanager
def camera() -> Iterator[Camera]:
    with serving(*LAB) as server, sync_playwright() as playwright:
        browser = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=browser).new_page(viewport=VIEW)
        page.set_default_timeout(PATIENCE_MS)
        yield Camera(page, server.address)
