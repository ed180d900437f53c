"""Record the README's animation from the real page: python scripts/demo.py. Needs the `benchmark` extra."""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "benchmarks"))

from serving import LAB, serving  # noqa: E402

VIEW, SIZE = {"width": 1280, "height": 760}, (960, 570)
FRAME_MS, PAUSE_MS, SETTLE_MS = 130, 1300, 450


class Film:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.frames: list[Image.Image] = []
        self.durations: list[int] = []

    def shoot(self, duration: int = FRAME_MS) -> None:
        self.page.wait_for_timeout(SETTLE_MS)
        self.frames.append(
            Image.open(io.BytesIO(self.page.screenshot())).convert("RGB").resize(SIZE, Image.LANCZOS)
        )
        self.durations.append(duration)

    def drag(self, slider: str, offsets: list[int]) -> None:
        field = self.page.get_by_role("slider", name=slider)
        # The field is the whole track of λ's slider, and only the thumb of a Material one.
        share = field.evaluate("({value, min, max}) => (value - min) / (max - min)")
        box = field.bounding_box()
        x, y = box["x"] + 6 + share * (box["width"] - 12), box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        for offset in offsets:
            self.page.mouse.move(x + offset, y)
            self.shoot()
        self.page.mouse.up()

    def save(self, path: Path) -> None:
        # One palette for all, so that what stands still costs nothing after the first frame.
        palette = self.frames[0].quantize(255, Image.Quantize.FASTOCTREE)
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.durations, loop=0)


if __name__ == "__main__":
    with serving(*LAB) as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(viewport=VIEW)
        page.goto(f"http://{server.address}/")
        page.get_by_role("row", name="Least true error").wait_for()
        page.wait_for_timeout(2 * PAUSE_MS)
        film = Film(page)
        film.shoot(PAUSE_MS)
        film.drag("Smoothing λ", [*range(-12, -97, -12), *range(-84, 85, 12)])
        page.get_by_role("button", name="GCV", exact=True).click()
        film.shoot(PAUSE_MS)
        film.drag("Noise σ", [*range(8, 49, 8), *range(40, -1, -8)])
        film.save(ROOT / "assets" / "demo.gif")
