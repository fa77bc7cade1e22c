"""Run a study's tasks through joblib, on the local cores or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from joblib import Parallel, ParallelBackendBase, delayed

from baryflow.errors import InputError, import_extra
from baryflow_app.studies.study import Row, Task

_CONNECT_SECONDS = 10


def run_tasks(
    tasks: Sequence[Task],
    *,
    n_jobs: int = -1,
    scheduler: str | None = None,
    on_task_done: Callable[[], object] = lambda: None,
) -> list[Row]:
    """Return the rows of all tasks, in the tasks' order wherever and whenever they ran."""
    finished: dict[int, list[Row]] = {}
    with cluster_backend(scheduler) as backend:
        parallel = Parallel(n_jobs, backend=backend, batch_size=1, return_as="generator_unordered")
        for index, rows in parallel(delayed(_run)(*numbered) for numbered in enumerate(tasks)):
            finished[index] = rows
            on_task_done()
    return [row for index in sorted(finished) for row in finished[index]]


def _run(index: int, task: Task) -> tuple[int, list[Row]]:
    return index, list(task())


@contextmanager
def cluster_backend(scheduler: str | None) -> Iterator[ParallelBackendBase | None]:
    """The joblib backend of the Dask cluster at this address. With no address, None."""
    if scheduler is None:
        yield None
        return
    distributed = import_extra("distributed", extra="dask", feature="A Dask scheduler")
    try:
        # A client made with a malformed address hangs when it is deleted.
        distributed.comm.get_address_host_port(scheduler)
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError as error:
            raise InputError(f"The Dask scheduler at {scheduler} has no workers") from error
        try:
            yield _ClusterBackend(client)
        except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
            raise OSError(f"The Dask cluster at {scheduler} lost a task: {error}") from error


class _ClusterBackend(ParallelBackendBase):
    """Submit each task whole, so that the scheduler can rerun it when its worker dies.

    joblib's own Dask backend scatters large arguments, which are then lost with their worker, and
    waits for ever on a task that the scheduler has given up.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Told of one job, joblib would run the tasks here instead of on the cluster.
        return max(2, sum(self._client.nthreads().values()))

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Any:
        future = self._client.submit(func, pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        return out.result()
