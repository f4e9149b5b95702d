"""An engine for local or remote workers, using Dask distributed. Only the client writes to disk."""

import logging
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from joblib import cpu_count

from rcur.threads import thread_count

from ...methods.failure import Failure, Kind
from ...planning.jobs import Task, Work
from ..fit import Fit, run_work
from ..workers import Worker, outcomes
from . import Outcomes

_IN_FLIGHT = 1000  # the maximum number of submitted, unfinished tasks
_ATTEMPTS = 2
# Dask cannot kill a single task, so a fit with a time limit runs in a child of the Dask worker.
_time_limited_worker, _worker_lock = Worker(), threading.Lock()


class DaskEngine:
    """Runs tasks on the Dask scheduler at ``address``, or on a local cluster bound to loopback."""

    def __init__(self, address: str | None = None, n_jobs: int = -1, timeout: float = 30) -> None:
        try:
            import distributed
        except ImportError as error:
            raise ValueError(
                'engine=dask needs Dask; in the checkout, run: pip install ".[dask]"'
            ) from error
        self._dask: Any = distributed
        self.address, self.timeout = address, timeout
        self.workers = min(thread_count(n_jobs), cpu_count())

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Run the tasks, and yield each task with its outcome.

        If a worker dies, its tasks are retried. A task fails only if it also kills a worker when it
        runs alone.
        """
        pending = dict(enumerate(tasks))
        with self._connect() as client:
            while pending:
                yield from self._drain(client, pending)
                # A dead worker loses its data, which cancels the fits that need that data. Tasks
                # start in order, so the task that caused the crash is among the first unfinished
                # ones.
                for index in list(pending)[: len(client.nthreads()) + 1]:
                    yield from self._run_alone(client, index, pending.pop(index))

    def _run_alone(self, client: Any, index: int, task: Task) -> Outcomes:
        """Run one task with no other task in flight, and yield a failure if its worker dies."""
        pending = {index: task}
        for _ in range(_ATTEMPTS):  # the first attempt may still reach the dead worker
            if pending:
                yield from self._drain(client, pending)
        if pending:
            yield task, Failure("its worker died (out of memory, or a crash)", kind=Kind.DIED)

    @contextmanager
    def _connect(self) -> Iterator[Any]:
        import dask

        with ExitStack() as stack:
            # A daemonic worker could not start child processes. Dask's retries are disabled, since
            # `run` retries lost fits itself.
            local = {
                "distributed.worker.daemon": False,
                "distributed.scheduler.allowed-failures": 0,
            }
            stack.enter_context(dask.config.set(local))
            cluster = self.address or stack.enter_context(
                self._dask.LocalCluster(
                    n_workers=self.workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    worker_dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,
                )
            )
            try:
                client = self._dask.Client(cluster, timeout=self.timeout, set_as_default=False)
            except OSError as error:
                raise OSError(f"no Dask scheduler answers at {self.address}") from error
            yield stack.enter_context(client)

    def _drain(self, client: Any, pending: dict[int, Task]) -> Outcomes:
        """Run the pending tasks, and remove each finished one. Lost tasks stay in ``pending``."""
        try:
            client.wait_for_workers(1, timeout=self.timeout)
        except TimeoutError as error:
            raise OSError(f"the Dask scheduler had no worker for {self.timeout} s") from error
        pools = {id(task.problem.pool): task.problem.pool for task in pending.values()}
        try:
            placed = client.scatter(list(pools.values()), broadcast=True, hash=False)
        except (OSError, KeyError):  # a worker has just died
            return
        remote = dict(zip(pools, placed, strict=True))
        # Workers on one host share its memory, so assume the most crowded host.
        hosts = Counter(address.rpartition(":")[0] for address in client.nthreads())
        neighbours = max(hosts.values(), default=1)
        waiting = iter(list(pending.items()))
        indices: dict[Any, int] = {}
        running = self._dask.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for index, task in islice(waiting, count):
                pool = remote[id(task.problem.pool)]
                future = client.submit(
                    _run_on_worker, task.work, pool, neighbours, pure=False, priority=-index
                )
                indices[future] = index
                running.add(future)

        submit(_IN_FLIGHT)
        for future in running:
            index = indices.pop(future)
            try:
                outcome = future.result()
            except (CancelledError, self._dask.KilledWorker):  # the task stays pending
                continue
            except Exception as error:
                outcome = Failure.of(error)
            yield pending.pop(index), outcome
            submit(1)


def _run_on_worker(work: Work, pool: Any, neighbours: int) -> Fit | Failure:
    """Run one fit on a Dask worker, in a child process if the fit has a time limit."""
    if not work.time_limit:
        return run_work(work, pool, neighbours)
    with _worker_lock:
        [(_, outcome)] = outcomes([(None, work, pool)], [_time_limited_worker], neighbours)
    return outcome
