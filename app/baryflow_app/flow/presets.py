"""The ready-made inputs of the Flow page."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

import baryflow_datasets
from baryflow import Measure
from baryflow_app.flow.inputs import Input, input_color, named_inputs
from baryflow_app.runtime.cache import CACHE
from baryflow_datasets.gaussians import four_gaussians
from baryflow_datasets.shapes import shape

_DIGIT_COUNT = 100
_DIRT = 0.15
_CORNERS = ((-2.6, 1.5), (2.6, 1.5), (-2.6, -1.5), (2.6, -1.5))
_TRIANGLE = ((-2.7, -1.3), (2.7, -1.3), (0, 2.6))
_SIDES = ((-2.5, 0), (2.5, 0))


@dataclass(frozen=True, eq=False)
class Scene:
    """Inputs and, where they were made from images, each input's (count, 28, 28) originals."""

    inputs: list[Input]
    images: tuple[NDArray[np.uint8], ...] = ()


def _slant(measure: Measure) -> float:
    covariance = np.cov(measure.points.T)
    return covariance[0, 1] / covariance[1, 1]


def _digits(digit: int) -> Scene:
    """The first hundred images of a digit, in two halves that can be weighted apart."""
    mnist = baryflow_datasets.mnist()
    images = mnist.data[mnist.labels == digit][:_DIGIT_COUNT]
    measures = [Measure.from_image(image) for image in images]
    halves = np.split(np.argsort([_slant(measure) for measure in measures], kind="stable"), 2)
    inputs = [
        Input(name, tuple(measures[index] for index in half), input_color(position))
        for position, (name, half) in enumerate(zip(("Upright", "Slanted"), halves, strict=True))
    ]
    return Scene(inputs, tuple(images[half] for half in halves))


def _dirty() -> Scene:
    """Threes, each with a share of its points astray: strewn about, or in one blot."""
    mnist, rng = baryflow_datasets.mnist(), np.random.default_rng(0)
    clean = [Measure.from_image(image).points for image in mnist.data[mnist.labels == 3][:16]]
    dirts = {
        "Speckled": lambda count: rng.uniform((-10, -10), (50, 38), (count, 2)),
        "Blotted": lambda count: rng.normal((44, 30), 1.5, (count, 2)),
    }
    inputs = []
    for position, (name, dirt) in enumerate(dirts.items()):
        stray = (dirt(int(len(x) * _DIRT / (1 - _DIRT))).round() for x in clean[position::2])
        measures = map(Measure, map(np.vstack, zip(clean[position::2], stray, strict=True)))
        inputs.append(Input(name, tuple(measures), input_color(position)))
    return Scene(inputs)


def _gaussians() -> Scene:
    names = ("Top right", "Lower right", "Top left", "Lower left")
    samples = map(Measure, four_gaussians(200).samples)
    return Scene(named_inputs(dict(zip(names, samples, strict=True))))


def _turn(degrees: float) -> NDArray[np.float64]:
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, -sine], [sine, cosine]])


def _arranged(
    places: tuple[tuple[float, float], ...], **parts: tuple[str, NDArray[np.float64]]
) -> Scene:
    """Put one shape at each place, deformed by its matrix."""
    measures = {
        name: Measure(shape(outline, random_state=seed) @ matrix.T + places[seed])
        for seed, (name, (outline, matrix)) in enumerate(parts.items())
    }
    return Scene(named_inputs(measures))


_SAME = np.eye(2)
_WIDE, _TALL = np.diag([1.3, 0.75]), np.diag([0.7, 1.25])
_ITALIC, _BACKHAND = np.array([[1, 0.45], [0, 1]]), np.array([[1, -0.4], [0, 1]])

_FIXED: dict[str, Callable[[], Scene]] = {
    "gaussians": _gaussians,
    "pair": partial(_arranged, _SIDES, Ring=("ring", _SAME), Square=("square", _SAME)),
    "trio": partial(
        _arranged,
        _TRIANGLE,
        Ring=("ring", _SAME),
        Square=("square", _SAME),
        Spiral=("spiral", _SAME),
    ),
    "spirals": partial(_arranged, _SIDES, Wide=("spiral", _WIDE), Tall=("spiral", _TALL)),
    "moons": partial(
        _arranged,
        _TRIANGLE,
        Wide=("moons", _WIDE),
        Tall=("moons", _TALL),
        Turned=("moons", 1.2 * _turn(20)),
    ),
    "ellipses": partial(
        _arranged,
        _CORNERS,
        Wide=("ellipses", _WIDE),
        Tall=("ellipses", _TALL),
        Rising=("ellipses", _turn(45) @ _WIDE),
        Falling=("ellipses", _turn(-45) @ _WIDE),
    ),
    "letters": partial(
        _arranged,
        _CORNERS,
        Wide=("R", _WIDE),
        Tall=("R", _TALL),
        Italic=("R", _ITALIC),
        Backhand=("R", _BACKHAND),
    ),
    "dirty": _dirty,
}
PRESETS = {"Digits": "digits"} | {name.capitalize(): name for name in _FIXED}


def scene(preset: str, digit: int = 8) -> Scene:
    """The inputs of one of `PRESETS`. `digit` matters only to "digits"."""
    if preset == "digits":
        return CACHE.fetch(("scene", digit), partial(_digits, digit))
    return CACHE.fetch(("scene", preset), _FIXED[preset])
