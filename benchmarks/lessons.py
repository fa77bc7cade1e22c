"""How long after a key each foundation's stage shows the exact answer, in headless Chromium."""

import numpy as np
from playwright.sync_api import expect

from baryflow_app.pages.lessons.catalog import FOUNDATIONS
from tests.browser.harness import Visit, chromium, serve

ROUNDS, TARGET = 20, 100
# Handles by their position, each with a key. Every press changes the stage.
PRESSES = {
    "match": [(0, "Enter"), (6, "Enter"), (0, "Enter"), (7, "Enter")],
    "split": [(0, "ArrowUp"), (0, "ArrowDown")],
    "line": [(0, "ArrowUp"), (0, "ArrowDown")],
    "compare": [(0, "ArrowRight"), (0, "ArrowLeft")],
    "cost": [(0, "ArrowRight"), (0, "ArrowLeft")],
    "prices": [(3, "ArrowUp"), (3, "ArrowDown")],
}
# The stage paints only when the server has sent it something.
PRESS = """async (handles, [position, key]) => {
    await new Promise((resolve) => setTimeout(resolve, 100));
    const painted = new Promise((resolve) => handles.addEventListener("baryflow-paint", resolve));
    const [handle, start] = [handles.querySelector(".grips").children[position], performance.now()];
    handle.dispatchEvent(new KeyboardEvent("keydown", { key }));
    await painted;
    return performance.now() - start;
}"""


def main() -> None:
    print(f"Milliseconds from a key to the painted answer (target: {TARGET})\n")
    print("| lesson | median | slowest |")
    print("| --- " * 3 + "|")
    with serve() as server, chromium() as browser:
        for name in FOUNDATIONS:
            visit = Visit(browser, f"{server.url}?page=lessons&lesson={name}")
            expect(visit.page.locator(".grips > *").first).to_be_visible()
            handles = visit.page.locator(".handles")
            times = [handles.evaluate(PRESS, press) for press in (PRESSES[name] * ROUNDS)[:ROUNDS]]
            if visit.problems:
                raise SystemExit(f"{name}: {visit.problems}")
            print(f"| {name} | {np.median(times):.0f} | {max(times):.0f} |", flush=True)
            visit.close()


if __name__ == "__main__":
    main()
