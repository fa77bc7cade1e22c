"""Exact optimal transport: engines behind one interface, and batched distances."""

from numpy.typing import ArrayLike

from baryflow.checks import check_shares
from baryflow.errors import InputError
from baryflow.measure import Measure
from baryflow.transport.compiler import (
    compile_quietly,
    is_ready,
    load_cached,
    warm_up,
    warm_up_listed,
)
from baryflow.transport.engine import Engine, Matching
from baryflow.transport.limits import check_problem_size
from baryflow.transport.oneshot import NearestCentres, nearest_centres, squared_distances
from baryflow.transport.packing import Sizes
from baryflow.transport.reference import PotArcEngine, PotEngine
from baryflow.transport.threads import CORES, Halt, check_n_jobs
from baryflow.transport.trimmed import TrimmedEngine
from baryflow.transport.warm import SteadyEngine, WarmEngine

_ENGINES: dict[str, type[PotEngine | WarmEngine]] = {"auto": WarmEngine, "pot": PotEngine}


def choose_engine(
    name: str,
    measures: tuple[Measure, ...],
    support_size: int,
    masses: ArrayLike | None,
    n_jobs: int | None,
    *,
    steady: bool = False,
    trim: float = 0.0,
) -> Engine:
    """Check a problem, and set up the named engine for it. See `SteadyEngine` for `steady`."""
    if not isinstance(name, str) or name not in _ENGINES:
        raise InputError(f"engine must be 'auto' or 'pot', not {name!r}")
    check_problem_size(support_size, measures, _ENGINES[name].most_pairs)
    shares = check_shares(masses, support_size, "masses", of="particles")
    if not shares.all():
        raise InputError(f"masses[{shares.argmin()}] is zero; each particle needs a positive mass")
    threads, flat = check_n_jobs(n_jobs), measures[0].space == "flat"
    if flat and not trim:
        kind = SteadyEngine if steady and name == "auto" else _ENGINES[name]
        return kind(measures, shares, threads)
    if name == "pot":
        return PotArcEngine(measures, shares, threads, trim)
    if flat:
        return TrimmedEngine(measures, shares, threads, trim)
    from baryflow.transport.curved import RoundEngine  # It compiles on first use.

    return RoundEngine(measures, shares, threads, trim)
