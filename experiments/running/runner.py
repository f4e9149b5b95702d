"""Pass tasks to an engine, and store each record or failure as it arrives."""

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
from .estimate import describe_duration
from .fit import Fit
from .scoring import build_record, points_by_class
from .sketches import affinity_picture

_MAX_PRINTED = 20  # the number of failures that are printed
_WATCH_INTERVAL = 20  # seconds between checks for a long-running fit


class _Bar(tqdm):
    monitor_interval = 0  # disable tqdm's monitor thread, which would prevent forking workers


def announce(jobs: list[Job], missing: list[Task], messages: list[str]) -> None:
    """Print how each of a user's methods is called, and how many fits are to run."""
    # Iterating backwards leaves each method's first job in the dictionary.
    first_jobs = {job.configuration.method: job for job in reversed(jobs) if job.method.call}
    for name, job in reversed(first_jobs.items()):
        messages.append(f"{name} is called as {job.method.call}")
    for message in messages:
        print(message)
    total = len({task.key for job in jobs for task in job.tasks()})
    stored = total - len(missing)
    print(f"{total:,} fits: {stored:,} already stored, {len(missing):,} to run.", flush=True)


def run_tasks(missing: list[Task], store: Store, engine: Engine) -> list[Failure]:
    """Run tasks and store the outcomes, starting with the fewest clusters. Return the failures."""
    if not missing:
        return []
    # Problem sizes vary within a group. Leaving them mixed keeps the estimated time left accurate.
    missing = sorted(missing, key=lambda task: task.problem.n_clusters)
    if note := describe_duration(missing, getattr(engine, "workers", None)):
        print(note, flush=True)
    failures: list[Failure] = []
    interval = 0.2 if sys.stderr.isatty() else 10
    unfinished = {task.key: task for task in missing}
    with (
        _report_long_fits(unfinished),
        Writer(store) as writer,
        closing(engine.run(missing)) as outcomes,
        _Bar(
            total=len(missing), unit="fit", smoothing=0.01, mininterval=interval, miniters=1
        ) as bar,
    ):
        for task, outcome in outcomes:
            del unfinished[task.key]
            if isinstance(outcome, Fit):
                _store_fit(task, outcome, store, writer)
            else:
                failures.append(as_failure(outcome))
                _store_failure(task, failures, store)
            bar.update()
    return failures


@contextmanager
def _report_long_fits(unfinished: dict[Any, Task]) -> Iterator[None]:
    """Print the oldest unfinished fit's name if the fit runs for long, or on Ctrl-C.

    Fits start in order, so the oldest is the first entry of ``unfinished``.
    """
    ended = threading.Event()

    def watch() -> None:
        last, named = None, None
        while not ended.wait(_WATCH_INTERVAL):
            tasks = list(unfinished.values())
            if not tasks:
                return
            if tasks[0] is last and last is not named:
                advice = "time_limit= ends a fit that takes too long"
                tqdm.write(f"Still running: {_describe_task(tasks[0])}; {advice}.", file=sys.stderr)
                named = last
            last = tasks[0]

    # Built-in methods run in forked workers, and a thread here would prevent forking.
    if not all(task.job.method.is_built_in for task in unfinished.values()):
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except KeyboardInterrupt:
        for task in list(unfinished.values())[:1]:
            print(f"\nThe oldest unfinished fit was {_describe_task(task)}.", file=sys.stderr)
        raise
    finally:
        ended.set()


def _describe_task(task: Task) -> str:
    return f"{task.problem.name}, {task.job.configuration.label}, trial {task.trial}"


def _store_fit(task: Task, fit: Fit, store: Store, writer: Writer) -> None:
    """Queue a fit's record for writing, and store its sketches."""
    # A file that exists only on a remote worker is recorded as absent.
    remote_only = (
        file.key for file in unpack(fit.inputs, Kind.FILE) if not os.path.exists(file.name)
    )
    inputs = task.job.code.inputs | fit.inputs | dict.fromkeys(remote_only, ABSENT)
    code = _serialise_inputs(store.base, tuple(inputs.items()))
    answer, sketch_key = fit.answer, (store.folder, task.job.id, task.key[2], code)
    if task.trial == 0 and (answer.affinity is not None or answer.anchors is not None):
        add_sketch(GRAPHS, *sketch_key, affinity_picture(answer, points_by_class(task.problem)))
    if fit.coordinates is not None:
        add_sketch(EMBEDDINGS, *sketch_key, fit.coordinates)
    writer.add(build_record(task, fit, code))


@lru_cache(maxsize=64)
def _serialise_inputs(base: Path, inputs: tuple[tuple[str, str], ...]) -> str:
    """Serialise inputs for the ``code`` column. The cache lets equal records share one string."""
    return json.dumps(InputsOnDisk(base).make_relative(dict(inputs)), sort_keys=True)


def _store_failure(task: Task, failures: list[Failure], store: Store) -> None:
    """Store and print the latest failure. For the first, also print the user's stack frames."""
    failure = failures[-1]
    code = InputsOnDisk(store.base).make_relative(task.job.code.inputs)
    details = {"group": task.problem.group, "code": code, "traceback": failure.traceback}
    details["kind"] = failure.kind.value
    store.add_failure(task.key, failure.message, details)
    if len(failures) <= _MAX_PRINTED:
        tqdm.write(f"FAILED {_describe_task(task)}: {failure.message}", file=sys.stderr)
    elif len(failures) == _MAX_PRINTED + 1:
        tqdm.write("More fits failed; `rcur status` counts them.", file=sys.stderr)
    if len(failures) == 1 and failure.frames:
        whole = f"The full tracebacks are in {store.folder / 'failures'}."
        tqdm.write(f"{failure.frames}\n{whole}", file=sys.stderr)
