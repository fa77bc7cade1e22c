"""Exact distances between measures, and the shortest path from one to another."""

from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow.measure import Measure, MeasureLike, alike, as_measures, is_on_a_line
from baryflow.transport import CORES, Halt, Matching, choose_engine, squared_distances
from baryflow.transport.limits import check_pairs

if TYPE_CHECKING:
    from baryflow.transport.basis import Tree


def wasserstein(mu: MeasureLike, nu: MeasureLike, p: int = 2) -> float:
    """The exact Wasserstein distance between two measures: W₂ (not squared), or W₁.

    With `p=1` it is the earth mover's distance: the least mean distance that the mass must travel.
    """
    first, second = as_measures([mu, nu])
    if check_power(p) == 1:
        check_distances([first, second], p=1)
        return earth_movers_distance(first, second, CORES, Halt())
    return float(np.sqrt(squared_distances([(first, second)])[0]))


def interpolate(mu: MeasureLike, nu: MeasureLike, t: float) -> Measure:
    """The measure a share `t` of the way from `mu` to `nu`, along their W₂ geodesic.

    Each piece of the optimal plan moves along a line or an arc, so there are fewer points than the
    two measures have together. For 0 < t < 1 they come in the same order, with the same masses.
    It is the exact barycenter under the weights (1 − t, t).
    """
    if isinstance(t, bool) or not isinstance(t, Real) or not 0 <= float(t) <= 1:
        raise InputError(f"t must be a number from 0 to 1, not {t!r}")
    ends, share = as_measures([mu, nu]), float(t)
    if share in (0, 1):
        return ends[int(share)]
    first, second = map(without_empty_points, ends)
    check_distances([first, second])
    plan = _match(first, [second], None, Halt()).read_plans()[0].tocoo()
    starts, stops = first.points[plan.row], second.points[plan.col]
    space = first.geometry
    between = space.move(starts, share * space.towards(starts, stops))
    return Measure(between, plan.data, columns=ends[0].columns, **space.keywords)


def without_empty_points(measure: Measure) -> Measure:
    present = measure.masses > 0
    return (
        measure
        if present.all()
        else alike(measure, measure.points[present], measure.masses[present])
    )


def check_power(p: object) -> int:
    if isinstance(p, bool) or not isinstance(p, Real) or float(p) not in (1, 2):
        raise InputError(f"p must be 1 or 2, not {p!r}")
    return int(float(p))


def check_distances(
    measures: Sequence[Measure], others: Sequence[Measure] = (), p: int = 2
) -> None:
    """Refuse the largest pair among `measures`, or across to `others`, and warn of wide ranges."""
    sizes = sorted(np.count_nonzero(measure.masses) for measure in measures)
    partners = [np.count_nonzero(other.masses) for other in others] or sizes[:-1]
    if not partners or (p == 1 and is_on_a_line(measures[0])):
        return  # Nothing is solved, or only by sorting.
    size, other_size = int(sizes[-1]), int(max(partners))
    check_pairs(size, other_size)
    # An engine warns when it first measures its inputs.
    _ = choose_engine("auto", (*measures, *others), 1, None, 1).sizes


def squared_distances_from(
    measure: Measure, others: Sequence[Measure], n_jobs: int | None, halt: Halt
) -> Floats:
    """W₂² from one measure to several. It can be halted, and leaves warnings to the caller."""
    return _match(without_empty_points(measure), others, n_jobs, halt).squared_distances


def _match(measure: Measure, others: Sequence[Measure], n_jobs: int | None, halt: Halt) -> Matching:
    engine = choose_engine("auto", tuple(others), len(measure), measure.masses, n_jobs)
    engine.halt = halt
    return engine.solve(measure.points)


def distance_tree(first: Measure, second: Measure, p: int, threads: int, halt: Halt) -> "Tree":
    """The optimal tree between measures that have passed `check_distances`."""
    from baryflow.transport.basis import Tree
    from baryflow.transport.curved import start_on_a_circle
    from baryflow.transport.kernel.listed.gains import ARC, DISTANCE, SQUARED_ARC

    tree = Tree(first.masses, second.masses, threads, halt)
    if first.space != "flat":
        start_on_a_circle(tree, first.points, first.masses, second, p)
        starts, ends = (first.geometry.embed(each.points) for each in (first, second))
        tree.solve_points(starts, ends, ARC if p == 1 else SQUARED_ARC)
    elif p == 2 or first.dimension == 1:  # On a line, sorting is best under either cost.
        tree.solve_squared(first.points, second.points)
    else:
        tree.solve_points(first.points, second.points, DISTANCE)
    return tree


def earth_movers_distance(first: Measure, second: Measure, threads: int, halt: Halt) -> float:
    """W₁ between measures that have passed `check_distances`."""
    if is_on_a_line(first):
        # The area between the two distribution functions.
        places = np.concatenate([first.points, second.points])[:, 0]
        order = places.argsort()
        surplus = np.concatenate([first.masses, -second.masses])[order].cumsum()
        return float(np.abs(surplus[:-1]) @ np.diff(places[order]))
    rows, columns, masses = distance_tree(first, second, 1, threads, halt).arcs()
    ways = first.geometry.towards(first.points[rows], second.points[columns])
    return float(masses @ np.linalg.norm(ways, axis=1))
