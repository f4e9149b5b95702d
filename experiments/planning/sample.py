"""Reduces a run to a sample of its fits, for a quick check of packed results."""

import os

from ...datasets.problem import seeded_order
from .jobs import Job


def take_sample(jobs: list[Job]) -> None:
    """Limit each job, in place, to RCUR_SAMPLE fits, if that environment variable is set.

    The remaining fits have the same seeds as in a full run.
    """
    text = os.environ.get("RCUR_SAMPLE")
    if not text:
        return
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"RCUR_SAMPLE must be a whole number of at least 1, not {text!r}")
    size = int(text)
    print(f"Running at most {size:,} fits of each configuration, as RCUR_SAMPLE asks.")
    for job in jobs:
        kept = set(seeded_order([problem.name for problem in job.problems])[:size])
        job.problems = [problem for problem in job.problems if problem.name in kept]
        job.trials = min(job.trials, size // len(job.problems))
