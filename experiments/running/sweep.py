"""Runs the tasks that a results folder lacks."""

import sys
from contextlib import closing

from tqdm import tqdm

from ..methods.failure import Failure
from ..planning.jobs import Job, Task
from ..planning.resume import missing_tasks
from ..records.names import config_label
from ..records.side_files import add_picture, add_truths
from ..records.store import Store
from ..records.writer import Writer
from .engines import Engine
from .estimate import duration_note
from .fit import Fit
from .scoring import affinity_picture, record_of

_MOST_SHOWN = 20  # failures


class _Bar(tqdm):
    monitor_interval = 0  # no thread of its own, which would rule out forked workers


def run_jobs(jobs: list[Job], store: Store, engine: Engine) -> list[Failure]:
    """Run what is missing, small problems first. Returns the failures."""
    if store.is_reference:
        raise ValueError(f"{store.folder} holds the reference results; choose another results_dir")
    missing, messages = missing_tasks(jobs, store)
    problems = {job.fingerprints[p.name]: p for job in jobs for p in job.problems}
    add_truths(store.folder, {key: (p.labels, p.scored) for key, p in problems.items()})
    # Sizes within a benchmark's group vary, and mixing them keeps the time left honest.
    missing.sort(key=lambda task: task.problem.n_clusters)
    for message in messages:
        print(message)
    total = len({task.key for job in jobs for task in job.tasks()})
    stored = total - len(missing)
    print(f"{total:,} fits: {stored:,} already stored, {len(missing):,} to run.", flush=True)
    if not missing:
        return []
    if note := duration_note(missing, getattr(engine, "workers", None)):
        print(note, flush=True)
    failures: list[Failure] = []
    interval = 0.2 if sys.stderr.isatty() else 10
    with (
        Writer(store) as writer,
        closing(engine.run(missing)) as outcomes,
        _Bar(
            total=len(missing), unit="fit", smoothing=0.01, mininterval=interval, miniters=1
        ) as bar,
    ):
        for task, outcome in outcomes:
            if isinstance(outcome, Fit):
                _keep(task, outcome, store, writer)
            else:
                failures.append(outcome if isinstance(outcome, Failure) else Failure(outcome))
                _note_failure(task, failures, store)
            bar.update()
    return failures


def _keep(task: Task, fit: Fit, store: Store, writer: Writer) -> None:
    if fit.answer.affinity is not None and task.trial == 0:
        picture = affinity_picture(task.problem, fit.answer)
        add_picture(store.folder, task.job.id, task.key[2], fit.code, picture)
    writer.add(record_of(task, fit))


def _note_failure(task: Task, failures: list[Failure], store: Store) -> None:
    """The first shows the user's own lines. The folder gets each one's whole traceback."""
    failure = failures[-1]
    details = {"group": task.problem.group, "code": task.job.code, "traceback": failure.traceback}
    store.add_failure(task.key, failure.message, details)
    where = f"{task.problem.name}, {config_label(task.job.columns)}, trial {task.trial}"
    if len(failures) <= _MOST_SHOWN:
        tqdm.write(f"FAILED {where}: {failure.message}", file=sys.stderr)
    elif len(failures) == _MOST_SHOWN + 1:
        tqdm.write("More fits failed; `rcur status` counts them.", file=sys.stderr)
    if len(failures) == 1 and failure.frames:
        whole = f"Each whole traceback is in {store.folder / 'failures'}."
        tqdm.write(f"{failure.frames}\n{whole}", file=sys.stderr)
