"""Workers that are forked from this process, and so start with its imports, kernels and data."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from contextlib import suppress

from ...methods.failure import Failure
from ...methods.method import is_ours
from ...planning.jobs import Task
from ..fit import Fit, run_work

Numbered = tuple[int, Task]
Outcome = tuple[int, Fit | Failure]

_BATCH_SECONDS = 0.2  # of fits for each message, since a message costs as much as a short fit
_LARGEST_BATCH = 32
_inherited: list[Numbered] = []


def may_fork(tasks: Iterable[Task]) -> bool:
    """A child lacks its parent's other threads, so we fork only where none can hold a lock.

    That is known of our own methods, on Linux, unless a library has started Numba's threads.
    """
    if sys.platform != "linux" or threading.active_count() > 1:
        return False
    with suppress(KeyError, ValueError):
        sys.modules["numba"].threading_layer()
        return False
    methods = {task.job.id: task.job.method for task in tasks}.values()
    return all(is_ours(method.target) and not method.given for method in methods)


def forked_outcomes(
    tasks: list[Numbered], workers: int, on_start: Callable[[], None]
) -> Generator[Outcome, None, None]:
    """Each task's outcome, under its number. Raises ``BrokenExecutor`` if a worker dies."""
    _inherited[:] = tasks
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), on_start)
    running: set = set()
    sizes: dict[str, int] = {}
    jobs = {index: task.job.id for index, task in tasks}
    start = 0
    try:
        while running or start < len(tasks):
            while start < len(tasks) and len(running) < 2 * workers:
                job = tasks[start][1].job
                most = sizes.get(job.id, 1)  # a job's first fits show its pace
                stop = start + sum(task.job is job for _, task in tasks[start : start + most])
                running.add(pool.submit(_run_batch, start, stop, workers))
                start = stop
            done, running = wait(running, return_when=FIRST_COMPLETED)
            for future in done:
                outcomes = future.result()
                sizes[jobs[outcomes[0][0]]] = _batch_size(outcomes, len(tasks) - start, workers)
                yield from outcomes
    finally:
        if running:  # Ctrl-C, or a full disk
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
        pool.shutdown(cancel_futures=True)
        _inherited.clear()


def _batch_size(last: list[Outcome], left: int, workers: int) -> int:
    """Batches shrink towards the end, so that the workers finish together."""
    slowest = max(fit.wall_seconds if isinstance(fit, Fit) else 1.0 for _, fit in last)
    return max(1, min(int(_BATCH_SECONDS / slowest), _LARGEST_BATCH, left // (4 * workers)))


def _run_batch(start: int, stop: int, neighbours: int) -> list[Outcome]:
    batch = _inherited[start:stop]
    return [(index, run_work(task.work, task.problem.pool, neighbours)) for index, task in batch]
