"""The Export menu of the Styles view."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from baryflow.checks import Floats
from baryflow.io import csv_bytes, measure_csv
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Labels, Layer, Points, Raster, encode
from baryflow_app.export.animation import record
from baryflow_app.export.picture import Picture, Printer
from baryflow_app.pages.digits.styles.layers import STRIP_SCORES, StyleMap, strips, window
from baryflow_app.pages.digits.styles.model import Pose, Styles, sweep
from baryflow_app.pages.digits.styles.space import STYLES, StyleSpace
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.toolkit.controls import button, progress
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import menu

_PAIR_SIZE = (800, 470)
_FILM_STEPS = 40


def export_menu(session: Session, styles: Styles) -> Element:
    printer = Printer()

    def save(name: str, make: Callable[[StyleSpace, Pose], Any], job: Job) -> None:
        space, pose = styles.space, styles.pose
        job.start(lambda _: make(space, pose), partial(deliver, name, job))

    def deliver(name: str, job: Job, content: bytes | dict[str, Any] | None) -> None:
        if isinstance(content, bytes):
            element.save(name, content)
        elif content and content["shots"]:
            record(printer, job, content, partial(deliver, name, job))
        elif content:
            printer.save_png(name, content)

    items, bars = [], []
    for label, help, name, make in (
        ("Picture (PNG)", "The shape on show, beside pixel PCA.", "style.png", _still),
        ("Map (PNG)", "The images on their first two styles.", "style-map.png", _map),
        ("Strips (PNG)", "Each style from one extreme to the other.", "styles.png", _strips),
        ("Animation (GIF)", "The morph on show, or the first two styles.", "styles.gif", _film),
        ("Particles (CSV)", "Coordinates and mass of each particle.", "style.csv", _particles),
        ("Scores (CSV)", "Each image’s scores under both methods.", "style-scores.csv", _scores),
    ):
        job = Job(session)
        press = partial(save, name, make, job)
        items.append(button(label, help, press, icon="download", look="quiet"))
        bars.append(progress(job))
    element = menu("Export", "Take the result away.", *items, *bars, printer, icon="download")

    def enable() -> None:
        for item in items:
            item.update(disabled=not styles.settled)

    follow(enable, styles.param.settled)
    return element


def _headed(space: StyleSpace, *parts: str) -> str:
    name = space.sample.class_name
    return "   ·   ".join([f"Digit {name}" if name.isdigit() else name, *parts])


def _caption(space: StyleSpace, pose: Pose) -> str:
    if pose.image is not None:
        return _headed(space, f"Image {space.numbers[pose.image]}")
    scores = [f"Style {at + 1} at {score:+.1f} σ" for at, score in enumerate(pose.scores) if score]
    return _headed(space, *[one.replace("-", "−") for one in scores] or ["The barycenter"])


def _pair(space: StyleSpace, particles: Floats, pixels: Floats) -> list[Layer]:
    """Both pictures in one tile, since a film has only one."""
    left, right, *_ = window(space)
    shift = right - left
    box = (shift - 0.5, shift + 27.5, -0.5, 27.5)
    return [Points(particles, radius=5.5), Raster(pixels, bounds=box, peak=255)]


def _framed(space: StyleSpace, pose: Pose, layers: list[Layer]) -> dict[str, Any]:
    left, right, bottom, top = window(space)
    width = right - left
    places = [(right + side * width / 2, bottom - 1) for side in (-1, 1)]
    names = Labels(places, pose.methods, "ink")
    tile = Tile("", [*layers, names], (left, right + width, bottom - 2, top))
    return Picture([tile], caption=_caption(space, pose), size=_PAIR_SIZE).encode()


def _still(space: StyleSpace, pose: Pose) -> dict[str, Any]:
    return _framed(space, pose, _pair(space, pose.particles(space), pose.pixels(space)))


def _film(space: StyleSpace, pose: Pose) -> dict[str, Any]:
    if pose.image is None:
        poses = [Pose(), *sweep(0, _FILM_STEPS), *sweep(1, _FILM_STEPS)]
        frames = [(one, one.particles(space), one.pixels(space)) for one in poses]
    else:
        particles, pixels = (
            np.linspace(look(Pose(), space), look(pose, space), _FILM_STEPS + 1)
            for look in (Pose.particles, Pose.pixels)
        )
        frames = [(pose, *frame) for frame in zip(particles, pixels, strict=True)]
    shots = [
        {
            "caption": _caption(space, one),
            "seconds": 1,
            "layers": {"pair": encode(_pair(space, *pictures))},
        }
        for one, *pictures in frames
    ]
    return _framed(space, pose, []) | {"shots": shots}


def _map(space: StyleSpace, _: Pose) -> dict[str, Any]:
    chart = StyleMap(space)
    caption = _headed(space, f"{len(space.images)} images, scored in standard deviations")
    tile = Tile("", chart.images(), chart.bounds)
    return Picture([tile], caption=caption, axes=chart.axes, size=(800, 760)).encode()


def _strips(space: StyleSpace, _: Pose) -> dict[str, Any]:
    tiles = []
    for style in range(STYLES):
        rows = zip(strips(space, style, 1.3), (space.transport, space.pixels), strict=True)
        for (strip, model), name in zip(rows, ("Style", "Pixel"), strict=True):
            title = f"{name} {style + 1} · {model.shares[style]:.0%}"
            tiles += [
                replace(tile, label=f"{score:+} σ".replace("-", "−") if score else title)
                for score, tile in zip(STRIP_SCORES, strip, strict=True)
            ]
    caption = _headed(space, "Each component, with its share of the variance")
    legend = [("Transport PCA", "accent"), ("Pixel PCA", "ink")]
    return Picture(tiles, len(STRIP_SCORES), caption, legend, size=(620, 1100)).encode()


def _particles(space: StyleSpace, pose: Pose) -> bytes:
    return measure_csv(pose.particles(space))


def _scores(space: StyleSpace, _: Pose) -> bytes:
    names = [f"{kind}_{at + 1}" for kind in ("style", "pixel") for at in range(STYLES)]
    scores = np.hstack([space.transport.scores, space.pixels.scores]).tolist()
    rows = ([number, *row] for number, row in zip(space.numbers, scores, strict=True))
    return csv_bytes(["image", *names], rows)
