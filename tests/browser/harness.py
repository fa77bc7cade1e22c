"""A real server and a real Chromium, for browser tests, benchmarks and the README's film."""

import io
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
from PIL import Image, ImageColor
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from baryflow_app.flow.inputs import PALETTE

ROOT = Path(__file__).parents[2]
# Generous, because the first visit may have to wait for the kernel to compile.
TIMEOUT_SECONDS = 120
expect.set_options(timeout=1000 * TIMEOUT_SECONDS)


class NoChromiumError(RuntimeError):
    """No browser to test with."""


@dataclass
class Server:
    url: str
    port: int
    process: subprocess.Popen
    log_path: Path

    def log(self) -> str:
        return self.log_path.read_text(encoding="utf-8", errors="replace")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serve(
    *options: str,
    port: int = 0,
    command: list[str] | None = None,
    env: dict[str, str] | None = None,
) -> Iterator[Server]:
    """Run `panel serve app`, or another `command` that takes --port, until the block ends."""
    port = port or free_port()
    panel = [sys.executable, "-m", "panel", "serve", "app", "--address", "127.0.0.1"]
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder, "server.log")
        with log_path.open("wb") as log:
            process = subprocess.Popen(
                [*(command or panel), "--port", str(port), *options],
                cwd=folder if command else ROOT,
                env=os.environ | (env or {}),
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        server = Server(
            f"http://localhost:{port}/{'' if command else 'app'}", port, process, log_path
        )
        try:
            _wait_until_answering(server)
            yield server
        finally:
            # With what it has started: a launcher's server, or a server's compiler.
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(process.pid).children(recursive=True):
                    with suppress(psutil.NoSuchProcess):
                        child.kill()
            process.kill()
            process.wait()


def _wait_until_answering(server: Server) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"http://127.0.0.1:{server.port}/static/js/bokeh-api.min.js").close()
            return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError(f"the server did not start:\n{server.log()}")


@contextmanager
def chromium() -> Iterator[Browser]:
    """Launch the browser that BARYFLOW_CHROMIUM names, or one on PATH, or Playwright's own."""
    with sync_playwright() as playwright:
        usual = [
            # Without a window's own interface, a tab opens in half the time.
            "chromium-headless-shell",
            "chromium",
            "chromium-browser",
            "google-chrome",
            playwright.chromium.executable_path,
        ]
        chosen = os.environ.get("BARYFLOW_CHROMIUM")
        path = next(filter(None, map(shutil.which, [chosen] if chosen else usual)), None)
        if path is None:
            raise NoChromiumError(
                "No Chromium found. Run `python -m playwright install chromium`, install your "
                "system's chromium package, or set BARYFLOW_CHROMIUM to the browser's path."
            )
        # The headless shell would otherwise space letters as no desktop browser does.
        flags = ["--disable-gpu", "--font-render-hinting=none"]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        try:
            yield browser
        finally:
            browser.close()


def shows_chart(screenshot: bytes) -> bool:
    """Whether a study's first colour is on screen: a chart's model alone may be left undrawn."""
    pixels = np.asarray(Image.open(io.BytesIO(screenshot)).convert("RGB"))
    return (pixels == ImageColor.getrgb(PALETTE[0])).all(axis=2).sum() > 100


class Visit:
    """One tab on the app. `problems` gathers console complaints and requests to other hosts."""

    def __init__(self, browser: Browser, url: str, size: tuple[int, int] = (1366, 768)) -> None:
        self.problems: list[str] = []
        window = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.page: Page = window.new_page()
        self.page.set_default_timeout(1000 * TIMEOUT_SECONDS)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._check_message)
        self.page.on("request", self._check_request)
        self.page.on("websocket", self._check_request)
        self.page.goto(url)
        self.page.get_by_role("navigation").wait_for()

    def _check_message(self, message) -> None:
        if message.type in ("error", "warning"):
            self.problems.append(f"console: {message.text} {message.location.get('url', '')}")

    def _check_request(self, request) -> None:
        if urlsplit(request.url).hostname not in (None, "localhost", "127.0.0.1"):
            self.problems.append(f"request: {request.url}")

    def close(self) -> None:
        self.page.context.close()

    def button(self, label: str) -> Locator:
        return self.page.get_by_role("button", name=label, exact=True)

    def slider(self, label: str) -> Locator:
        return self.page.get_by_role("slider", name=label, exact=True)

    def enter(self, label: str, value: float) -> None:
        """Type an exact value into a slider's field."""
        field = self.page.get_by_role("spinbutton", name=f"{label}, exact value", exact=True)
        field.fill(str(value))
        field.press("Enter")
        field.blur()

    def stage(self, label: str = "Particle flow") -> Locator:
        return self.page.get_by_role("img", name=label, exact=True)

    def drawn(self, layer: str = "particles", stage: str = "Particle flow") -> list[np.ndarray]:
        """The (n, 2) points of each layer of this name, once they have stopped moving."""
        script = """async (canvas, name) => {
            const moving = () => canvas.shown(name).some((one) => one.moving);
            while (moving()) await new Promise(requestAnimationFrame);
            return JSON.stringify(canvas.shown(name).map((one) => one.xy ?? []));
        }"""
        return [
            np.reshape(xy, (-1, 2)) for xy in json.loads(self.stage(stage).evaluate(script, layer))
        ]

    def locate(self, x: float, y: float, stage: str = "Particle flow") -> tuple[float, float]:
        """Where to put `page.mouse` for a point in a stage's data coordinates."""
        script = """async (canvas, [x, y]) => {
            do await new Promise(requestAnimationFrame); while (!canvas.locate(x, y));
            const [box, place] = [canvas.getBoundingClientRect(), canvas.locate(x, y)];
            return [box.left + place[0], box.top + place[1]];
        }"""
        return tuple(self.stage(stage).evaluate(script, [float(x), float(y)]))

    def wait_until_charted(self) -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while time.monotonic() < deadline:
            if shows_chart(self.page.locator(".slot").first.screenshot()):
                return
            self.page.wait_for_timeout(500)
        raise AssertionError("the chart stayed blank")

    def wait_until_converged(self) -> None:
        expect(self.page.get_by_role("status").filter(has_text="Converged")).to_be_visible()
