"""A class drags λ on one server on loopback. Each visitor speaks Bokeh's protocol, and paints nothing."""

import argparse
import asyncio
import json
import math
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

import psutil
from serving import LAB, PATIENCE, Server, serving
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.views.curve.readout import Readout
from smoothing.data.formats import number

PACE = 0.1  # seconds from one move to the next, at the least: about a browser's step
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
        """Report that the page has loaded, which is what a large first fit waits for."""
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        await self.send("PATCH-DOC", {"events": [self.message(ready)]})
        if not self.has_fit:
            await self.read_until("df")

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
        return content

    async def read_until(self, text: str) -> str:
        while True:
            for event in (await self.receive()).get("events", ()):
                if event.get("model", {}).get("id") == self.readout and text in event["new"]:
                    return event["new"]

    async def move(self, power: float) -> None:
        change = {"kind": "ModelChanged", "model": {"id": self.slider}, "attr": "value", "new": power}
        await self.send("PATCH-DOC", {"events": [change]})

    async def drag(self, seconds: float) -> list[float]:
        """The time from each move to its readout."""
        steps, end = [], time.perf_counter() + seconds
        while (start := time.perf_counter()) < end:
            self.moves += 1
            power = -7.01 + abs(self.moves % 80 - 40) / 20
            lam = float(f"{10**power:.4g}")
            await self.move(power)
            self.seen.append((lam, await self.read_until(f"<dd>{number(lam)}</dd>")))
            steps.append(time.perf_counter() - start)
            await asyncio.sleep(max(0, PACE - steps[-1]))
        return steps

    def wrong_readouts(self) -> int:
        """How many differ from those of a lab that has this process to itself."""
        lab, readout, wrong = Lab(), Readout(), 0
        lab.settings.param.update(seed=self.seed, n=self.n)
        for lam, html in self.seen:
            lab.settings.set_lam(lam)
            right = []
            for scene in (lab.scene, replace(lab.scene, inefficiency=None)):  # it waits for the criteria
                readout.show(scene)
                right.append(readout.card.html)
            wrong += html not in right
        return wrong


async def drag_together(visitors: list[Visitor], seconds: float) -> list[float]:
    drags = await asyncio.gather(*(visitor.drag(seconds) for visitor in visitors))
    return sorted(1000 * step for steps in drags for step in steps)


async def fit_a_million(visitor: Visitor, seconds: float) -> None:
    """The whole of it: the draw, the search for λ, and then the criteria between the moves of a drag."""
    await visitor.start()
    await visitor.drag(seconds)


def describe(steps: list[float]) -> str:
    return f"median {median(steps):.0f} ms, 95% within {steps[math.floor(0.95 * len(steps))]:.0f} ms"


def resident(server: Server) -> float:
    """In MB, over all the server's processes. The compiler in the background is not one of them."""
    parent = psutil.Process(server.pid)
    forks = [child for child in parent.children() if child.cmdline() == parent.cmdline()]
    return sum(process.memory_info().rss for process in (parent, *forks)) / 2**20


async def lesson(server: Server, count: int, seconds: float, starts: list[float]) -> list[Visitor]:
    """`starts` collects the memory at the start of each class, when one visitor is there."""
    memory = partial(resident, server)
    first, *others = visitors = [Visitor(seed) for seed in range(count)]
    await first.arrive(server)
    await first.start()
    print(f"1 dragging: {describe(await drag_together([first], 2))}")
    starts.append(start := memory())
    for visitor in others[:-1]:
        await visitor.arrive(server)
        await visitor.start()
    usual = await drag_together(visitors[:-1], seconds)
    print(f"{count - 1} dragging: {describe(usual)}; {(memory() - start) / (count - 2):.1f} MB for each")

    visitors[-1].n = 1_000_000
    await visitors[-1].arrive(server)
    heavy = asyncio.create_task(fit_a_million(visitors[-1], seconds))
    loaded = await drag_together(visitors[:-1], seconds)
    peak = memory()
    await heavy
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, choices=range(3, 61), metavar="3..60")
    parser.add_argument("--seconds", type=int, default=8, choices=range(1, 61), metavar="1..60")
    parser.add_argument(
        "--classes", type=int, default=2, choices=(1, 2, 3), help="a second tells growth from one-off loading"
    )
    parser.add_argument("--num-procs", default="1", choices=("1", "2", "4"))
    parser.add_argument(
        "--allocator", default="malloc", choices=("malloc", "pymalloc"), help="docs/serving.md advises malloc"
    )
    options = parser.parse_args()
    everyone, levels = [], []
    with serving(*LAB, "--num-procs", options.num_procs, PYTHONMALLOC=options.allocator) as server:
        for _ in range(options.classes):
            everyone += asyncio.run(lesson(server, options.visitors, options.seconds, levels))
        logged = server.log.read_text().splitlines()[1:]
    wrong = sum(visitor.wrong_readouts() for visitor in everyone)
    print(f"{sum(len(v.seen) for v in everyone):,} readouts, {wrong} wrong; {len(logged)} lines logged")
    raise SystemExit("\n".join(logged) or bool(wrong))
