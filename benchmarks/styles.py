"""The Styles view against its targets, in headless Chromium."""

import numpy as np
from playwright.sync_api import Browser, expect

from baryflow_app.images.classes import ImageSample
from baryflow_app.pages.digits.styles.space import style_space
from baryflow_app.runtime.job import Task
from tests.browser.harness import Visit, chromium, serve

MAP, SHAPE = "Map of styles", "Deformed barycenter"
CASES = {
    "100 eights": ImageSample("mnist", 8, 100),
    "100 ankle boots": ImageSample("fashion", 9, 100),
    "200 coats": ImageSample("fashion", 4, 200),
}
DRAGS = 30
# Milliseconds from the start of navigation until particles are on show.
FIRST_PICTURE = """async (canvas) => {
    while (!canvas.shown("particles").length) await new Promise(requestAnimationFrame);
    return performance.now();
}"""
FRAME_RATE = """async (canvas, seconds) => {
    let paints = 0;
    canvas.addEventListener("baryflow-paint", () => paints++);
    await new Promise((done) => setTimeout(done, 1000 * seconds));
    return paints / seconds;
}"""
# Milliseconds from each move of a pressed pointer until the shape is painted elsewhere.
ANSWERS = """async (map, [shape, x, y, count]) => {
    const [waits, shown] = [[], () => shape.shown("particles")[0]];
    const painted = () =>
        new Promise((done) => shape.addEventListener("baryflow-paint", done, { once: true }));
    for (let move = 0; move < count; move++) {
        do await new Promise((done) => setTimeout(done, 50));
        while (shown().moving);
        const [before, start] = [String(shown().xy), performance.now()];
        const [clientX, clientY] = [x + 60 * Math.cos(move + 1), y + 60 * Math.sin(move + 1)];
        map.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, pointerId: 1 }));
        do await painted();
        while (String(shown().xy) === before);
        waits.push(performance.now() - start);
    }
    return waits;
}"""
KEEP_FITTING = """(button) => setInterval(() => {
    if (!button.getRootNode().querySelector(".unsettled")) button.click();
}, 500)"""


def link(url: str, sample: ImageSample) -> str:
    settings = f"collection={sample.collection}&label={sample.label}&images={sample.count}"
    return f"{url}?page=digits&view=styles&{settings}&sample={sample.seed}"


def drag_answers(visit: Visit) -> str:
    x, y = visit.locate(0, 0, MAP)
    visit.page.mouse.move(x, y)
    visit.page.mouse.down()
    visit.page.mouse.move(x + 60, y)
    expect(visit.button("Play")).to_be_visible()
    shape = visit.stage(SHAPE).element_handle()
    waits = visit.stage(MAP).evaluate(ANSWERS, [shape, x, y, DRAGS])
    visit.page.mouse.up()
    return f"{np.median(waits):.0f} / {max(waits):.0f}"


def measure(browser: Browser, url: str, name: str, sample: ImageSample) -> None:
    place = style_space(sample, Task(lambda *_: None)).transport.scores[0, :2]
    visit = Visit(browser, link(url, sample))
    first = visit.stage(SHAPE).evaluate(FIRST_PICTURE)
    tour = visit.stage(SHAPE).evaluate(FRAME_RATE, 3)
    expect(visit.button("Cancel")).to_have_count(0)
    alone = drag_answers(visit)
    visit.page.mouse.click(*visit.locate(*place, MAP))
    expect(visit.page.get_by_text("Morph into image")).to_be_visible()
    morph = visit.stage(SHAPE).evaluate(FRAME_RATE, 1)

    # Another visitor asks for a fit that nobody has made, again and again.
    other = Visit(
        browser, link(url, ImageSample("fashion", sample.label, 200, 1 + 1000 * sample.label))
    )
    other.button("Resample").evaluate(KEEP_FITTING)
    crowded = drag_answers(visit)
    if visit.problems or other.problems:
        raise SystemExit(f"{name}: {visit.problems + other.problems}")
    print(
        f"| {name} | {first / 1000:.2f} | {alone} | {crowded} | {tour:.0f} | {morph:.0f} |",
        flush=True,
    )
    other.close()
    visit.close()


def main() -> None:
    print("Targets: a first picture in 2 s, a drag answered in 100 ms, 30 frames a second.")
    print("No fit is cached beforehand. Answers are the median and the worst.\n")
    print(
        "| images | first picture, s | answer, ms | answer beside another visitor's fits, ms "
        "| tour, frames/s | morph, frames/s |"
    )
    print("| --- " * 6 + "|")
    with serve() as server, chromium() as browser:
        for collection in ("mnist", "fashion"):
            warming = Visit(browser, link(server.url, ImageSample(collection, 0, 5)))
            warming.stage(SHAPE).evaluate(FIRST_PICTURE)
            warming.close()
        for name, sample in CASES.items():
            measure(browser, server.url, name, sample)


if __name__ == "__main__":
    main()
