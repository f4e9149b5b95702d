"""``rcur import``: score and store labels that a method produced outside RCUR."""

import math
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..config.settings import MethodSettings
from ..inputs.input import Input, Kind
from ..inputs.versions import parse_inputs
from ..methods.answer import Answer
from ..methods.label_files import file_stem, read_answers
from ..planning.jobs import Job, Task
from ..planning.planner import Planner
from ..records.names import IMPORTED, digest
from ..records.shown import shown_records
from ..records.store import Store
from ..reporting.folder_tables import write_tables
from ..reporting.summary import print_summary
from ..running.engines import Outcomes
from ..running.environment import environment
from ..running.fit import Fit
from ..running.trials import Trials
from ..sweep import run_jobs
from .export import compose_data_settings

Answers = dict[str, list[np.ndarray]]  # each problem's labels in each trial


def main(args: Namespace) -> int:
    """Score the imported labels. Nothing is stored unless every label file can be read."""
    composer, command_settings, configs = compose_data_settings(args, "name", "labels")
    if command_settings.keys() != {"name", "labels"}:
        raise ValueError("give name= for the method, and labels= for the folder of its labels")
    if len(folders := {settings.results_dir for settings in configs.values()}) > 1:
        raise ValueError("results_dir must be one folder")
    store = Store(folders.pop())
    method = MethodSettings(command_settings["name"], command_settings["name"], IMPORTED)
    named = [replace(settings, method=method) for settings in configs.values()]
    jobs, answers = Planner(composer, Trials()).jobs(named), {}
    for subfolder, job in zip(configs, jobs, strict=True):
        names = set(map(file_stem, job.data.fingerprints))
        labels_folder = Path(command_settings["labels"]).expanduser() / subfolder
        found = read_answers(labels_folder, job.problems, names)
        job.trials = len(found[job.problems[0].name])
        # The labels and their number of trials take the place of a method's code.
        version = _compute_labels_version(job, found, store)
        job.code.inputs[Input(Kind.GIVEN, f"labels of {job.id}").key] = version
        job.code.inputs[Input(Kind.GIVEN, f"trials of {job.id}").key] = str(job.trials)
        answers[job.id] = found
    run_jobs(jobs, store, _ImportedLabelsEngine(answers))
    print_summary(write_tables(store), jobs, store, True, None)
    return 0


def _compute_labels_version(job: Job, answers: Answers, store: Store) -> str:
    """Return the version of the imported labels: the stored version, unless a label differs.

    Keeping the version lets a later import add problems without making earlier records stale.
    """
    records = shown_records(store)[0]
    records = records[(records["config_id"] == job.id) & ~records["outdated"]]
    stored = records[["problem", "fingerprint", "trial", "labels"]].itertuples(index=False)
    is_same = all(
        np.array_equal(labels, answers[problem][trial])
        for problem, fingerprint, trial, labels in stored
        if problem in answers
        and fingerprint == job.data.fingerprints[problem]
        and trial < job.trials
    )
    earlier = [
        parse_inputs(code).get(Input(Kind.GIVEN, f"labels of {job.id}").key)
        for code in records["code"][:1]
    ]
    if is_same and any(earlier):
        return str(earlier[0])
    return digest({name: np.array(trials).tolist() for name, trials in answers.items()})


class _ImportedLabelsEngine:
    """An engine that returns the imported labels instead of fitting a method."""

    def __init__(self, answers: dict[str, Answers]) -> None:
        self._answers = answers

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        for task in tasks:
            fit = Fit(
                answer=Answer(self._answers[task.job.id][task.problem.name][task.trial]),
                seconds=math.nan,
                wall_seconds=math.nan,
                rank=-1,
                n_iter=-1,
                converged=-1,
                environment=environment(),
                inputs={},
            )
            yield task, fit
