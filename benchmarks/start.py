"""From the command to moving particles in headless Chromium: the very first start and a later one.

Run `python -m benchmarks.start`. It starts its own servers on localhost, with nothing compiled.
"""

import sys
import tempfile
import time
from contextlib import closing

from playwright.sync_api import Browser, expect

from benchmarks.app import FIRST_MOVE
from tests.browser.harness import Visit, chromium, serve

COMMANDS = {
    "baryflow serve": [sys.executable, "-m", "baryflow_app.cli", "serve", "--no-browser"],
    "panel serve app": None,
}


def start(browser: Browser, command: list[str] | None, cache: str) -> tuple[float, float]:
    """The seconds until particles move, and until the server has its kernel."""
    began = time.perf_counter()
    with (
        serve(command=command, env={"NUMBA_CACHE_DIR": cache}) as server,
        closing(Visit(browser, server.url)) as visit,
    ):
        visit.stage().evaluate(FIRST_MOVE)
        moving = time.perf_counter() - began
        expect(visit.page.get_by_text("First start")).to_be_hidden()
        return moving, time.perf_counter() - began


def main() -> None:
    print("| command | first start | its kernel | later start | ratio, at most 2 |")
    print("| --- " * 5 + "|")
    with chromium() as browser:
        for name, command in COMMANDS.items():
            with tempfile.TemporaryDirectory() as cache:
                (first, compiled), (later, _) = (start(browser, command, cache) for _ in range(2))
            times = " | ".join(f"{seconds:.1f} s" for seconds in (first, compiled, later))
            print(f"| `{name}` | {times} | {first / later:.2f} |", flush=True)


if __name__ == "__main__":
    main()
