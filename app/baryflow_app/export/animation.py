"""A film as an animated GIF: the browser paints its frames, and Pillow packs them."""

import base64
import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from baryflow.errors import InputError
from baryflow_app.export.picture import Printer
from baryflow_app.runtime.job import Job, Task

_FRAMES, _MILLISECONDS, _PAUSE = 60, 50, 1500


def record(
    printer: Printer, job: Job, film: dict[str, Any], deliver: Callable[[bytes | None], object]
) -> None:
    """Ask for one frame at a time, so that the page stays alive and `job` can be cancelled."""
    positions, frames = [0.0], list[str]()
    seconds = np.array([shot["seconds"] for shot in film["shots"][1:]])
    for shot, share in enumerate(seconds / seconds.sum()):
        positions += np.linspace(shot, shot + 1, max(round(_FRAMES * share), 1) + 1)[1:].tolist()

    def ask(**message: Any) -> None:
        job.param.update(running=True, done=len(frames), total=len(positions), message="Drawing")
        printer.send(position=positions[len(frames)], **message)

    def stop() -> None:
        printer.receive, printer.on_shown = lambda _: None, None
        job.cancel()

    def hear(message: dict[str, Any]) -> None:
        if not job.running:
            stop()
        elif message["position"] == positions[len(frames)]:
            frames.append(message["frame"])
            if len(frames) < len(positions):
                return ask()
            stop()
            job.start(partial(_pack, frames, film["size"]), deliver)

    # A printer that is drawn anew, after a visit to another page, has lost the film.
    printer.receive, printer.on_shown = hear, stop
    ask(picture=film)


def _pack(frames: list[str], size: tuple[int, int], task: Task) -> Iterator[bytes | None]:
    pictures: list[Image.Image] = []
    # From the end, so that the palette, which all share, is that of the picture seen longest.
    for frame in reversed(frames):
        with Image.open(io.BytesIO(base64.b64decode(frame)), formats=["PNG"]) as painted:
            if painted.size != size:
                raise InputError("The browser painted a frame of the wrong size.")
            picture = painted.convert("RGB")
        palette = pictures[0] if pictures else picture.quantize(255, Image.Quantize.MAXCOVERAGE)
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        task.progress(len(pictures), len(frames), "Packing")
        yield None
    # Pillow matches colours roughly, which would leave the background off-white on a slide.
    colors, background = pictures[0].getpalette() or [], 3 * pictures[0].tobytes()[0]
    colors[background : background + 3] = picture.tobytes()[:3]
    for picture in pictures:
        picture.putpalette(colors)
    first, *rest = reversed(pictures)
    durations = [_MILLISECONDS] * len(pictures)
    durations[0], durations[-1] = _PAUSE // 3, _PAUSE
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    yield file.getvalue()
