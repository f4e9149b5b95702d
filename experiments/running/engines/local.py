"""Worker processes on this machine."""

import faulthandler
import logging
import sys
from collections.abc import Sequence
from contextlib import closing

from joblib import cpu_count

from rcur.threads import thread_count

from ...methods.failure import Failure
from ...planning.jobs import Task
from ..fit import Fit, run_work
from ..workers import Worker, outcomes
from . import Outcomes

_log = logging.getLogger(__name__)


class LocalEngine:
    """One single-threaded worker for each core. With one core and no time limit, this process."""

    def __init__(self, n_jobs: int | None = -1) -> None:
        self.workers = min(thread_count(n_jobs), cpu_count())

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Yield every task once. One that lacks memory, or kills its worker, runs again alone."""
        if self.workers == 1 and not any(task.job.settings.time_limit for task in tasks):
            for task in tasks:
                yield task, fit_in_this_process(task)
            return
        alone = []
        with closing(_on_workers(tasks, min(self.workers, len(tasks)))) as side_by_side:
            for task, outcome in side_by_side:
                if isinstance(outcome, Failure) and outcome.may_succeed_alone:
                    alone.append(task)
                else:
                    yield task, outcome
        if alone:
            _log.warning(
                "%d fits need more than a worker's part of the memory, or their worker died. "
                "They run again, alone.",
                len(alone),
            )
            yield from _on_workers(alone, 1)


def fit_in_this_process(task: Task) -> Fit | Failure:
    """Fit in a frame that bears the fit's name, which a crash in compiled code then prints."""

    def fit() -> Fit | Failure:
        return run_work(task.work, task.problem.pool)

    name = f"the fit of {task.job.method.name} on {task.problem.name}, trial {task.trial}"
    fit.__code__ = fit.__code__.replace(co_name=name)
    if not faulthandler.is_enabled() and sys.__stderr__ is not None:
        faulthandler.enable(sys.__stderr__)
    return fit()


def _on_workers(tasks: Sequence[Task], count: int) -> Outcomes:
    may_fork = all(task.job.method.is_built_in for task in tasks)  # we know what those hold
    workers = [Worker(may_fork) for _ in range(count)]
    try:
        yield from outcomes(((t, t.work, t.problem.pool) for t in tasks), workers, count)
    finally:
        for worker in workers:
            worker.stop()
