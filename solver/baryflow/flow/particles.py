"""Checks on particles that a caller hands to a run, with or without their masses."""

from typing import Any

from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow.flow.start import check_particles
from baryflow.measure import Measure, as_measure
from baryflow.measure.door import has_masses


def are_free(masses: object) -> bool:
    if isinstance(masses, str) and masses != "free":
        raise InputError(f"masses must be 'free' or one number for each particle, not {masses!r}")
    return isinstance(masses, str)


def own_particles(init: object, most: int) -> Measure | None:
    """`init` as it is, if it has unequal masses and at most `most` points."""
    shape = _with_masses(init, "init")
    if shape is None or len(shape) > most or (shape.masses == shape.masses[0]).all():
        return None
    return shape


def steered_particles(
    given: Any, dimension: int, masses: Floats, free_size: int | None
) -> tuple[Floats, Floats]:
    """Points and masses. An array moves the present particles, which keep their `masses`."""
    shape = _with_masses(given, "points") if free_size else None
    if shape is None or free_size is None:
        points = getattr(given, "points", given)
        return check_particles(points, "points", dimension, len(masses)), masses
    if len(shape) > free_size:
        raise InputError(f"points has {len(shape)} particles, and support_size is {free_size}")
    return check_particles(shape.points, "points", dimension), shape.masses


def _with_masses(given: Any, name: str) -> Measure | None:
    """A state or a measure, less its points of no mass; None for anything else."""
    if not has_masses(given):
        return None
    shape = as_measure(given, name)
    present = shape.masses > 0
    return shape if present.all() else Measure(shape.points[present], shape.masses[present])
