"""The Pictures page against its targets, in headless Chromium without a GPU."""

import statistics
import time

from playwright.sync_api import Browser, expect

from tests.browser.harness import Visit, chromium, serve

FIRST_SECONDS, ANSWER_MILLISECONDS, FRAMES = 2, 100, 30
SECONDS = 4
STIPPLE = "Barycenter of the pictures"
# The query, the canvas that answers a drag, and the one that moves during play.
VIEWS = {
    "Morph, stipple": ("", STIPPLE, STIPPLE),
    "Morph, smooth": ("look=smooth", STIPPLE, STIPPLE),
    "Colour": ("view=colour", "Cat, recoloured", "Colour cube"),
}
# A stage also paints before it has anything to show.
FIRST_PICTURE = """async (canvas) => {
    const opacity = () => canvas.getContext("2d").getImageData(0, 0, 1, 1).data[3];
    const drawn = () => (canvas.shown ? canvas.shown("particles").length : opacity());
    while (!drawn()) await new Promise(requestAnimationFrame);
    return performance.now() / 1000;
}"""
# The pauses at a tour's stops are left out.
FRAME_RATE = """async (canvas, seconds) => {
    const times = [];
    canvas.addEventListener("baryflow-paint", () => times.push(performance.now()));
    await new Promise((done) => setTimeout(done, 1000 * seconds));
    const gaps = times.slice(1).map((time, at) => time - times[at]).filter((gap) => gap < 700);
    return (1000 * gaps.length) / gaps.reduce((a, b) => a + b, 0);
}"""
# From the pointer's next move to the first paint that answers it. Settling does not move the
# particles' mean, and an exact photograph is painted for no other reason.
ANSWER = """(canvas) => {
    const mean = ({ xy }) => xy.reduce((sum, x, at) => sum + (at % 2) * x, 0) / xy.length;
    const height = () => mean(canvas.shown("particles")[0]);
    const before = canvas.shown && height();
    const moved = () => !canvas.shown || Math.abs(height() - before) > 1e-5;
    window.answer = new Promise((done) => addEventListener("pointermove", (move) => {
        const check = () => moved() && done(performance.now() - move.timeStamp);
        canvas.addEventListener("baryflow-paint", check);
    }, { once: true, capture: true }));
}"""


def wait_until_exact(visit: Visit) -> None:
    expect(visit.page.get_by_role("status").filter(has_text="Exact")).to_be_visible()


def drag(visit: Visit, canvas: str, offset: int) -> tuple[float, float]:
    """The median milliseconds to answer a move of the knob, and the seconds to settle after."""
    page, field = visit.page, visit.page.locator(".weights-handle .field").bounding_box()
    x, y = field["x"] + field["width"] / 2 + offset, field["y"] + 0.6 * field["height"]
    page.mouse.move(x, y)
    page.mouse.down()
    answers = []
    for step in range(1, 8):
        page.wait_for_timeout(300)
        if canvas != STIPPLE:
            wait_until_exact(visit)
            page.wait_for_timeout(200)
        visit.stage(canvas).evaluate(ANSWER)
        page.mouse.move(x + 3 * step, y + 2 * step)
        answers.append(page.evaluate("window.answer"))
    page.mouse.up()
    start = time.perf_counter()
    wait_until_exact(visit)
    return statistics.median(answers), time.perf_counter() - start


def measure(browser: Browser, url: str, name: str) -> None:
    query, answering, moving = VIEWS[name]
    visit = Visit(browser, f"{url}?page=pictures&{query}")
    first = visit.stage(answering).evaluate(FIRST_PICTURE)
    frames = visit.stage(moving).evaluate(FRAME_RATE, SECONDS)
    # Each view drags elsewhere, or it would find its results in the cache.
    answer, settled = drag(visit, answering, -list(VIEWS).index(name))
    if visit.problems:
        raise SystemExit(f"{name}: {visit.problems}")
    print(f"| {name} | {first:.2f} | {answer:.0f} | {settled:.1f} | {frames:.0f} |", flush=True)
    visit.close()


def warm(browser: Browser, url: str) -> None:
    for query in "weights=1,0,0", "weights=0,1,0", "view=colour&amount=1":
        visit = Visit(browser, f"{url}?page=pictures&{query}")
        wait_until_exact(visit)
        visit.close()


def neighbour(browser: Browser, url: str) -> None:
    """One visitor's drag while another has the largest morph solved."""
    visit = Visit(browser, f"{url}?page=pictures&weights=1,1,1")
    wait_until_exact(visit)
    other = Visit(browser, f"{url}?page=pictures&pictures=cat,coffee,rocket,astronaut&m=20000")
    answer, settled = drag(visit, STIPPLE, -9)
    print(f"| Morph, beside a visitor with 20,000 particles | | {answer:.0f} | {settled:.1f} | |")
    other.close()
    visit.close()


def main() -> None:
    print("| view | first picture, s | answer to a drag, ms | settled, s | frames a second |")
    print("| --- " * 5 + "|")
    print(f"| Target | {FIRST_SECONDS} | {ANSWER_MILLISECONDS} | | {FRAMES} |")
    with serve() as server, chromium() as browser:
        warm(browser, server.url)
        for name in VIEWS:
            measure(browser, server.url, name)
        neighbour(browser, server.url)


if __name__ == "__main__":
    main()
