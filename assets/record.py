"""Film the running app for the README: `make assets`."""

import base64
import io
from bisect import bisect
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import Visit, chromium, serve

FILM = Path(__file__).with_name("baryflow.gif")
SIZE = (1024, 576)
FRAME_SECONDS = 0.1


def watch_the_eights(tab: Visit) -> None:
    tab.button("Play").click()
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(3600)


def watch_the_tour(seconds: float) -> Callable[[Visit], None]:
    return lambda tab: tab.page.wait_for_timeout(1000 * seconds)


def rewind(tab: Visit) -> None:
    tab.wait_until_converged()
    tab.button("Reset").click()
    tab.page.wait_for_timeout(1000)


def wait_until_exact(tab: Visit) -> None:
    expect(tab.page.get_by_role("status").filter(has_text="Exact")).to_be_visible()


def wait_for_styles(tab: Visit) -> None:
    expect(tab.page.get_by_text("Along style 1")).to_be_visible()


# A link, how to get ready, and what to film.
SCENES = (
    ("", rewind, watch_the_eights),
    ("page=pictures", wait_until_exact, watch_the_tour(5)),
    ("page=shapes&yaw=25", wait_until_exact, watch_the_tour(5)),
    ("page=digits&view=styles", wait_for_styles, watch_the_tour(3)),
)


def film(tab: Visit, perform: Callable[[Visit], None]) -> list[Image.Image]:
    """What the browser painted during `perform`, at even intervals of real time."""
    devtools = tab.page.context.new_cdp_session(tab.page)
    times, pictures = [], []

    def keep(frame: dict) -> None:
        times.append(frame["metadata"]["timestamp"])
        pictures.append(frame["data"])
        devtools.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    devtools.on("Page.screencastFrame", keep)
    devtools.send("Page.startScreencast", {"format": "png"})
    perform(tab)
    devtools.send("Page.stopScreencast")
    tab.page.wait_for_timeout(500)  # The last frames are still being acknowledged.
    shown = [pictures[bisect(times, t) - 1] for t in np.arange(times[0], times[-1], FRAME_SECONDS)]
    images = (Image.open(io.BytesIO(base64.b64decode(data))) for data in shown)
    return [image.convert("RGB").resize(SIZE, Image.Resampling.LANCZOS) for image in images]


def reduced(frames: list[Image.Image]) -> list[Image.Image]:
    """One palette for a scene, so that still areas do not flicker and compress to nothing."""
    samples = Image.fromarray(np.vstack(frames[:: len(frames) // 6]))
    palette = samples.quantize(255, Image.Quantize.MEDIANCUT)
    return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]


def main() -> None:
    frames = []
    with serve() as server, chromium() as browser:
        for query, prepare, perform in SCENES:
            # The first take leaves the server warm.
            for _ in range(2):
                tab = Visit(browser, f"{server.url}?{query}")
                prepare(tab)
                take = film(tab, perform)
                tab.close()
            frames += reduced(take)
    first, *rest = frames
    first.save(FILM, save_all=True, append_images=rest, duration=1000 * FRAME_SECONDS, loop=0)
    print(f"{FILM.name}: {len(frames)} frames, {FILM.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
