"""The Shapes page against its targets, in headless Chromium without a GPU."""

import re
import time

import numpy as np
from playwright.sync_api import Browser, expect

from tests.browser.harness import Visit, chromium, serve

STAGE, SECONDS, DRAGS, VISITS = "Barycenter of the solids", 4, 8, 3
STILL = "page=shapes&weights=1,1,1&yaw=25"
HEAVIEST = "page=shapes&solids=helix,jack,frame,cone&m=6000"
# Milliseconds from the start of navigation to a picture of the barycenter.
FIRST_PICTURE = """async (canvas) => {
    while (!canvas.shown("particles").length) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now();
}"""
# Leaves a promise of the milliseconds from the next press to a paint with the particles elsewhere.
ANSWER = """(canvas) => {
    const where = () => String(canvas.shown("particles")[0].xy.slice(0, 30));
    const before = where();
    let pressed;
    addEventListener("pointerdown", (event) => (pressed = event.timeStamp), { once: true });
    window.answer = new Promise((resolve) => {
        const check = () => {
            if (where() === before) return;
            canvas.removeEventListener("baryflow-paint", check);
            resolve(performance.now() - pressed);
        };
        canvas.addEventListener("baryflow-paint", check);
    });
}"""
# Circles the held pointer over `target`, an event a frame, and counts the stage's paints.
CIRCLE = """async (canvas, [target, x, y, radius, seconds]) => {
    let paints = 0;
    canvas.addEventListener("baryflow-paint", () => paints++);
    const start = performance.now();
    while (performance.now() < start + 1000 * seconds) {
        const angle = (Math.PI * (performance.now() - start)) / 1000;
        const [clientX, clientY] = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
        target.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, pointerId: 1 }));
        await new Promise(requestAnimationFrame);
    }
    return paints;
}"""


def report(what: str, target: str, value: str) -> None:
    print(f"| {what} | {target} | {value} |", flush=True)


def finish(visit: Visit) -> None:
    if visit.problems:
        raise SystemExit(str(visit.problems))
    visit.close()


def wait_until_exact(visit: Visit) -> None:
    expect(visit.page.get_by_role("status").filter(has_text="Exact")).to_be_visible()


def middle_of(box: dict[str, float]) -> tuple[float, float]:
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def answers(visit: Visit) -> tuple[list[float], list[float]]:
    """The seconds to a visible answer and to the exact result, for weights that nobody has had."""
    field = visit.page.locator(".weights-handle .field").bounding_box()
    (x, y), shown, settled = middle_of(field), [], []
    for offset in np.random.default_rng().uniform(-0.12, 0.12, (DRAGS, 2)) * field["width"]:
        visit.drawn(stage=STAGE)
        visit.stage(STAGE).evaluate(ANSWER)
        start = time.perf_counter()
        visit.page.mouse.click(x + offset[0], y + 0.15 * field["width"] + offset[1])
        shown.append(visit.page.evaluate("window.answer") / 1000)
        wait_until_exact(visit)
        settled.append(time.perf_counter() - start)
    return shown, settled


def frame_rate(visit: Visit, selector: str) -> float:
    target = visit.page.locator(selector).first
    box = target.bounding_box()
    (x, y), radius = middle_of(box), box["width"] / 8
    visit.page.mouse.move(x, y)
    visit.page.mouse.down()
    before = visit.drawn(stage=STAGE)[0], visit.stage(STAGE).evaluate("canvas => canvas.camera()")
    paints = visit.stage(STAGE).evaluate(CIRCLE, [target.element_handle(), x, y, radius, SECONDS])
    visit.page.mouse.up()
    after = visit.drawn(stage=STAGE)[0], visit.stage(STAGE).evaluate("canvas => canvas.camera()")
    if np.array_equal(before[0], after[0]) and before[1] == after[1]:
        raise SystemExit(f"dragging {selector} moved nothing")
    return paints / SECONDS


def spread(seconds: list[float]) -> str:
    return f"{1000 * np.median(seconds):.0f} ms, at worst {1000 * max(seconds):.0f}"


def measure(browser: Browser, url: str) -> None:
    firsts = []
    for _ in range(1 + VISITS):
        visit = Visit(browser, f"{url}?page=shapes")
        firsts.append(visit.stage(STAGE).evaluate(FIRST_PICTURE) / 1000)
        # The first visit stays long enough to warm the server.
        expect(visit.slider("Weights")).to_have_attribute("aria-valuetext", re.compile("100%"))
        finish(visit)
    report("First picture, with an empty browser cache", "2 s", spread(firsts[1:]))
    for size in ((1920, 1080), (1366, 768)):
        visit = Visit(browser, f"{url}?{STILL}", size)
        wait_until_exact(visit)
        for doing, selector in (
            ("orbiting", "canvas[data-orbit]"),
            ("morphing", ".weights-handle"),
        ):
            rate = frame_rate(visit, selector)
            report(f"Frames a second, {doing} at {size[0]}×{size[1]}", "30", f"{rate:.0f}")
        finish(visit)
    visit = Visit(browser, f"{url}?{STILL}")
    wait_until_exact(visit)
    shown, settled = answers(visit)
    report("Answer to a drag", "100 ms", spread(shown))
    report("Exact result after it", "", spread(settled))
    other = Visit(browser, f"{url}?{HEAVIEST}&yaw=25", (640, 480))
    report("Answer while another visitor plays four of 6,000", "100 ms", spread(answers(visit)[0]))
    finish(other)
    finish(visit)


def main() -> None:
    print("Three solids and 3,000 particles\n")
    print("| measure | target | result |")
    print("| --- " * 3 + "|")
    with serve() as server, chromium() as browser:
        measure(browser, server.url)


if __name__ == "__main__":
    main()
