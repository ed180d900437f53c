"""Make the manual's pictures from the real page: python scripts/pictures.py [NAME ...].

Each takes the steps that the manual gives, on a bundled sample or on data that are made here.
"""

import sys

import numpy as np
import pandas as pd
from camera import ASSETS, Camera, camera
from PIL import Image
from scipy.signal import lfilter
from scipy.special import expit

Box = tuple[int, int, int, int] | None  # the part of the window to keep, or all of it
BOARD = (312, 52, 1280, 800)
LEFT_CARDS = (316, 124, 891, 796)
COLOURS = 256


def upload(page: Camera, name: str, columns: dict[str, np.ndarray]) -> None:
    page.open()
    page.upload(name, pd.DataFrame(columns).round(4).to_csv(index=False).encode())


def noise(sigma: float, size: int | tuple[int, int]) -> np.ndarray:
    return np.random.default_rng(0).normal(0, sigma, size)


def bump(x: np.ndarray, centre: float, width: float) -> np.ndarray:
    return np.exp(-(((x - centre) / width) ** 2) / 2)


def figure(page: Camera) -> Box:
    time = np.arange(150) / 50
    angle = 2 * bump(time, 1, 0.3) + 1.5 * bump(time, 2.2, 0.15)
    upload(page, "arm.csv", {"Time": time, "Noisy": angle + noise(0.01, time.size)})
    page.press("Recommended")
    page.press("2nd")
    dialog = page.enlarge_figure()
    names = {"x unit": "s", "y name": "Angle", "y unit": "rad", "Name of the derivative": "Acceleration"}
    for field, text in names.items():
        page.type(field, text)
    dialog.get_by_role("checkbox", name="Panel letters").check()
    page.wait_for_preview()
    left, top, width, height = (round(value) for value in dialog.bounding_box().values())
    return left, top, left + width, top + height


def peaks(page: Camera) -> Box:
    time = np.linspace(4, 10, 900)
    compounds = {5.2: 25, 6.1: 12, 7: 90, 7.9: 55, 8.7: 30}
    signal = 5 + time + sum(height * bump(time, at, 0.06) for at, height in compounds.items())
    upload(page, "chromatogram.csv", {"Time (min)": time, "Signal (mAU)": signal + noise(0.4, time.size)})
    page.press("Recommended")
    page.press("Measure")
    page.tab("Peaks")
    page.press("Shown")
    page.type("Least prominence", "5%")
    return BOARD


def speed(page: Camera) -> Box:
    time = np.linspace(0, 36, 180)
    height = np.cumsum(0.9 * (expit(3 * (time - 9)) - expit(3 * (time - 28)))) * time[1]
    upload(page, "lift.csv", {"Time (s)": time, "Altitude (m)": height + noise(0.08, time.size)})
    page.press("Recommended")
    page.press("Measure")
    page.tab("Area and slope")
    page.type("From", "13")
    page.type("To", "24")
    page.wait_for("±")
    return BOARD


def season(page: Camera) -> Box:
    page.open("?source=co2")
    page.press("Trend and season")
    page.wait_for("swing")
    return BOARD


def compare(page: Camera) -> Box:
    day = np.arange(1, 366)
    climates = {"Coast": (10, 7), "Valley": (8, 12), "Prairie": (2, 19), "Tundra": (-10, 17)}
    weather = lfilter([1], [1, -0.6], noise(0.7, (len(climates), day.size)))
    stations = {
        name: mean + swing * np.cos(2 * np.pi * (day - 205) / 365) + spells
        for (name, (mean, swing)), spells in zip(climates.items(), weather, strict=True)
    }
    upload(page, "stations.csv", {"Day": day, **stations})
    page.press("Recommended")
    page.press("Compare")
    page.choose("Difference of", "Coast")
    page.choose("Minus", "Prairie")
    page.wait_for("Summary")
    return None


def lecture(page: Camera) -> Box:
    page.open("?lesson=spline&present=true")
    page.button("Point 1,").wait_for()
    return None


def scale_map(page: Camera) -> Box:
    page.open("?source=III&n=400&tab=scales")
    return LEFT_CARDS


def surface(page: Camera) -> Box:
    page.open("?section=surface&surface_source=salish")
    return BOARD


PICTURES = {
    pose.__name__: pose for pose in (figure, peaks, speed, season, compare, lecture, scale_map, surface)
}


def take(page: Camera, name: str) -> None:
    box = PICTURES[name](page)
    page.look_away()
    picture = page.still().crop(box).quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    picture.save(ASSETS / f"{name}.png", optimize=True)


if __name__ == "__main__":
    with camera() as page:
        for name in sys.argv[1:] or PICTURES:
            take(page, name)
