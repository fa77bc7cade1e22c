"""Where the particles begin."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, RandomState, check_integer, check_points, check_random_state
from baryflow.errors import InputError
from baryflow.flow.quick_kmeans import kmeans_centres, spread_evenly
from baryflow.measure import FLAT, Measure, MeasureLike, as_measure
from baryflow.measure.door import has_masses
from baryflow.transport import Halt

# From the inputs' weights. A start is only computed when the first state is asked for.
Start = Callable[[Floats, np.random.Generator, Halt], Floats]


def _sample(points: Floats, masses: Floats, size: int, rng: np.random.Generator, _: Halt) -> Floats:
    return points[rng.choice(len(points), size, replace=size > len(points), p=masses)]


def _gaussian(
    points: Floats, masses: Floats, size: int, rng: np.random.Generator, _: Halt
) -> Floats:
    mean = np.einsum("i,ik->k", masses, points)
    # R of a QR factorisation is a square root of the covariance, singular or not.
    root = np.linalg.qr((points - mean) * np.sqrt(masses)[:, None], mode="r")
    return mean + rng.standard_normal((size, len(root))) @ root


_NAMED = {"kmeans": kmeans_centres, "sample": _sample, "gaussian": _gaussian}


def choose_start(
    init: str | MeasureLike, measures: Sequence[Measure], support_size: int, trim: float = 0.0
) -> tuple[int, Start]:
    """Check `init`; return the support size that it implies, and the start."""
    dimension = measures[0].dimension
    if isinstance(init, str):
        if init not in _NAMED:
            names = ", ".join(map(repr, _NAMED))
            raise InputError(f"init must be one of {names} or an array of points, not {init!r}")
        return support_size, partial(_from_pool, init, measures, support_size, trim)
    if has_masses(init):
        shape = as_measure(init, "init")
        check_particles(shape.points, "init", dimension)
        return support_size, lambda _, rng, halt: _resize(shape, support_size, rng, halt)
    points = check_particles(cast(ArrayLike, init), "init", dimension)
    return len(points), lambda *_: points


def check_particles(given: ArrayLike, name: str, dimension: int, size: int | None = None) -> Floats:
    points = check_points(given, name)
    if points.shape[1] != dimension:
        raise InputError(
            f"{name} differs in dimension from the measures: {points.shape[1]}-D, not {dimension}-D"
        )
    if size not in (None, len(points)):
        raise InputError(f"{name} has {len(points)} rows for {size} particles")
    return points


def _from_pool(
    name: str,
    measures: Sequence[Measure],
    size: int,
    trim: float,
    weights: Floats,
    rng: np.random.Generator,
    halt: Halt,
) -> Floats:
    space = measures[0].geometry
    points = space.embed(np.concatenate([measure.points for measure in measures]))
    masses = np.concatenate([mu.masses * w for mu, w in zip(measures, weights, strict=True)])
    axes = None if space is FLAT else _own_axes(points, masses)
    points = points if axes is None else points @ axes
    if trim:
        # Particles that begin on the dirt would stay there, so they begin well inside of it.
        cuts = np.cumsum([len(mu) for mu in measures])[:-1]
        parts = zip(np.split(points, cuts), np.split(masses, cuts), strict=True)
        masses = np.concatenate([_core(*part, (1 - trim) ** 2) for part in parts])
    present = masses > 0
    if not present.all():
        points, masses = points[present], masses[present]
    start = _NAMED[name](points, masses / masses.sum(), size, rng, halt)
    return start if axes is None else space.place(start @ axes.T)


def _own_axes(vectors: Floats, masses: Floats) -> Floats:
    """Axes that turn with the data, so that no start depends on where the map has its zero."""
    axes = np.linalg.eigh(vectors.T * masses @ vectors)[1]
    return axes * np.where(masses @ (vectors @ axes) ** 3 < 0, -1, 1)


def _core(points: Floats, masses: Floats, share: float) -> Floats:
    """The masses of that share of a cloud which lies nearest its median."""
    ranks, total = points.argsort(axis=0), masses.sum()
    middles = (masses[ranks].cumsum(axis=0) < total / 2).sum(axis=0)
    axes = np.arange(points.shape[1])
    gaps = points - points[ranks[middles, axes], axes]
    order, core = np.vecdot(gaps, gaps).argsort(kind="stable"), np.empty(len(masses))
    core[order] = np.diff(masses[order].cumsum().clip(max=share * total), prepend=0)
    return core


def spacing(points: Floats) -> float:
    """Roughly how far apart neighbouring points lie along one axis."""
    count, dimension = points.shape
    return float(np.sqrt(points.var(axis=0).mean()) / count ** (1 / dimension))


def resize(points: ArrayLike, support_size: int, random_state: RandomState = 0) -> Floats:
    """The same shape with more or fewer particles."""
    size = check_integer(support_size, "support_size")
    return _resize(Measure(points), size, check_random_state(random_state), Halt())


def _resize(shape: Measure, size: int, rng: np.random.Generator, halt: Halt) -> Floats:
    if size == len(shape):
        return shape.points
    space, present = shape.geometry, shape.masses > 0
    points = space.embed(shape.points)
    if size < len(shape):
        return space.place(kmeans_centres(points[present], shape.masses[present], size, rng, halt))
    copies = points[spread_evenly(shape.masses, size)]
    # Copies that sat exactly on each other would be a tie for every plan to break.
    return space.place(copies + rng.normal(scale=0.2 * spacing(points), size=copies.shape))
