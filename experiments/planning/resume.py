"""Which of a run's fits a results folder already has."""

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
    """A stored fit of a user's method, which a run would take as it is."""

    task: Task
    labels: np.ndarray
    seconds: float
    environment: str


class ResumeState(NamedTuple):
    """The tasks that no record covers, what to tell the user of them, and the fits to check."""

    missing: list[Task]
    messages: list[str]
    reused: list[ReusedFit]


def resume_jobs(jobs: list[Job], store: Store) -> ResumeState:
    """Store the jobs' plans and true labels, and find which of their fits the folder has."""
    locate_inputs(jobs, store)
    disk, by_id = InputsOnDisk(store.base), {job.id: job for job in jobs}
    plans = [job.plan(disk) for job in jobs]
    tasks = {task.key: task for job in jobs for task in job.tasks()}
    checker = StalenessChecker(store, coming=plans)
    records = checker.records.assign(changes=checker.changes_of_records())
    records = records[records["config_id"].isin(by_id)].sort_values("finished")
    done = {}
    causes: dict[Any, tuple[str, ...]] = {}
    columns = ["changes", "graphs", "histories", "labels", "wall_seconds", "environment"]
    for key, fit in zip(record_keys(records), records[columns].itertuples(), strict=True):
        asked = by_id[key[0]].settings
        causes[key] = causes.get(key, fit.changes) and tuple(fit.changes)
        is_whole = fit.graphs >= asked.graphs and fit.histories >= asked.history
        if key in tasks and is_whole and (not fit.changes or asked.keeps_stale):
            done[key] = ReusedFit(tasks[key], fit.labels, fit.wall_seconds, fit.environment)
    missing = [task for key, task in tasks.items() if key not in done]
    for job in {task.job.id: task.job for task in missing}.values():
        job.method.try_out()
    save_base(store.folder, store.base)
    store.add_plans(plans)
    problems = {job.data.fingerprints[p.name]: p for job in jobs for p in job.problems}
    add_truths(store.folder, {key: (p.labels, p.scored) for key, p in problems.items()})
    reasons = Counter(
        (task.job.method.name, _cause(causes[key]), task.job.settings.keeps_stale)
        for key, task in tasks.items()
        if causes.get(key)
    )
    messages = [_message(*reason, count) for reason, count in reasons.items()]
    checked = {job.id for job in jobs if job.is_users and not job.settings.keeps_stale}
    reused = [fit for key, fit in done.items() if key[0] in checked and len(fit.labels)]
    return ResumeState(missing, messages, reused)


def locate_inputs(jobs: list[Job], store: Store) -> None:
    """Let a results folder that has moved find the user's files again, by those of these jobs."""
    inputs = []
    for job in jobs:
        inputs += [job.code.inputs, job.settings_files, *job.data.files.values()]
    store.locate(inputs)


def _cause(changes: tuple[str, ...]) -> str:
    if changes == (FAILED_RECHECK,):
        return "were made before a change that repeated fits have shown"
    return f"were made by other code (changed since: {format_input_names(list(changes))})"


def _message(method: str, cause: str, kept: bool, count: int) -> str:
    outcome = (
        "They are kept, as stale=keep asks."
        if kept
        else "They run again, and the old records stay on disk; stale=keep would use those."
    )
    return f"{count:,} stored fits of {method} {cause}. {outcome}"
