"""Decide whether a fit runs in the caller's process or on the engine's workers.

A script's full state cannot be sent to a worker. A Python object passed to ``run`` is therefore
fitted in the caller's process, unless the call asks for workers. In that case one probe fit runs in
both places, and the workers are used unless the comparison shows a problem.
"""

import logging
import pickle
import sys
from collections.abc import Sequence
from contextlib import closing

import numpy as np
from joblib import cpu_count
from tqdm import tqdm

from ..config.keys import parse_key
from ..methods.failure import Failure, as_failure
from ..planning.jobs import Job, Task
from .engines import Engine, Outcomes
from .engines.local import LocalEngine, fit_in_this_process
from .fit import Fit

_LONG_RUN = 10.0  # seconds; a longer single-core run gets a hint about n_jobs
_log = logging.getLogger(__name__)


class Dispatcher:
    """An engine that forwards each task to another engine, or fits the task in this process.

    With ``is_recheck``, a method given as a Python object never uses local workers, because a
    worker that lacks some of the caller's state would make valid fits look stale.
    """

    def __init__(self, engine: Engine, jobs: list[Job], is_recheck: bool = False) -> None:
        self._engine = engine
        objects = [job for job in jobs if job.settings.method.given and not job.settings.time_limit]
        # Sets of method names: those for which no workers were requested, those that run in the
        # caller's process, and those whose workers have not been checked yet.
        self._local_by_default = {job.method.name for job in objects if not _asks_for_workers(job)}
        self._in_caller = set(self._local_by_default)
        self._unchecked = {job.method.name for job in objects} - self._in_caller
        if isinstance(engine, LocalEngine) and (engine.workers == 1 or is_recheck):
            self._in_caller |= self._unchecked
            self._unchecked.clear()
        self._may_hint = cpu_count() > 1 and not is_recheck
        self.workers = 1 if all(map(self._is_local, jobs)) else getattr(engine, "workers", None)

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Run the tasks, and yield each task with its outcome."""
        waiting = list(tasks)
        yield from self._check_workers(waiting)
        # A probe fit that failed in both places is inconclusive, so try a second task.
        if waiting and self._unchecked:
            yield from self._check_workers(waiting, from_end=True)
        local = [task for task in waiting if self._is_local(task.job)]
        # Use the workers first, since they can be forked only before this process starts a thread.
        for task, outcome in self._run_on_engine([t for t in waiting if not self._is_local(t.job)]):
            may_run_here = not task.job.settings.time_limit
            if isinstance(outcome, Failure) and outcome.needs_program and may_run_here:
                self._keep_in_caller(task, outcome.message)
                local.append(task)
            else:
                yield task, outcome
        yield from self._run_in_this_process(local)

    def _is_local(self, job: Job) -> bool:
        return job.method.name in self._in_caller and not job.settings.time_limit

    def _run_on_engine(self, tasks: list[Task]) -> Outcomes:
        if tasks:
            with closing(self._engine.run(tasks)) as outcomes:
                for task, outcome in outcomes:
                    yield task, outcome if isinstance(outcome, Fit) else as_failure(outcome)

    def _run_in_this_process(self, tasks: list[Task]) -> Outcomes:
        """Fit tasks in this process, and suggest ``n_jobs`` once if the run looks long."""
        seconds = 0.0
        for done, task in enumerate(tasks, start=1):
            outcome = fit_in_this_process(task)
            yield task, outcome
            if isinstance(outcome, Fit) and task.job.method.name in self._local_by_default:
                seconds += outcome.wall_seconds
                expected = seconds * len(tasks) / done
                if self._may_hint and expected > _LONG_RUN and done < len(tasks):
                    self._may_hint = False
                    hint = "runs in this process, on one core; n_jobs=-1 uses all cores."
                    tqdm.write(f"{task.job.method.name} {hint}", file=sys.stderr)

    def _check_workers(self, waiting: list[Task], from_end: bool = False) -> Outcomes:
        """Fit one task per unchecked method in both a worker and this process, and compare.

        The probe tasks are removed from ``waiting``, and are yielded with their outcomes.
        """
        probes: dict[str, Task] = {}
        for task in reversed(waiting) if from_end else waiting:
            if task.job.method.name in self._unchecked and not task.job.settings.time_limit:
                probes.setdefault(task.job.method.name, task)
        for name, task in list(probes.items()):
            try:
                pickle.dumps(task.job.method)
            except ValueError as error:
                self._keep_in_caller(task, str(error))
                del probes[name]
            else:
                position = [id(other) for other in waiting].index(id(task))
                del waiting[position]
        # Let the workers exit first, since a fit's processor time includes all child processes.
        for task, remote in list(self._run_on_engine(list(probes.values()))):
            yield task, self._compare_with_caller(task, remote)

    def _compare_with_caller(self, task: Task, remote: Fit | Failure) -> Fit | Failure:
        """Repeat a worker's fit in this process, and decide where the method will run.

        Return the outcome to store.
        """
        if isinstance(remote, Failure) and remote.may_succeed_alone:
            return remote  # a crash would end the caller's program
        name, local = task.job.method.name, fit_in_this_process(task)
        if isinstance(remote, Failure):
            if isinstance(local, Fit):
                self._keep_in_caller(task, f"it fails only in a worker ({remote.message})")
            return local
        self._unchecked.discard(name)
        if _is_same(local, remote):
            return remote
        # Fit once more, to tell a worker that differs from a method that ignores its seed.
        again = fit_in_this_process(task)
        if _is_same(local, again):
            self._keep_in_caller(
                task,
                f"on {task.problem.name}, a worker gave a different result from this process. The "
                "worker may lack some state that your program has set, or use another processor",
            )
        elif isinstance(local, Fit) and isinstance(again, Fit):
            _warn(
                f"The workers cannot be checked for {name}, since the same seed gives different "
                "labels each time. Without n_jobs= and engine=, it would run in this process."
            )
        return local if isinstance(local, Fit) else again

    def _keep_in_caller(self, task: Task, reason: str) -> None:
        """Run the task's method in this process from now on, and warn once with the reason."""
        name = task.job.method.name
        if name not in self._in_caller:
            _warn(f"{name} runs in this process, and not in workers: {reason}.")
        self._in_caller.add(name)
        self._unchecked.discard(name)


def _warn(message: str) -> None:
    with tqdm.external_write_mode(sys.stderr):  # keep the warning off the progress bar's line
        _log.warning("%s", message)


def _asks_for_workers(job: Job) -> bool:
    """Return whether the call gives a value to ``n_jobs``, ``engine`` or ``time_limit``."""
    given = (word for word in job.settings.overrides if not word.endswith("=null"))
    keys = {parse_key(word).partition(".")[0] for word in given}
    return not keys.isdisjoint({"n_jobs", "engine", "time_limit"})


def _is_same(first: Fit | Failure, second: Fit | Failure) -> bool:
    """Return whether two fits gave the same labels, or both failed."""
    if isinstance(first, Fit) and isinstance(second, Fit):
        return np.array_equal(first.answer.labels, second.answer.labels)
    return isinstance(first, Failure) and isinstance(second, Failure)
