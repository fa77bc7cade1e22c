"""What each lesson puts on the stage for a value of its dial."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import baryflow as bf
from baryflow.checks import Floats
from baryflow_app.flow.inputs import Input, input_color, named_inputs
from baryflow_app.flow.presets import scene
from baryflow_app.pages.lessons.catalog import FLOW_LESSONS
from baryflow_datasets.shapes import shape

# The blur lesson's inputs lie on this grid, around ±SIDE, so that Sinkhorn sees them unchanged.
GRID = np.linspace(-1.75, 1.75, 57)
SIDE = 3.2
_CELL = GRID[1] - GRID[0]
GRID_EDGES = np.append(GRID, GRID[-1] + _CELL) - _CELL / 2
# The race's rival is drawn this far to the right.
LANE = 19


@dataclass(frozen=True, eq=False)
class Setup:
    """Inputs, and settings named as in `FlowModel`."""

    inputs: list[Input]
    settings: dict[str, Any] = field(default_factory=dict)
    bounds: tuple[float, float, float, float] | None = None
    steers_inputs: bool = False  # whether the dial changes the inputs

    @property
    def measures(self) -> list[bf.Measure]:
        return [measure for source in self.inputs for measure in source.measures]

    @property
    def options(self) -> dict[str, Any]:
        """The settings as keywords of `bf.flow`."""
        names = {"start": "init", "seed": "random_state"}
        options = {names.get(name, name): value for name, value in self.settings.items()}
        options["masses"] = "free" if options.pop("free_masses", False) else None
        return options


def on_grid(points: Floats, masses: Floats) -> Floats:
    """The mass in each cell of the grid, indexed by x and then y."""
    return np.histogramdd(points, bins=(GRID_EDGES, GRID_EDGES), weights=masses)[0]


def _inputs(**clouds: Floats) -> list[Input]:
    return named_inputs({name: bf.Measure(points) for name, points in clouds.items()})


def _triangle(size: int) -> list[Input]:
    return _inputs(
        Ring=shape("ring", size, noise=0.02) + np.array([-2.9, -1.3]),
        Square=shape("square", size, noise=0.02) + np.array([2.9, -1.3]),
        Letter=shape("A", size, noise=0.02) + np.array([0, 2.2]),
    )


def _mixing(weight: float) -> Setup:
    offset = np.array([SIDE, 0])
    inputs = _inputs(Ring=shape("ring") - offset, Square=shape("square") + offset)
    return Setup(inputs, {"weights": (1 - weight, weight)}, (-4.5, 4.5, -4.5, 1.8))


def _step(particles: float) -> Setup:
    return Setup(_triangle(24), {"support_size": particles})


def _descent(step: float) -> Setup:
    return Setup(_triangle(120), {"step": step}, (-4.6, 4.6, -3.4, 3.6))


def _resolution(size: float) -> Setup:
    return Setup(scene("digits").inputs, {"support_size": size})


def _blur(_epsilon: float) -> Setup:
    measures = {}
    for name, stretch, x in (("Wide", (1.2, 0.9), -SIDE), ("Tall", (0.8, 1.5), SIDE)):
        snapped = np.round(shape("ellipses", noise=0) * stretch / _CELL) * _CELL
        measures[name] = bf.Measure(snapped + np.array([x, 0]))
    return Setup(named_inputs(measures), bounds=(-4.7, 4.7, -5.1, 1.8))


def _start(seed: float) -> Setup:
    inputs = _inputs(
        Wide=shape("moons", 100) * (1.7, 1.3) + np.array([-2.6, 2]),
        Tall=shape("moons", 100, random_state=1) * (1.2, 2.2) + np.array([2.6, -2]),
    )
    return Setup(inputs, {"seed": seed})


def _stability(noise: float) -> Setup:
    rng = np.random.default_rng(0)
    inputs = [
        replace(one, measures=(bf.Measure(rng.normal(one.measures[0].points, noise)),))
        for one in scene("letters").inputs
    ]
    return Setup(inputs, bounds=(-4.4, 4.4, -3.3, 3.3), steers_inputs=True)


def rings() -> list[Floats]:
    centres = [(-0.5, -0.3), (0.4, -0.5), (0.5, 0.4), (-0.4, 0.4)]
    return [1.6 * shape("ring", 100, random_state=n) + at for n, at in enumerate(centres)]


def _beside_a_square(clouds: list[Floats], place: ArrayLike) -> list[Input]:
    square = 1.6 * shape("square", 100) + np.asarray(place)
    inputs = [
        Input(f"Ring {n + 1}", (bf.Measure(ring),), input_color(0)) for n, ring in enumerate(clouds)
    ]
    return [*inputs, Input("Outlier", (bf.Measure(square),), input_color(1))]


def _outlier(distance: float) -> Setup:
    inputs = _beside_a_square(rings(), distance * np.array([0.8, 0.6]))
    return Setup(inputs, bounds=(-2.7, 11.5, -2.7, 9), steers_inputs=True)


def _trim(share: float) -> Setup:
    rng = np.random.default_rng(0)
    dirty = [np.vstack([ring, rng.normal((-4.5, 6), 0.3, (17, 2))]) for ring in rings()]
    return Setup(_beside_a_square(dirty, (9, 0)), {"trim": share}, (-6, 11.2, -2.9, 7.4))


def _masses(share: float) -> Setup:
    rng, inputs = np.random.default_rng(0), {}
    for name, y in (("Upper", 2.6), ("Lower", -2.6)):
        cloud, clump = rng.normal((-3, y), (0.8, 0.45), (150, 2)), rng.normal((6, y), 0.15, (15, 2))
        masses = np.repeat([(1 - share) / len(cloud), share / len(clump)], [len(cloud), len(clump)])
        inputs[name] = bf.Measure(np.vstack([cloud, clump]), masses)
    return Setup(named_inputs(inputs), {}, (-6, 7.4, -4.2, 4.2), steers_inputs=True)


def _race(particles: float) -> Setup:
    bounds = 4.5, 26 + LANE, 1, 27
    return Setup(scene("digits").inputs, {"support_size": particles}, bounds)


_SETUPS: dict[str, Callable[[float], Setup]] = {
    "mixing": _mixing,
    "step": _step,
    "descent": _descent,
    "resolution": _resolution,
    "blur": _blur,
    "start": _start,
    "stability": _stability,
    "outlier": _outlier,
    "trim": _trim,
    "masses": _masses,
    "race": _race,
}


def set_up(name: str, value: float) -> Setup:
    setup = _SETUPS[name](value)
    return replace(setup, settings=FLOW_LESSONS[name].flow | setup.settings)
