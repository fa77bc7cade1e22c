"""How the Flow page feels in headless Chromium: a visit, frame rate and the sliders' latency.

Run `python -m benchmarks.app`. It starts its own server on localhost.
"""

import statistics
from contextlib import closing

from playwright.sync_api import Browser

from baryflow.transport import warm_up
from tests.browser.harness import Visit, chromium, serve

# The stage announces each paint. A frame has changed if its particles are drawn somewhere else.
NEXT_CHANGE = """const nextChange = (canvas) => new Promise((resolve) => {
    const place = () => String(canvas.shown("particles")[0]?.xy.slice(0, 40) ?? "");
    let before = place();
    const check = () => {
        if (!before || place() === before) return (before = place());
        canvas.removeEventListener("baryflow-paint", check);
        resolve(performance.now());
    };
    canvas.addEventListener("baryflow-paint", check);
});"""
FIRST_MOVE = f"(canvas) => {{ {NEXT_CHANGE} return nextChange(canvas); }}"
SLIDE = f"""async (canvas, [slider, notches]) => {{ {NEXT_CHANGE}
    const [changed, started] = [nextChange(canvas), performance.now()];
    slider.stepUp(notches);
    slider.dispatchEvent(new Event("input"));
    return await changed - started;
}}"""
PAINTS_A_SECOND = """(canvas, milliseconds) => new Promise((resolve) => {
    let paints = 0;
    canvas.addEventListener("baryflow-paint", () => paints++);
    setTimeout(() => resolve(1000 * paints / milliseconds), milliseconds);
})"""


def seconds_to_motion(browser: Browser, url: str) -> float:
    """From the start of navigation, with an empty browser cache."""
    with closing(Visit(browser, url)) as visit:
        return visit.stage().evaluate(FIRST_MOVE) / 1000


def frame_rate(browser: Browser, url: str) -> float:
    with closing(Visit(browser, url)) as visit:
        visit.stage().evaluate(FIRST_MOVE)
        return visit.stage().evaluate(PAINTS_A_SECOND, 4000)


def slider_latency(visit: Visit, label: str, notches: int) -> float:
    """The median milliseconds from a slider's change to the first changed frame, from rest."""
    samples = []
    for direction in (1, -1, 1, -1, 1):
        visit.wait_until_converged()
        visit.drawn()
        slider = visit.slider(label).element_handle()
        samples.append(visit.stage().evaluate(SLIDE, [slider, direction * notches]))
    return statistics.median(samples)


def report(name: str, figure: str, target: str = "") -> None:
    print(f"{name:<58}{figure:>9}   {target}", flush=True)


def main() -> None:
    warm_up()
    with chromium() as browser, serve() as server:
        seconds_to_motion(browser, server.url)
        # A small step keeps the particles moving for the whole measurement.
        moving = f"{server.url}?preset=letters&m=1000&step=0.02"
        for extra, query, target in (
            ("", "", "30 or more"),
            (" and contours", "&density=1", ""),
        ):
            rate = frame_rate(browser, moving + query)
            report(f"Frames a second: 1,000 particles, curves{extra}", f"{rate:.0f}", target)

        visits = [seconds_to_motion(browser, server.url) for _ in range(5)]
        name = "A visit to a warm server, to moving particles"
        report(name, f"{statistics.median(visits):.2f} s", "within 3 s")

        for preset, weight, limit in (("trio", "Ring", 150), ("digits", "Upright", 400)):
            with closing(Visit(browser, f"{server.url}?preset={preset}&speed=4")) as visit:
                for kind, label, notches in (("Weight", weight, 10), ("Size", "Particles", -1)):
                    latency = slider_latency(visit, label, notches)
                    name = f"{kind} slider to the first changed frame: {preset}"
                    report(name, f"{latency:.0f} ms", f"under {limit} ms")


if __name__ == "__main__":
    main()
