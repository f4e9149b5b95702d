"""Reads labels that were computed elsewhere, for example by a network on another machine."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets.problem import DataError, Problem
from ...datasets.reading.files import in_folder, on_disk
from ...datasets.reading.label_files import read_label_columns
from .answer import parse_answer

_SUFFIXES = (".npy", ".npz", ".mat", ".txt", ".csv", ".tsv")
_NUMBERED_STEM = re.compile(r"(.*?)[._-](?:trial|seed|run)?[_-]?(\d+)")


def file_stem(name: str) -> str:
    """Convert a problem's name to a file stem, replacing characters that file names forbid."""
    return re.sub(r'[\\/:*?"<>|]', "_", name)


def count_target_clusters(problem: Problem) -> int:
    """Return the number of clusters to find, plus one if the outliers form a class."""
    return problem.n_clusters + (problem.outlier_label is not None)


def read_answers(
    folder: Path, problems: list[Problem], names: set[str]
) -> dict[str, list[np.ndarray]]:
    """Read the labels of every trial of each problem, and return them by problem name.

    Trials are the rows or columns of one file, numbered files such as NAME_1.npy, or files with the
    same name in several subfolders. ``names`` holds the file stems of the whole data set, so that a
    number at the end of a problem's name is not mistaken for a trial number.
    """
    if not folder.is_dir():
        raise DataError(f"labels={folder} is not a folder")
    files: dict[str, list[tuple[Any, Path]]] = {}
    for path in in_folder(folder, 1):
        if path.suffix.lower() in _SUFFIXES:
            numbered = None if path.stem in names else _NUMBERED_STEM.fullmatch(path.stem)
            stem, trial = path.stem, -1
            if numbered:
                stem, trial = numbered[1], int(numbered[2])
            files.setdefault(stem, []).append(((str(path.parent), trial), path))
    if lacking := [problem.name for problem in problems if file_stem(problem.name) not in files]:
        more = f" and {len(lacking) - 3} more" if len(lacking) > 3 else ""
        raise DataError(
            f"{folder} has no labels for {', '.join(lacking[:3])}{more}; each problem needs "
            "NAME.npy, .mat, .txt or .csv"
        )
    answers = {p.name: _read_trials(p, sorted(files[file_stem(p.name)])) for p in problems}
    n_trials = {name: len(trials) for name, trials in answers.items()}
    fewest = min(n_trials, key=n_trials.__getitem__)
    most = max(n_trials, key=n_trials.__getitem__)
    if n_trials[fewest] < n_trials[most]:
        raise DataError(
            f"{fewest} has labels for {n_trials[fewest]} trials, but {most} for "
            f"{n_trials[most]}; every problem needs the same number of trials"
        )
    return answers


def _read_trials(problem: Problem, files: list[tuple[Any, Path]]) -> list[np.ndarray]:
    """Read one problem's trials. Each file comes with its (folder, trial number) as a key."""
    count, found = len(problem.labels), []
    if len({key for key, _ in files}) < len(files):
        raise DataError(f"{problem.name} has several files: {', '.join(p.name for _, p in files)}")
    for _, path in files:
        try:
            table = read_label_columns(on_disk(path))
            if count not in table.shape:
                raise ValueError(
                    f"{path} has {' × '.join(map(str, table.shape))} labels, for {count} points"
                )
            if table.shape == (count, count):  # an n × n matrix, which is clustered spectrally
                trials = [table]
            else:
                trials = list(table.T if len(table) == count else table)
            found += [
                parse_answer(trial, count, count_target_clusters(problem), 0).labels
                for trial in trials
            ]
        except ValueError as error:
            raise DataError(f"{problem.name}: {error}") from error
    return found
