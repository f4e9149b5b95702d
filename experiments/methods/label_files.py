"""Labels that were made elsewhere, such as by a network on another machine."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets.problem import DataError, Problem
from ...datasets.reading.files import in_folder, on_disk
from ...datasets.reading.label_files import read_label_columns
from .answer import parse_answer

_SUFFIXES = (".npy", ".npz", ".mat", ".txt", ".csv", ".tsv")
_TRIAL = re.compile(r"(.*?)[._-](?:trial|seed|run)?[_-]?(\d+)")


def file_stem(name: str) -> str:
    """Return the name of a problem's files."""
    return re.sub(r'[\\/:*?"<>|]', "_", name)


def count_target_clusters(problem: Problem) -> int:
    """Return the number of clusters to find, with one more where outliers are a class."""
    return problem.n_clusters + (problem.outlier_label is not None)


def read_answers(
    folder: Path, problems: list[Problem], names: set[str]
) -> dict[str, list[np.ndarray]]:
    """Each problem's labels in each trial. ``names`` has the file stems of the whole data set.

    Trials are the rows or the columns of one file, numbered files such as NAME_1.npy, or files of
    one name in several subfolders.
    """
    if not folder.is_dir():
        raise DataError(f"labels={folder} is no folder")
    files: dict[str, list[tuple[Any, Path]]] = {}
    for path in in_folder(folder, 1):
        if path.suffix.lower() in _SUFFIXES:
            numbered = None if path.stem in names else _TRIAL.fullmatch(path.stem)
            stem, trial = (numbered[1], int(numbered[2])) if numbered else (path.stem, -1)
            files.setdefault(stem, []).append(((str(path.parent), trial), path))
    if lacking := [problem.name for problem in problems if file_stem(problem.name) not in files]:
        more = f" and {len(lacking) - 3} more" if len(lacking) > 3 else ""
        raise DataError(
            f"{folder} has no labels for {', '.join(lacking[:3])}{more}; each problem needs "
            "NAME.npy, .mat, .txt or .csv"
        )
    answers = {p.name: _trials(p, sorted(files[file_stem(p.name)])) for p in problems}
    fewest, most = (pick(answers, key=lambda name: len(answers[name])) for pick in (min, max))
    if len(answers[fewest]) < len(answers[most]):
        raise DataError(
            f"{fewest} has labels of {len(answers[fewest])} trials, and {most} of "
            f"{len(answers[most])}; each problem needs as many"
        )
    return answers


def _trials(problem: Problem, files: list[tuple[Any, Path]]) -> list[np.ndarray]:
    count, found = len(problem.labels), []
    if len({place for place, _ in files}) < len(files):
        raise DataError(f"{problem.name} has several files: {', '.join(p.name for _, p in files)}")
    for _, path in files:
        try:
            table = read_label_columns(on_disk(path))
            if count not in table.shape:
                raise ValueError(
                    f"{path} has {' × '.join(map(str, table.shape))} labels, for {count} points"
                )
            if table.shape == (count, count):  # a matrix of the points
                trials = [table]
            else:
                trials = list(table.T if len(table) == count else table)
            found += [
                parse_answer(one, count, count_target_clusters(problem), 0).labels for one in trials
            ]
        except ValueError as error:
            raise DataError(f"{problem.name}: {error}") from error
    return found
