"""From input to paint, and from launch to the first fit, in headless Chromium. See docs/benchmarks.md."""

import argparse
import math
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from playwright.sync_api import Browser, Page, sync_playwright
from processor import print_processor
from serving import LAB, PATIENCE, PEER, Server, serving

from smoothing.analysis.frames import MOST_SECONDS
from smoothing.analysis.palette import FIT

QUIET_MS = 350  # without a paint, after which the page counts as being at rest
MOVING_MS = 50  # between a paint and the next move of a drag
FIT_IS_DRAWN = """() => {
  const doc = window.Bokeh?.documents[0], fit = doc?.get_model_by_name("fit")
  return fit && (fit.data_source ?? fit).get_length() > 0 && doc.is_idle
}"""
FIRST_X = 1000  # of the files, and far from any test function's
FILE_IS_FITTED = f'Bokeh.documents[0].get_model_by_name("fit").data.x[0] >= {FIRST_X}'
OPENED_MS = 2000
# From a key press to the last paint of the first curve at the new λ, a frame's or else the exact one.
AWAIT_STEP = """(quiet) => { window.stepped = new Promise((done) => {
  document.addEventListener("lam-shown", async () => {
    for (const shown = performance.now(); stopwatch.painted < shown;) await new Promise(requestAnimationFrame)
    done(await stopwatch.rest(quiet, true))
  }, {once: true})
}) }"""

ratios: dict[str, tuple[float, float]] = {}  # each with its limit


@contextmanager
def visit(browser: Browser, server: Server, query: str = "") -> Iterator[Page]:
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(f"http://{server.address}/{query}", wait_until="commit")
        yield page


def rest(page: Page, quiet: int = QUIET_MS, needs_paint: bool = True) -> float:
    return float(page.evaluate("([quiet, needs]) => stopwatch.rest(quiet, needs)", [quiet, needs_paint]))


def start_stopwatch(page: Page) -> None:
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    if (plots := page.evaluate(Path(__file__).with_name("stopwatch.js").read_text())) != 4:
        raise RuntimeError(f"Expected four plots, found {plots}.")


def step(page: Page, count: int, slider: str | None = None) -> float:
    """From a key press to the last paint, to and fro."""
    page.get_by_role("slider", name=slider).focus()
    times = []
    for turn in range(count + 2):
        page.keyboard.press("ArrowLeft" if turn % 2 else "ArrowRight")
        times.append(rest(page))
    return median(times[2:])  # the first may compile


def repaint(page: Page, count: int) -> float:
    times = []
    for _ in range(count):
        page.evaluate("stopwatch.repaint()")
        times.append(rest(page, 150))
    return median(times)


def take_thumb(page: Page) -> tuple[float, float]:
    box = page.get_by_role("slider", name="Smoothing λ").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    return x, y


def step_in_drag(page: Page, count: int) -> float:
    """From a move to its paint while the hand keeps going."""
    (x, y), times = take_thumb(page), []
    page.mouse.move(x - 30, y, steps=30)
    for move in range(1, count + 3):
        page.mouse.move(x - 30 + 4 * move, y)
        times.append(rest(page, MOVING_MS))
    page.mouse.up()
    rest(page, 2 * QUIET_MS, needs_paint=False)
    return median(times[2:])


def release(page: Page, count: int) -> float:
    """From the end of a drag of 40 moves, one to a frame, to the last paint."""
    times = []
    for turn in range(count):
        x, y = take_thumb(page)
        page.mouse.move(x + 60 * (1 if turn % 2 else -1), y, steps=40)
        page.mouse.up()
        times.append(rest(page, 2 * QUIET_MS, needs_paint=False))
    return median(times)


def report(name: str, ours: float, peer: float, limit: float = math.nan) -> None:
    ratios[name] = ours / peer, limit
    verdict = "" if math.isnan(limit) else f"{'within' if ours <= limit * peer else 'OVER'} {limit:g}"
    print(f"{name:<52}{ours:7.0f} ms /{peer:6.0f} ms = {ours / peer:4.2f}  {verdict}", flush=True)


def measure_steps(browser: Browser, count: int) -> None:
    steps = {}
    with serving(*LAB) as server:
        for n in (50, 800, 1_000_000):
            with visit(browser, server, f"?n={n}") as page:
                page.get_by_role("row", name="Least true error").wait_for()
                page.locator("input[data-frames]:not([data-frames='0'])").wait_for()
                start_stopwatch(page)
                page.wait_for_timeout(1000 * MOST_SECONDS if n > 800 else QUIET_MS)  # for the farther frames
                bare = repaint(page, count)
                if n != 800:
                    report(f"step within a drag / repaint, n = {n:,}", step_in_drag(page, count), bare, 1.25)
                    continue
                steps[n] = step_in_drag(page, count)
                report("rest after a drag / repaint, n = 800", release(page, 3), bare)
                for name, slider in (("m", "Order m"), ("the noise", "Noise σ")):
                    report(f"step of {name} / repaint, n = 800", step(page, count, slider), bare)
    with serving(*PEER, "dynamic") as server, visit(browser, server, "?n=800") as page:
        start_stopwatch(page)
        report("step / DynamicMap's step, n = 800", steps[800], step(page, count), 0.5)


def write_rows(folder: str, n: int) -> Path:
    x, file = np.linspace(FIRST_X, 2 * FIRST_X, n), Path(folder, f"{n}.csv")
    y = np.sin(x / 100) + np.random.default_rng(0).normal(0, 0.1, n)
    np.savetxt(file, np.column_stack([x, y]), "%.4f", ",", header="x,y", comments="")
    return file


def step_after_opening(browser: Browser, server: Server, file: Path) -> float:
    """The first step of λ, two seconds after the file's fit is drawn."""
    with visit(browser, server) as page:
        page.wait_for_function(FIT_IS_DRAWN)
        start_stopwatch(page)
        page.locator("input[type=file]").set_input_files(file)
        page.wait_for_function(FILE_IS_FITTED, polling=20)
        due = time.perf_counter() + OPENED_MS / 1000
        slider = page.get_by_role("slider", name="Smoothing λ")
        slider.focus()
        page.wait_for_timeout(max(0, 1000 * (due - time.perf_counter())))
        page.evaluate(AWAIT_STEP, MOVING_MS)
        page.keyboard.press("ArrowRight")
        return float(page.evaluate("stepped"))


def measure_opening(browser: Browser, count: int) -> None:
    with tempfile.TemporaryDirectory() as folder, serving(*LAB) as server:
        small, large = (write_rows(folder, n) for n in (50, 1_000_000))
        step_after_opening(browser, server, small)  # it may compile
        rounds = [
            [step_after_opening(browser, server, file) for file in (large, small)] for _ in range(count)
        ]
    report(
        "step 2 s after opening 1,000,000 rows / 50 rows", *map(median, zip(*rounds, strict=True)), limit=2
    )


def first_page(browser: Browser, *command: str, **environment: str) -> float:
    """From launching a server to the fit on the screen of a browser with an empty cache."""
    with serving(*command, **environment) as server, visit(browser, server) as page:
        page.wait_for_function(FIT_IS_DRAWN, polling=20)
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return 1000 * (time.perf_counter() - server.launched)


def measure_start(browser: Browser, count: int) -> None:
    rounds = []
    first_page(browser, *LAB)  # leaves the bytecode
    for _ in range(count):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
            ours = [first_page(browser, *LAB, SMOOTHING_CACHE_DIR=cache) for _ in ("cold", "warm")]
        rounds.append((*ours, first_page(browser, *PEER, "bare")))
    cold, warm, bare = map(median, zip(*rounds, strict=True))
    report("first page / bare Panel page, compiled ahead", warm, bare, 2)
    report("first page / bare Panel page, nothing compiled", cold, bare, 2)


def plot(path: str) -> None:
    figure, names = Figure((7.5, 0.9 + 0.35 * len(ratios)), layout="constrained"), list(ratios)
    axes, (measured, limits) = figure.subplots(), zip(*ratios.values(), strict=True)
    axes.barh(names, measured, color=FIT.color)
    axes.plot(limits, names, "k|", markersize=18, markeredgewidth=2)
    axes.set(xlabel="Ratio of times; the mark is the target", ylim=(len(names) - 0.4, -0.6))
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    print_processor()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=9, help="key presses for each median; 0 skips them")
    parser.add_argument("--starts", type=int, default=5, help="launches for each median; 0 skips them")
    parser.add_argument("--openings", type=int, default=5, help="uploads for each median; 0 skips them")
    parser.add_argument("--only-openings", action="store_true", help="time only the step after an upload")
    parser.add_argument("--plot", metavar="FILE", help="draw the ratios")
    options = parser.parse_args()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-headless-shell")
        )
        if options.openings:
            measure_opening(chromium, options.openings)
        if options.steps and not options.only_openings:
            measure_steps(chromium, options.steps)
        if options.starts and not options.only_openings:
            measure_start(chromium, options.starts)
    if options.plot:
        plot(options.plot)
