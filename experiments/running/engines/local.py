"""Worker processes on this machine, forked where that is safe, and else through joblib."""

import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from functools import partial

import numpy as np
import psutil
from joblib import Parallel, cpu_count, delayed, parallel_config

from rcur.threads import thread_count

from ...methods.failure import Failure
from ...planning.jobs import Task, Work
from ..fit import Fit, run_work
from . import Outcomes
from .forked import forked_outcomes, may_fork

_log = logging.getLogger(__name__)


class LocalEngine:
    """One single-threaded worker for each core. Large arrays are shared as memory maps."""

    def __init__(self, n_jobs: int | None = -1) -> None:
        self.workers = min(thread_count(n_jobs), cpu_count())

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Yield every task once. A worker's death fails only a task that kills it again."""
        if self.workers == 1:
            for task in tasks:
                yield task, run_work(task.work, task.problem.pool)
            return
        alone = []
        with closing(self._side_by_side(tasks)) as outcomes:
            for task, outcome in outcomes:
                if isinstance(outcome, Failure) and outcome.lacks_memory:
                    alone.append(task)
                else:
                    yield task, outcome
        if alone:
            _log.warning(
                "%d fits need more than a worker's part of the memory, and run alone.", len(alone)
            )
        for task in alone:
            yield from self._alone(task)

    def _alone(self, task: Task) -> Outcomes:
        try:
            yield from self._drain({0: task}, 1)
        except BrokenExecutor:
            yield task, Failure("its worker died (out of memory, or a crash)")

    def _side_by_side(self, tasks: Sequence[Task]) -> Outcomes:
        pending = dict(enumerate(tasks))
        while pending:
            try:
                yield from self._drain(pending, min(self.workers, len(pending)))
            except BrokenExecutor:
                _log.warning("A worker died; its work is being redone.")
                # Tasks start in order, so the cause is among the first that are unfinished.
                for index in list(pending)[: self.workers + 1]:
                    yield from self._alone(pending.pop(index))

    def _drain(self, pending: dict[int, Task], neighbours: int) -> Outcomes:
        chosen = list(pending.items())
        if may_fork(pending.values()):
            serve = partial(_serve, os.getpid(), [*sys.path], os.getcwd())
            with closing(forked_outcomes(chosen, neighbours, serve)) as outcomes:
                for index, outcome in outcomes:
                    yield pending.pop(index), outcome
            return
        with (
            parallel_config(
                "loky",
                inner_max_num_threads=1,
                initializer=_serve,
                initargs=(os.getpid(), [*sys.path], os.getcwd()),
            ),
            _quiet_abort(),
        ):
            parallel = Parallel(
                self.workers, return_as="generator_unordered", batch_size=1, pre_dispatch="4*n_jobs"
            )
            calls = (
                delayed(_run)(index, task.work, task.problem.pool, neighbours)
                for index, task in chosen
            )
            results = parallel(calls)
            try:
                for index, outcome in results:
                    yield pending.pop(index), outcome
            finally:
                results.close()


@contextmanager
def _quiet_abort() -> Iterator[None]:
    """Hide what joblib says about tasks that Ctrl-C cancels.

    Besides a warning, loky's manager thread may end with a KeyError for a task that it has
    just dropped itself. Its workers are gone by then.
    """
    report = threading.excepthook

    def report_others(event: threading.ExceptHookArgs) -> None:
        if (event.exc_type, getattr(event.thread, "name", "")) != (
            KeyError,
            "ExecutorManagerThread",
        ):
            report(event)

    threading.excepthook = report_others
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")
            yield
    finally:
        threading.excepthook = report


def _run(index: int, work: Work, pool: np.ndarray, neighbours: int) -> tuple[int, Fit | Failure]:
    return index, run_work(work, pool, neighbours)


def _serve(parent: int, import_path: list[str], folder: str) -> None:
    """Import from where the parent does, leave Ctrl-C to it, and end if it is killed."""
    sys.path[:] = import_path
    os.chdir(folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent and psutil.pid_exists(parent):
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
