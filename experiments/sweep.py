"""Run a sweep from start to finish: plan the jobs, run the missing fits, and write the tables."""

import logging
import math
import sys
import time
from functools import partial

from hydra.utils import get_object

from ..datasets.summary import describe_classes, describe_size
from .analysis.runs import Runs
from .config.composer import Composer
from .config.settings import Settings
from .methods.failure import Failure
from .planning.fairness import collect_fairness_warnings
from .planning.jobs import Job
from .planning.planner import Planner
from .planning.resume import locate_inputs, resume_jobs
from .planning.sample import take_sample
from .records.store import Store
from .reporting.folder_tables import write_tables
from .reporting.summary import print_summary
from .running.dispatch import Dispatcher
from .running.engines import Engine
from .running.invocation import Invocation
from .running.launcher import launch, plan_launch
from .running.recheck import recheck
from .running.run_log import RunLog
from .running.runner import announce, run_tasks
from .running.trials import make_trials
from .tables.escape import slug

_MAX_DESCRIBED = 20  # the number of a user's data sets that are described before a run
_log = logging.getLogger(__name__)


def run_sweep(
    composer: Composer, sweep: list[Settings], invocation: Invocation, summaries: bool = True
) -> tuple[Runs | None, list[Failure]]:
    """Run the fits that are missing from each results folder, and write the folders' tables.

    Return the last folder's fits, and the failures from all folders.
    """
    if not sweep:
        raise ValueError("these settings leave nothing to run")
    with RunLog(invocation, composer) as log:
        return _run_folders(composer, sweep, log, summaries)


def _run_folders(
    composer: Composer, sweep: list[Settings], log: RunLog, summaries: bool
) -> tuple[Runs | None, list[Failure]]:
    launched = [settings for settings in sweep if settings.uses_launcher]
    failures = _launch(composer, launched, log) if launched else []
    for folder in dict.fromkeys(settings.results_dir for settings in sweep):
        store = Store(folder)
        local_sweep = [
            settings
            for settings in sweep
            if settings.results_dir == folder and not settings.uses_launcher
        ]
        jobs, failed = _plan_and_run(composer, local_sweep, store, log) if local_sweep else ([], [])
        failures += failed
        runs = write_tables(store, just_run={job.method.name for job in jobs})  # records → tables
        tables = {settings.paper_table for settings in local_sweep}
        print_summary(runs, jobs, store, summaries, tables.pop() if len(tables) == 1 else None)
    return runs, failures


def _plan_and_run(
    composer: Composer,
    sweep: list[Settings],
    store: Store,
    log: RunLog | None = None,
    launched_at: float = math.inf,
) -> tuple[list[Job], list[Failure]]:
    asked = sweep[0].engine
    if any(settings.engine != asked for settings in sweep):
        raise ValueError("a sweep has one engine; give engine= and n_jobs= one value each")
    engine = get_object(asked.target)(**asked.values)
    jobs = Planner(composer, make_trials(sweep)).jobs(sweep)  # settings → jobs
    take_sample(jobs)
    _describe_own_sets(jobs)
    for sentence in collect_fairness_warnings(jobs):
        _log.warning("%s", sentence)
    return jobs, run_jobs(jobs, store, engine, log, launched_at)


def _describe_own_sets(jobs: list[Job]) -> None:
    """Print the size and classes of the user's data, so that a misread file is noticed early."""
    own = (job for job in reversed(jobs) if job.configuration.data.separate_sets)
    problems = {problem.name: problem for job in own for problem in job.problems}
    for problem in list(problems.values())[:_MAX_DESCRIBED]:
        classes = describe_classes(problem.labels[problem.scored], problem.labels_from)
        print(f"{problem.name}: {describe_size(problem.X)}. {classes}", file=sys.stderr)


def run_jobs(
    jobs: list[Job],
    store: Store,
    engine: Engine,
    log: RunLog | None = None,
    launched_at: float = math.inf,
) -> list[Failure]:
    """Run and store the jobs' fits that are missing from the folder. Return the failures.

    The recheck never marks a fit as stale if the fit finished after ``launched_at``, since such
    fits come from other jobs of the same launch.
    """
    _refuse_reference(store)
    missing, messages, reused = resume_jobs(jobs, store)  # jobs → tasks
    if log is not None:
        log.add(jobs, store)
    changed, remarks = recheck(reused, Dispatcher(engine, jobs, is_recheck=True), store.folder)
    for method in changed:
        store.mark_stale(method, before=launched_at)
        print(
            f"{method} now gives different clusters with the same seeds, so something that it "
            "depends on has changed. Its stored fits are marked as stale. stale=keep skips this "
            "check."
        )
    if changed:
        missing, messages, _ = resume_jobs(jobs, store)
    announce(jobs, missing, [*messages, *remarks])
    failures = run_tasks(missing, store, Dispatcher(engine, jobs))  # tasks → records
    _set_aside_replaced(jobs, store)
    return failures


def _set_aside_replaced(jobs: list[Job], store: Store) -> None:
    """Move the jobs' marked stale fits to removed/, once their replacements have been stored."""
    for method in dict.fromkeys(job.method.name for job in jobs if job.is_users):
        fits = {task.key for job in jobs if job.method.name == method for task in job.tasks()}
        aside = Store(store.folder / "removed" / slug(method))
        if count := store.move_replaced(fits, aside):
            print(f"{count:,} replaced fits of {method} are set aside in {aside.folder}.")


def _refuse_reference(store: Store) -> None:
    if store.is_reference:
        raise ValueError(f"{store.folder} holds the bundled results; choose another results_dir")


def _launch(composer: Composer, sweep: list[Settings], log: RunLog) -> list[Failure]:
    """Validate and log a sweep, and submit it to its Hydra launcher. Return the failures."""
    jobs = plan_launch(composer, sweep)
    for folder in dict.fromkeys(settings.results_dir for settings in sweep):
        store, folder_jobs = (
            Store(folder),
            [job for job in jobs if job.settings.results_dir == folder],
        )
        _refuse_reference(store)
        locate_inputs(folder_jobs, store)
        log.add(folder_jobs, store)
    return launch(composer, sweep, partial(_run_launched, time.time()))


def _run_launched(launched_at: float, composer: Composer, settings: Settings) -> list[Failure]:
    return _plan_and_run(composer, [settings], Store(settings.results_dir), None, launched_at)[1]
