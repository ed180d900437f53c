"""Record the README's animation from the real page: python scripts/demo.py."""

from pathlib import Path

from camera import ASSETS, ROOT, Camera, camera
from PIL import Image

SIZE = (960, 600)
FRAME_MS, PAUSE_MS, SETTLE_MS = 150, 1800, 450
REAL_FILE = ROOT / "smoothing" / "data" / "sample_files" / "co2.csv"


class Film:
    def __init__(self, page: Camera) -> None:
        self.page = page
        self.frames: list[Image.Image] = []
        self.durations: list[int] = []

    def _keep(self, frame: Image.Image, duration: int) -> None:
        self.frames.append(frame.resize(SIZE, Image.LANCZOS))
        self.durations.append(duration)

    def pause(self, duration: int = PAUSE_MS) -> None:
        self.page.look_away()
        self._keep(self.page.still(), duration)

    def drag(self, slider: str, offsets: list[int]) -> None:
        window = self.page.page
        field = window.get_by_role("slider", name=slider)
        share = field.evaluate("({value, min, max}) => (value - min) / (max - min)")
        box = field.bounding_box()
        x, y = box["x"] + 6 + share * (box["width"] - 12), box["y"] + box["height"] / 2
        window.mouse.move(x, y)
        window.mouse.down()
        for offset in offsets:
            window.mouse.move(x + offset, y)
            window.wait_for_timeout(SETTLE_MS)
            self._keep(self.page.shot(), FRAME_MS)
        window.mouse.up()

    def save(self, path: Path) -> None:
        # One palette for all, so that what stands still costs nothing after the first frame.
        strip = Image.new("RGB", (SIZE[0], SIZE[1] * len(self.frames)))
        for index, frame in enumerate(self.frames):
            strip.paste(frame, (0, SIZE[1] * index))
        palette = strip.quantize(127, Image.Quantize.MEDIANCUT, kmeans=2)
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.durations, loop=0)


def record(page: Camera) -> Film:
    film = Film(page)
    page.open()
    page.wait_for("Least true error")
    film.pause(1000)
    film.drag("Smoothing λ", [*range(-18, -91, -18), *range(-60, 91, 25)])
    page.press("GCV")
    film.pause(1000)

    page.upload(REAL_FILE.name, REAL_FILE.read_bytes())
    page.wait_for("Trend and season")
    film.pause()
    page.press("Trend and season")
    page.wait_for("swing")
    film.pause()
    page.enlarge_figure()
    page.type("Name of the derivative", "Growth rate")
    page.wait_for_preview()
    film.pause(2500)
    return film


if __name__ == "__main__":
    with camera() as page:
        record(page).save(ASSETS / "demo.gif")
