"""Which of a run's fits a results folder already has."""

from collections import Counter

import pandas as pd

from ..records.code.loading import unforeseen_version
from ..records.code.versions import differences, is_unforeseen, named, parsed
from ..records.current import counting_records
from ..records.earlier_formats import with_aliases
from ..records.store import Store, record_keys
from .jobs import Job, Task


def missing_tasks(jobs: list[Job], store: Store) -> tuple[list[Task], list[str]]:
    """Note the jobs' plans. Returns the tasks that no record covers, and what to tell the user."""
    records = store.read()
    _look_up_unforeseen(jobs, records)
    plans = [job.plan() for job in jobs]

    by_id = {job.id: job for job in jobs}
    records = with_aliases(records, plans)
    records = records[records["config_id"].isin(by_id)]
    counting = counting_records(records, plans)
    with_graphs = [job.id for job in jobs if job.wants_graphs]
    done = set(record_keys(counting[~counting["config_id"].isin(with_graphs) | counting["graphs"]]))
    tasks = {task.key: task for job in jobs for task in job.tasks()}
    # Of each fit, the record that counts, or else the newest.
    ordered = pd.concat([records.sort_values("finished"), counting])
    stored = dict(zip(record_keys(ordered), ordered["code"], strict=True))
    versions = Counter((key[0], stored[key]) for key in tasks if key in stored)
    reasons: Counter[tuple[str, str, bool]] = Counter()
    for (config_id, code), count in versions.items():
        job = by_id[config_id]
        if why := named(differences(parsed(code), job.code)):
            reasons[job.config["method"], why, job.keeps_stale] += count
    missing = [task for key, task in tasks.items() if key not in done]
    for job in {task.job.id: task.job for task in missing}.values():
        job.method.try_out()
    store.add_plans(plans)
    return missing, [_message(*reason, count) for reason, count in reasons.items()]


def _look_up_unforeseen(jobs: list[Job], records: pd.DataFrame) -> None:
    """Give each job today's version of all that earlier fits of its method were seen to load."""
    versions = records[["method", "code"]].drop_duplicates()
    for job in jobs:
        codes = versions.loc[versions["method"] == job.config["method"], "code"]
        parts = {part for code in codes for part in parsed(code) if is_unforeseen(part)}
        for part in sorted(parts):
            job.code[part] = unforeseen_version(part, job.method.target)


def _message(method: str, why: str, kept: bool, count: int) -> str:
    cause = why if why.startswith("release ") else f"changed since: {why}"
    outcome = (
        "They are kept, as stale=keep asks."
        if kept
        else "They run again, and the old records stay on disk; stale=keep would use those."
    )
    return f"{count:,} stored fits of {method} were made by other code ({cause}). {outcome}"
