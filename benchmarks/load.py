"""A hundred visits that close mid-run, and then a class on one server.

Run `python -m benchmarks.load`. It starts its own server on localhost and talks to no other.
"""

import argparse
import asyncio
import os
import random
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.visitor import Visitor
from tests.browser.harness import ROOT, Server, serve

PRESETS = ("digits", "gaussians", "trio", "letters", "moons", "ellipses")
VIEWS = {
    "styles": "page=digits&view=styles",
    "morph": "page=pictures",
    "colour": "page=pictures&view=colour",
    "shapes": "page=shapes",
}
LINKED_SIZE = 200
# Bokeh drops a closed tab's session within 32 s, and Panel collects it 5 s later.
EXPIRY_SECONDS = 38


class Student(Visitor):
    """Plays a flow, and moves a slider every two to six seconds.

    Each asks only for particle counts that no other does, so a stray frame would show. No two
    runs are the same, then, unless the class arrives by `one_link`.
    """

    def __init__(self, number: int, class_size: int) -> None:
        super().__init__()
        self.own_sizes = range(60 + number, 300, class_size)
        self.random = random.Random(number)
        self.answers: list[float] = []
        self.redraws: list[float] = []
        self.arrival = 0.0
        self.allowed_sizes: set[int] = set()

    async def arrive(self, url: str, preset: str, one_link: bool) -> None:
        started = time.perf_counter()
        size = LINKED_SIZE if one_link else self.own_sizes[0]
        await self.open(f"{url}?preset={preset}&m={size}")
        await self.until(lambda: len(self.sizes) > 1)
        self.arrival = time.perf_counter() - started
        self.allowed_sizes = {size, *self.own_sizes}

    async def work(self, deadline: float) -> None:
        weight = next(key for key, props in self.props.items() if props.get("color"))
        await asyncio.sleep(self.random.uniform(0, 4))
        while time.perf_counter() < deadline:
            pause = asyncio.create_task(asyncio.sleep(self.random.uniform(2, 6)))
            size = self.random.choice([m for m in self.own_sizes if m != self.sizes[-1]])
            slider, value = self.random.choice(
                [
                    (self.find("Particles"), size),
                    (self.find("Step"), self.random.uniform(0.2, 0.6)),
                    (weight, self.random.uniform(0.2, 3)),
                ]
            )
            await self._move(slider, value)
            await pause

    async def _move(self, slider: int, value: float) -> None:
        started = time.perf_counter()
        self.send(slider, value=value)
        await self.until(lambda: self.props[slider]["value"] == value)
        self.answers.append(time.perf_counter() - started)
        # Only a new size is sure to tell its first frame from those already on their way.
        if isinstance(value, int):
            await self.until(lambda: self.sizes[-1] == value)
            self.redraws.append(time.perf_counter() - started)


class Explorer(Student):
    """Opens one of the `VIEWS`, and moves its handle every two to six seconds."""

    async def arrive(self, url: str, preset: str, one_link: bool) -> None:
        started = time.perf_counter()
        await self.open(f"{url}?{VIEWS[preset]}")
        await self.until(lambda: self.pictures)
        self.arrival = time.perf_counter() - started

    async def work(self, deadline: float) -> None:
        knobs = [key for key, props in self.props.items() if "corners" in props]
        await asyncio.sleep(self.random.uniform(0, 4))
        while time.perf_counter() < deadline:
            pause = asyncio.create_task(asyncio.sleep(self.random.uniform(2, 6)))
            if knobs:
                await self._drag(knobs[0])
            else:
                await self._move(self.find("Style 1"), round(self.random.uniform(-2, 2), 2))
            await pause

    async def _drag(self, knob: int) -> None:
        started, before = time.perf_counter(), self.props[knob]["shares"]
        self.send(knob, place=self.random.sample([self.random.uniform(-0.3, 0.3), 0.0], 2))
        await self.until(lambda: self.props[knob]["shares"] != before)
        self.answers.append(time.perf_counter() - started)


async def start_study(url: str) -> Visitor:
    teacher = Visitor()
    await teacher.open(f"{url}?page=gaussians&view=sweep&full=1")
    await teacher.until(lambda: study_progress(teacher))
    return teacher


def study_progress(teacher: Visitor) -> str:
    bars = [props for props in teacher.props.values() if props.get("total")]
    return ", ".join(f"{props['done']} of {props['total']}" for props in bars)


def spread(seconds: list[float]) -> str:
    median, tail = np.percentile(seconds, [50, 95])
    return f"median {median:.2f} s, 95th percentile {tail:.2f} s ({len(seconds)} times)"


async def hold_class(
    server: Server, size: int, seconds: float, presets: tuple[str, ...], one_link: bool
) -> bool:
    url = server.url
    links = [presets[number % len(presets)] for number in range(size - 1)]
    students = [(Explorer if link in VIEWS else Student)(at, size) for at, link in enumerate(links)]
    teacher = await start_study(url)
    await asyncio.gather(
        *(one.arrive(url, link, one_link) for one, link in zip(students, links, strict=True))
    )
    frames = -sum(len(one.sizes) for one in students)
    await asyncio.gather(*(one.work(time.perf_counter() + seconds) for one in students))
    frames += sum(len(one.sizes) for one in students)
    sockets = len(psutil.Process(server.process.pid).net_connections())
    strays = sum(
        count not in one.allowed_sizes
        for one in students
        if one.allowed_sizes
        for count in one.sizes
    )
    errors = [notice for one in (teacher, *students) for notice in one.notices]
    print(f"{size} visitors on {', '.join(presets)}; one of them runs the full Gaussians study")
    print("  all arriving at once, to moving particles:", spread([s.arrival for s in students]))
    print("  slider to the server's answer:", spread([t for s in students for t in s.answers]))
    print("  particle slider to its first frame:", spread([t for s in students for t in s.redraws]))
    print("  (at the 95th percentile these should be within 6 s, 1 s and 1 s)")
    print(f"  iterates sent: {frames}; study: {study_progress(teacher)}")
    print(f"  the server's open sockets: {sockets}")
    print(f"  frames of another visitor: {strays}; errors: {errors or 0}")
    for one in (teacher, *students):
        one.close()
    return not (strays or errors)


async def visit_and_leave(url: str, count: int) -> None:
    async def one_after_another(visits: int) -> None:
        for _ in range(visits):
            student = Student(0, 1)
            await student.open(url)
            await student.until(lambda student=student: student.sizes)
            student.close()

    await asyncio.gather(*(one_after_another(count // 5) for _ in range(5)))


async def footprint(server: Server) -> str:
    """Threads and memory, once the server has dropped the closed sessions and gone quiet."""
    process = psutil.Process(server.process.pid)
    await asyncio.sleep(EXPIRY_SECONDS)
    process.cpu_percent()
    for _ in range(120):
        await asyncio.sleep(0.5)
        if process.cpu_percent() < 5:
            break
    return f"{process.num_threads()} threads, {process.memory_info().rss / 1e6:.0f} MB"


async def run(server: Server, arguments: argparse.Namespace) -> bool:
    await visit_and_leave(server.url, 5)
    before = await footprint(server)
    await visit_and_leave(server.url, arguments.visits)
    print(f"{arguments.visits} visits that close mid-run")
    print(f"  before: {before}; after: {await footprint(server)}")
    presets = tuple(arguments.preset or ((*PRESETS, *VIEWS) if arguments.mixed else PRESETS))
    passed = True
    for _ in range(arguments.classes):
        passed &= await hold_class(
            server, arguments.visitors, arguments.seconds, presets, arguments.one_link
        )
        print(f"  once they have left: {await footprint(server)}")
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, choices=range(2, 101), metavar="N")
    parser.add_argument("--visits", type=int, default=100, choices=range(5, 1001), metavar="N")
    parser.add_argument("--seconds", type=int, default=30, choices=range(10, 601), metavar="N")
    parser.add_argument("--classes", type=int, default=1, choices=range(1, 101), metavar="N")
    parser.add_argument("--preset", action="append", choices=PRESETS, help="default: all of them")
    parser.add_argument("--mixed", action="store_true", help="also Styles, Pictures and Shapes")
    parser.add_argument("--one-link", action="store_true", help="arrive with the same settings")
    parser.add_argument("--checkout", type=Path, default=ROOT, help="serve another, to compare")
    arguments = parser.parse_args()
    checkout = arguments.checkout.resolve()
    command = [sys.executable, "-m", "panel", "serve", f"{checkout}/app", "--address=127.0.0.1"]
    path = os.pathsep.join(str(checkout / folder) for folder in ("solver", "datasets", "app"))
    with serve(command=command, env={"PYTHONPATH": path}) as server:
        server.url += "app"
        passed = asyncio.run(run(server, arguments))
        if "Traceback" in server.log():
            raise SystemExit(server.log())
    raise SystemExit(not passed)


if __name__ == "__main__":
    main()
