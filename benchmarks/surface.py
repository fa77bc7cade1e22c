"""What a visit costs with the Surface, and with Panel's own widgets and Bokeh's figures.

Run `python -m benchmarks.surface`. One server on localhost serves both pages of `surface_pages`,
and headless Chromium visits them in turn, each time with an empty cache.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser

from tests.browser.harness import ROOT, TIMEOUT_SECONDS, chromium, serve

VISITS = 9
# Time for the server to deal with what the browser sends once it has drawn.
SETTLE_SECONDS = 0.3
# For each page, what is true in the browser once its pictures are drawn.
SHOWN = {
    "from_surface": "window.painted",
    "from_widgets": "window.Bokeh?.documents?.[0]?.is_idle",
}
NOTE_PAINT = """addEventListener("baryflow-paint", (event) => {
    window.painted ||= event.composedPath()[0].shown("particles").length > 0;
})"""


def visit(browser: Browser, server: psutil.Process, url: str, shown: str) -> tuple[float, float]:
    """The server's processor time for one visit, and the time until the page shows."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(1000 * TIMEOUT_SECONDS)
    page.add_init_script(NOTE_PAINT)
    before = sum(server.cpu_times()[:2])
    page.goto(url, wait_until="commit")
    milliseconds = page.wait_for_function(f"{shown} && performance.now()").json_value()
    time.sleep(SETTLE_SECONDS)
    spent = sum(server.cpu_times()[:2]) - before
    page.context.close()
    return spent, milliseconds / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scripts = [Path(folder, f"{name}.py") for name in SHOWN]
        for script in scripts:
            script.write_text(
                f"from benchmarks import surface_pages\nsurface_pages.{script.stem}()"
            )
        command = [sys.executable, "-m", "panel", "serve", "--address", "127.0.0.1"]
        env = {"PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])}
        with (
            serve(command=[*command, *map(str, scripts)], env=env) as server,
            chromium() as browser,
        ):
            process = psutil.Process(server.process.pid)
            rounds = [
                [visit(browser, process, server.url + name, shown) for name, shown in SHOWN.items()]
                for _ in range(1 + VISITS)
            ]
    # The first round pays for imports.
    surface, widgets = np.median(rounds[1:], axis=0)
    print(f"| Median of {VISITS} visits | Surface | Widgets and figures | Ratio |")
    print("| --- | --- | --- | --- |")
    for name, ours, theirs in zip(("Server CPU", "Until it shows"), surface, widgets, strict=True):
        print(f"| {name} | {1000 * ours:.0f} ms | {1000 * theirs:.0f} ms | {theirs / ours:.1f}× |")


if __name__ == "__main__":
    main()
