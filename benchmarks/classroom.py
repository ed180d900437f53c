"""A class drags λ on one server on loopback. Each visitor speaks Bokeh's protocol, and paints nothing.

A drag is drawn from frames in the browser, so the server hears only of its pauses.
"""

import argparse
import asyncio
import json
import math
import random
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

import psutil
from processor import print_processor
from serving import LAB, PATIENCE, Server, serving
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from smoothing.analysis.frames import make_frames
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.pin import Pin
from smoothing.dashboard.views.curve.readout import Readout
from smoothing.data.formats import number

BETWEEN_PAUSES = (2, 4)  # seconds
LONE_PAUSES = 5
MOST_VISITORS = 100
LIMIT = 5  # of the class's wait over a lone visitor's
EXPIRY = 60  # seconds: Bokeh drops a session within 32 of its visitor's leaving


def models(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and "id" in node and "attributes" in node:
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from models(child)


class Visitor:
    """Has a draw of its own, so that anyone else's fit would show in its readout."""

    def __init__(self, seed: int, n: int = 50) -> None:
        self.seed, self.n, self.moves = seed, n, 0
        self.random, self.frame_bytes = random.Random(seed), 0
        self.seen: list[tuple[float, str]] = []

    async def arrive(self, server: Server) -> None:
        url = f"{server.address}/?seed={self.seed}&n={self.n}"
        page = await AsyncHTTPClient().fetch(f"http://{url}", request_timeout=PATIENCE)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self.socket = await websocket_connect(f"ws://{server.address}/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as a browser does
        await self.receive()
        await self.send("PULL-DOC-REQ", {})
        while "doc" not in (reply := await self.receive()):
            pass
        labelled = {str(model["attributes"].get("label")): model for model in models(reply)}
        self.slider, self.readout = labelled["Smoothing λ"]["id"], labelled["Readout"]["id"]
        self.has_fit = bool(labelled["Readout"]["attributes"].get("html"))

    async def start(self) -> None:
        """Report that the page has loaded, which is what a large first fit and the frames wait for."""
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        await self.send("PATCH-DOC", {"events": [self.message(ready)]})
        if not self.has_fit:
            await self.read_until("df")
        while not self.frame_bytes:
            await self.receive()

    @staticmethod
    def message(data: dict[str, Any]) -> dict[str, Any]:
        return {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}

    async def send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def receive(self) -> dict[str, Any]:
        async with asyncio.timeout(PATIENCE):
            header, _, content = [json.loads(await self.socket.read_message()) for _ in range(3)]
            for _ in range(2 * header.get("num_buffers", 0)):
                await self.socket.read_message()
        if header["msgtype"] == "ERROR" or "message error" in str(content):
            raise RuntimeError(f"Visitor {self.seed} saw an error: {content}")
        for event in content.get("events", ()):
            if event.get("attr") == "frames":
                self.frame_bytes += len(event["new"])
        return content

    async def read_until(self, text: str) -> str:
        while True:
            for event in (await self.receive()).get("events", ()):
                if event.get("model", {}).get("id") == self.readout and text in event["new"]:
                    return event["new"]

    async def move(self, power: float) -> None:
        self.moves += 1
        move = [self.moves, power]
        change = {"kind": "ModelChanged", "model": {"id": self.slider}, "attr": "move", "new": move}
        await self.send("PATCH-DOC", {"events": [change]})

    async def drag(self, pauses: int) -> list[float]:
        """The time from each pause to the exact scene's readout."""
        waits = []
        await asyncio.sleep(self.random.uniform(0, BETWEEN_PAUSES[0]))  # a class does not start in step
        for _ in range(pauses):
            await asyncio.sleep(self.random.uniform(*BETWEEN_PAUSES))
            power = -7.01 + abs(7 * self.moves % 80 - 40) / 20
            lam, start = float(f"{10**power:.4g}"), time.perf_counter()
            await self.move(power)
            self.seen.append((lam, await self.read_until(f"<dd>{number(lam)}</dd>")))
            waits.append(time.perf_counter() - start)
        return waits

    def frame_seconds(self) -> float:
        """The processor time of this visitor's frames, made again in this process."""
        lab = Lab()
        lab.settings.param.update(seed=self.seed, n=self.n)
        lab.refresh()  # the defaults change no setting
        scene, start = lab.scene, time.process_time()
        json.dumps(make_frames(scene.dataset, scene.snapshot.model, scene.smoother).encoded)
        return time.process_time() - start

    def wrong_readouts(self) -> int:
        """How many differ from those of a lab that has this process to itself."""
        lab, wrong = Lab(), 0
        readout = Readout(Pin(lab))
        lab.settings.param.update(seed=self.seed, n=self.n)
        for lam, html in self.seen:
            lab.settings.set_lam(lam)
            right = []
            for scene in (lab.scene, replace(lab.scene, inefficiency=None)):  # it waits for the criteria
                readout.show(scene)
                right.append(readout.card.html)
            wrong += html not in right
        return wrong


async def drag_together(visitors: list[Visitor], pauses: int) -> list[float]:
    drags = await asyncio.gather(*(visitor.drag(pauses) for visitor in visitors))
    return sorted(1000 * step for steps in drags for step in steps)


async def fit_a_million(visitor: Visitor, server: Server, pauses: int) -> None:
    """The whole of it: the draw, the search for λ, the frames, and then the exact scenes."""
    await visitor.arrive(server)
    await visitor.start()
    await visitor.drag(pauses)


def describe(steps: list[float]) -> str:
    return f"median {median(steps):.0f} ms, 95% within {steps[math.floor(0.95 * len(steps))]:.0f} ms"


def resident(server: Server) -> float:
    """In MB, over all the server's processes. The compiler in the background is not one of them."""
    parent = psutil.Process(server.pid)
    forks = [child for child in parent.children() if child.cmdline() == parent.cmdline()]
    return sum(process.memory_info().rss for process in (parent, *forks)) / 2**20


async def lesson(server: Server, count: int, pauses: int, starts: list[float]) -> list[Visitor]:
    """`starts` collects the memory at the start of each class, when one visitor is there."""
    memory = partial(resident, server)
    first, *others = visitors = [Visitor(seed) for seed in range(count)]
    await first.arrive(server)
    await first.start()
    lone = await drag_together([first], LONE_PAUSES)
    print(f"1 dragging: {describe(lone)}")
    starts.append(start := memory())
    for visitor in others:
        await visitor.arrive(server)
        await visitor.start()
    usual = await drag_together(visitors, pauses)
    print(f"{count} dragging: {describe(usual)}; {(memory() - start) / (count - 1):.1f} MB for each")
    ratio = median(usual) / median(lone)
    print(f"{ratio:.2f} times the lone visitor's wait: {'within' if ratio <= LIMIT else 'OVER'} {LIMIT}")

    large = Visitor(count, 1_000_000)
    heavy = asyncio.create_task(fit_a_million(large, server, pauses))
    loaded = await drag_together(visitors, pauses)
    peak = memory()
    await heavy
    visitors.append(large)
    print(f"and one with 1,000,000 points: {describe(loaded)}, {median(loaded) / median(usual):.2f} times")

    for visitor in visitors:
        visitor.socket.close()
    left = time.perf_counter()
    while time.perf_counter() < left + EXPIRY and memory() > 1.05 * start:
        await asyncio.sleep(1)
    end = memory()
    print(f"memory: {start:.0f} MB, {peak:.0f} MB in class, {end:.0f} MB after: {end / start:.2f} times")
    if len(starts) > 1:
        print(f"and {end / starts[0]:.2f} times that at the start of the first class")
    return visitors


if __name__ == "__main__":
    print_processor()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--visitors", type=int, default=MOST_VISITORS, choices=range(2, MOST_VISITORS + 1), metavar="2..100"
    )
    parser.add_argument("--pauses", type=int, default=8, choices=range(1, 21), metavar="1..20")
    parser.add_argument(
        "--classes", type=int, default=1, choices=(1, 2, 3), help="a second tells growth from one-off loading"
    )
    parser.add_argument("--num-procs", default="1", choices=("1", "2", "4"))
    parser.add_argument(
        "--allocator", default="malloc", choices=("malloc", "pymalloc"), help="docs/serving.md advises malloc"
    )
    options = parser.parse_args()
    everyone, levels = [], []
    with serving(*LAB, "--num-procs", options.num_procs, PYTHONMALLOC=options.allocator) as server:
        for _ in range(options.classes):
            everyone += asyncio.run(lesson(server, options.visitors, options.pauses, levels))
        logged = server.log.read_text().splitlines()[1:]
    wrong = sum(visitor.wrong_readouts() for visitor in everyone)
    print(f"{sum(len(v.seen) for v in everyone):,} readouts, {wrong} wrong; {len(logged)} lines logged")
    for n in sorted({visitor.n for visitor in everyone}):
        alike = [visitor for visitor in everyone if visitor.n == n]
        size, seconds = median(v.frame_bytes for v in alike), median(v.frame_seconds() for v in alike[:9])
        print(f"frames, n = {n:,}: {size / 1000:.0f} kB and {1000 * seconds:.0f} ms of CPU for each visitor")
    raise SystemExit("\n".join(logged) or bool(wrong))
