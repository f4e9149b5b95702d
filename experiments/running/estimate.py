"""Estimate how long a run will take, from the fit times in the bundled results."""

from collections import Counter

import numpy as np

from ..planning.jobs import Task
from ..records.file_format import stored_times
from ..records.store import reference_store

_MIN_SECONDS = 30  # a shorter run, in seconds, gets no estimate
_MIN_COVERAGE = 0.8  # the fraction of the fits whose time must be known


def describe_duration(tasks: list[Task], workers: int | None) -> str | None:
    """Return a sentence with a run's estimated duration.

    Return None if the run is short, or if the bundled results cover too few of its fits.
    """
    counts = Counter(
        (
            task.job.configuration.dataset,
            task.job.id,
            task.job.configuration.method,
            task.problem.group,
        )
        for task in tasks
    )
    seconds, known = 0.0, 0
    for dataset in {key[0] for key in counts}:
        path = reference_store().folder / "records" / f"{dataset}.h5"
        if not dataset.isidentifier() or not path.is_file():
            continue
        times = stored_times(path)
        for (name, config_id, method, group), count in counts.items():
            # Prefer the time of the same configuration, and fall back on the method's mean.
            spent = times.get((config_id, group), times.get((method, group)))
            if name == dataset and spent is not None and np.isfinite(spent):
                seconds += count * spent
                known += count
    if not workers or known < _MIN_COVERAGE * len(tasks):
        return None
    # Extrapolate to the fits of unknown time, and divide among the workers.
    seconds *= len(tasks) / known / min(workers, len(tasks))
    if seconds < _MIN_SECONDS:
        return None
    cores = "1 core" if workers == 1 else f"{workers} cores"
    duration = _format_duration(seconds)
    return f"Judging by the bundled results, this run takes roughly {duration} on {cores}."


def _format_duration(seconds: float) -> str:
    if seconds < 90:
        return "a minute"
    if seconds < 5400:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:.1f} hours"
