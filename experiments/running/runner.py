"""Hands tasks to an engine, and stores each record or failure as it comes."""

import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..inputs.fingerprint import ABSENT
from ..inputs.input import Kind, unpack
from ..inputs.versions import InputsOnDisk
from ..methods.failure import Failure, as_failure
from ..planning.jobs import Job, Task
from ..records.side_files import EMBEDDINGS, GRAPHS, add_sketch
from ..records.store import Store
from ..records.writer import Writer
from .engines import Engine
from .estimate import duration_note
from .fit import Fit
from .scoring import points_by_class, record_of
from .sketches import affinity_picture

_MOST_SHOWN = 20  # failures
_LONG = 20  # seconds between two looks for a fit that takes long


class _Bar(tqdm):
    monitor_interval = 0  # no thread of its own, which would rule out forked workers


def announce(jobs: list[Job], missing: list[Task], messages: list[str]) -> None:
    """Print how each of a user's methods is called, and how many fits are to run."""
    first_jobs = {job.configuration.method: job for job in reversed(jobs) if job.method.call}
    messages += [f"{name} is called as {job.method.call}" for name, job in first_jobs.items()][::-1]
    for message in messages:
        print(message)
    total = len({task.key for job in jobs for task in job.tasks()})
    stored = total - len(missing)
    print(f"{total:,} fits: {stored:,} already stored, {len(missing):,} to run.", flush=True)


def run_tasks(missing: list[Task], store: Store, engine: Engine) -> list[Failure]:
    """Run tasks, small problems first. Return the failures."""
    if not missing:
        return []
    # Sizes within a benchmark's group vary, and mixing them keeps the time left honest.
    missing = sorted(missing, key=lambda task: task.problem.n_clusters)
    if note := duration_note(missing, getattr(engine, "workers", None)):
        print(note, flush=True)
    failures: list[Failure] = []
    interval = 0.2 if sys.stderr.isatty() else 10
    unfinished = {task.key: task for task in missing}
    with (
        _naming_long_fits(unfinished),
        Writer(store) as writer,
        closing(engine.run(missing)) as outcomes,
        _Bar(
            total=len(missing), unit="fit", smoothing=0.01, mininterval=interval, miniters=1
        ) as bar,
    ):
        for task, outcome in outcomes:
            del unfinished[task.key]
            if isinstance(outcome, Fit):
                _keep(task, outcome, store, writer)
            else:
                failures.append(as_failure(outcome))
                _note_failure(task, failures, store)
            bar.update()
    return failures


@contextmanager
def _naming_long_fits(unfinished: dict[Any, Task]) -> Iterator[None]:
    """Name the first unfinished fit if it takes long, or at Ctrl-C. Fits start in order."""
    ended = threading.Event()

    def watch() -> None:
        last, named = None, None
        while not ended.wait(_LONG) and (tasks := list(unfinished.values())):
            if tasks[0] is last and last is not named:
                advice = "time_limit= ends a fit that takes too long"
                tqdm.write(f"Still running: {_name(tasks[0])}; {advice}.", file=sys.stderr)
                named = last
            last = tasks[0]

    if not all(task.job.method.is_built_in for task in unfinished.values()):  # those are forked
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except KeyboardInterrupt:
        for task in list(unfinished.values())[:1]:
            print(f"\nThe oldest unfinished fit was {_name(task)}.", file=sys.stderr)
        raise
    finally:
        ended.set()


def _name(task: Task) -> str:
    return f"{task.problem.name}, {task.job.configuration.label}, trial {task.trial}"


def _keep(task: Task, fit: Fit, store: Store, writer: Writer) -> None:
    # A file that only a worker on another machine has is none of the inputs here.
    lacking = (one.key for one in unpack(fit.inputs, Kind.FILE) if not os.path.exists(one.name))
    inputs = task.job.code.inputs | fit.inputs | dict.fromkeys(lacking, ABSENT)
    code = _code_column(store.base, tuple(inputs.items()))
    answer, place = fit.answer, (store.folder, task.job.id, task.key[2], code)
    if task.trial == 0 and (answer.affinity is not None or answer.anchors is not None):
        add_sketch(GRAPHS, *place, affinity_picture(answer, points_by_class(task.problem)))
    if fit.coordinates is not None:
        add_sketch(EMBEDDINGS, *place, fit.coordinates)
    writer.add(record_of(task, fit, code))


@lru_cache(maxsize=64)
def _code_column(base: Path, inputs: tuple[tuple[str, str], ...]) -> str:
    """Most records have the same text, and hold one copy of it between them."""
    return json.dumps(InputsOnDisk(base).stored(dict(inputs)), sort_keys=True)


def _note_failure(task: Task, failures: list[Failure], store: Store) -> None:
    """Store a fit's failure with its traceback, and print the user's lines of the first."""
    failure = failures[-1]
    code = InputsOnDisk(store.base).stored(task.job.code.inputs)
    details = {"group": task.problem.group, "code": code, "traceback": failure.traceback}
    details["kind"] = failure.kind.value
    store.add_failure(task.key, failure.message, details)
    if len(failures) <= _MOST_SHOWN:
        tqdm.write(f"FAILED {_name(task)}: {failure.message}", file=sys.stderr)
    elif len(failures) == _MOST_SHOWN + 1:
        tqdm.write("More fits failed; `rcur status` counts them.", file=sys.stderr)
    if len(failures) == 1 and failure.frames:
        whole = f"Each whole traceback is in {store.folder / 'failures'}."
        tqdm.write(f"{failure.frames}\n{whole}", file=sys.stderr)
