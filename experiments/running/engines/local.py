"""An engine that runs fits in worker processes on this machine."""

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
    """Runs one single-threaded worker per core.

    With one core and no time limit, the fits run in the calling process instead.
    """

    def __init__(self, n_jobs: int | None = -1) -> None:
        self.workers = min(thread_count(n_jobs), cpu_count())

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Run the tasks, and yield each task with its outcome.

        A task that runs out of memory or kills its worker is retried with no other task running.
        """
        if self.workers == 1 and not any(task.job.settings.time_limit for task in tasks):
            for task in tasks:
                yield task, fit_in_this_process(task)
            return
        to_retry = []
        with closing(_run_on_workers(tasks, min(self.workers, len(tasks)))) as parallel_outcomes:
            for task, outcome in parallel_outcomes:
                if isinstance(outcome, Failure) and outcome.may_succeed_alone:
                    to_retry.append(task)
                else:
                    yield task, outcome
        if to_retry:
            _log.warning(
                "%d fits need more than a worker's share of the memory, or their worker died. "
                "They will be retried one at a time.",
                len(to_retry),
            )
            yield from _run_on_workers(to_retry, 1)


def fit_in_this_process(task: Task) -> Fit | Failure:
    """Run a task in this process, and return its fit or failure.

    The call goes through a stack frame named after the task, so that faulthandler's traceback
    identifies the task if compiled code crashes.
    """

    def fit() -> Fit | Failure:
        return run_work(task.work, task.problem.pool)

    name = f"the fit of {task.job.method.name} on {task.problem.name}, trial {task.trial}"
    fit.__code__ = fit.__code__.replace(co_name=name)
    if not faulthandler.is_enabled() and sys.__stderr__ is not None:
        faulthandler.enable(sys.__stderr__)
    return fit()


def _run_on_workers(tasks: Sequence[Task], count: int) -> Outcomes:
    # Only built-in methods are known to hold no state that is unsafe to fork.
    may_fork = all(task.job.method.is_built_in for task in tasks)
    workers = [Worker(may_fork) for _ in range(count)]
    try:
        yield from outcomes(((t, t.work, t.problem.pool) for t in tasks), workers, count)
    finally:
        for worker in workers:
            worker.stop()
