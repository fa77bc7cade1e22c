"""Getting the kernel compiled or loaded, and saying so when that takes a while."""

import threading
from collections.abc import Callable

from numba.core import event

from baryflow.measure import Measure
from baryflow.progress import tell
from baryflow.transport.kernel.batch import solve_batch
from baryflow.transport.kernel.nearest import find_nearest
from baryflow.transport.kernel.sifted_simplex import optimise_sifted
from baryflow.transport.kernel.survey import survey
from baryflow.transport.neighbours import merge_neighbours
from baryflow.transport.oneshot import nearest_centres
from baryflow.transport.packing import measure_sizes, pack
from baryflow.transport.threads import Halt
from baryflow.transport.warm import WarmEngine

_NOTICE = "Baryflow is compiling its solver. That can take half a minute, and is done only once."


class _NotCached(BaseException):
    """Not an `Exception`, which Numba would take for a typing error."""


class _Watch(event.Listener):
    """Hears of each function that Numba compiles, and of none that it loads from its cache."""

    def __init__(self) -> None:
        self.may_tell = True
        self.loading_threads: set[int] = set()

    def on_start(self, compiling: event.Event) -> None:
        if not (compiling.data["dispatcher"].py_func.__module__ or "").startswith("baryflow."):
            return
        if threading.get_ident() in self.loading_threads:
            raise _NotCached
        if self.may_tell:
            self.may_tell = False
            tell(_NOTICE)

    def on_end(self, compiled: event.Event) -> None:
        pass


_WATCH = _Watch()
event.register("numba:compile", _WATCH)


def compile_quietly() -> None:
    _WATCH.may_tell = False


def warm_up() -> None:
    """Compile the kernel, or load it from the cache, so that the first real call need not."""
    measure = Measure([[0.0, 0.0], [1.0, 1.0]])
    nearest_centres(measure.points, measure.points, Halt())
    measure_sizes(pack([measure]))
    optimise_sifted()
    merge_neighbours(measure)
    WarmEngine((measure,), measure.masses, 1).solve(measure.points).read_plans()


def warm_up_listed() -> None:
    """The same for the simplex on shortlists, which only some calls need."""
    from baryflow.transport.basis import Tree

    measure = Measure([[0.0, 1.0], [1.0, 0.0]])
    tree = Tree(measure.masses, measure.masses, 1, Halt())
    for _ in range(2):  # The second recalls the lists of the first.
        tree.solve_table(measure.points.copy(), 1.0, 1.0)


def load_cached(warm_up: Callable[[], None] = warm_up) -> bool:
    """`warm_up`, if the cache has all that it needs. Nothing is compiled."""
    _WATCH.loading_threads.add(threading.get_ident())
    try:
        warm_up()
    except _NotCached:
        return False
    finally:
        _WATCH.loading_threads.discard(threading.get_ident())
    return True


def is_ready() -> bool:
    """Whether a flow can start without waiting for the compiler."""
    functions = find_nearest, survey, solve_batch
    return all(getattr(function, "signatures", True) for function in functions)
