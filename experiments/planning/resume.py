"""Finds which of a run's fits are already stored in the results folder."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..inputs.versions import InputsOnDisk, format_input_names
from ..records.location import save_base
from ..records.side_files import add_truths
from ..records.staleness import FAILED_RECHECK, StalenessChecker
from ..records.store import Store, record_keys
from .jobs import Job, Task


class ReusedFit(NamedTuple):
    """A stored fit of a user's method that the run would reuse instead of repeating."""

    task: Task
    labels: np.ndarray
    seconds: float
    environment: str


class ResumeState(NamedTuple):
    """The tasks still to run, messages about stale records, and the reused fits to recheck."""

    missing: list[Task]
    messages: list[str]
    reused: list[ReusedFit]


def resume_jobs(jobs: list[Job], store: Store) -> ResumeState:
    """Store the jobs' plans and true labels, and find which fits can be reused."""
    locate_inputs(jobs, store)
    disk, by_id = InputsOnDisk(store.base), {job.id: job for job in jobs}
    plans = [job.plan(disk) for job in jobs]
    tasks = {task.key: task for job in jobs for task in job.tasks()}
    checker = StalenessChecker(store, coming=plans)
    records = checker.records.assign(changes=checker.changes_of_records())
    records = records[records["config_id"].isin(by_id)].sort_values("finished")
    done = {}
    causes: dict[Any, tuple[str, ...]] = {}  # why each task's records are stale, by task key
    columns = ["changes", "graphs", "histories", "labels", "wall_seconds", "environment"]
    for key, fit in zip(record_keys(records), records[columns].itertuples(), strict=True):
        settings = by_id[key[0]].settings
        # One current record clears the cause for good. Otherwise the newest record's cause is kept.
        causes[key] = causes.get(key, fit.changes) and tuple(fit.changes)
        is_complete = fit.graphs >= settings.graphs and fit.histories >= settings.history
        if key in tasks and is_complete and (not fit.changes or settings.keeps_stale):
            done[key] = ReusedFit(tasks[key], fit.labels, fit.wall_seconds, fit.environment)
    missing = [task for key, task in tasks.items() if key not in done]
    # Validate the settings before the plans are written, so that an invalid run stores none.
    for job in {task.job.id: task.job for task in missing}.values():
        job.method.validate_settings()
    save_base(store.folder, store.base)
    store.add_plans(plans)
    problems = {job.data.fingerprints[p.name]: p for job in jobs for p in job.problems}
    add_truths(store.folder, {key: (p.labels, p.scored) for key, p in problems.items()})
    reasons = Counter(
        (task.job.method.name, _format_cause(causes[key]), task.job.settings.keeps_stale)
        for key, task in tasks.items()
        if causes.get(key)
    )
    messages = [_format_message(*reason, count) for reason, count in reasons.items()]
    checked = {job.id for job in jobs if job.is_users and not job.settings.keeps_stale}
    reused = [fit for key, fit in done.items() if key[0] in checked and len(fit.labels)]
    return ResumeState(missing, messages, reused)


def locate_inputs(jobs: list[Job], store: Store) -> None:
    """Use the jobs' input paths to help a moved results folder find the user's files again."""
    inputs = []
    for job in jobs:
        inputs += [job.code.inputs, job.settings_files, *job.data.files.values()]
    store.locate(inputs)


def _format_cause(changes: tuple[str, ...]) -> str:
    """Format the reason why stored fits are stale, as the predicate of a sentence."""
    if changes == (FAILED_RECHECK,):
        return "were made before a change that was detected by repeating some fits"
    return f"were made by other code (changed since: {format_input_names(list(changes))})"


def _format_message(method: str, cause: str, kept: bool, count: int) -> str:
    outcome = (
        "They are kept, as stale=keep asks."
        if kept
        else "They run again, and the old records stay on disk; stale=keep would use those."
    )
    return f"{count:,} stored fits of {method} {cause}. {outcome}"
