"""Gives distinct problem names to files with the same name, such as a/data.csv and b/data.csv."""

import glob
import os
from collections.abc import Collection
from fnmatch import fnmatch
from itertools import count
from pathlib import Path

from ...datasets.problem import Problem
from ..inputs.input import Kind, unpack
from ..records.location import absolute_path
from ..records.names import digest
from ..records.store import Store


def origin_key(problem: Problem) -> str:
    """Return a hash of the paths of a problem's files, since records store no absolute paths."""
    return digest(problem.origin)


class ProblemNames:
    """The problem names that earlier runs in a results folder have assigned to files."""

    def __init__(self, store: Store) -> None:
        plans = store.read_plans()
        self._files = {
            name: [
                os.path.realpath(absolute_path(store.base, file.name))
                for file in unpack(inputs, Kind.FILE)
            ]
            for plan in plans
            for name, inputs in plan.data_files.items()
        }
        self._known = {
            name: (origin, plan.problems[name])
            for plan in plans
            for name, origin in plan.origins.items()
        }

    def disambiguate(
        self, problems: list[Problem], hashes: dict[str, str]
    ) -> tuple[list[Problem], dict[str, str]]:
        """Rename problems whose names other files have taken. Return the problems and hashes."""
        renamed, found = [], {}
        for problem in problems:
            name = (
                self._choose_name(problem, hashes[problem.name]) if problem.origin else problem.name
            )
            duplicate = problem.renamed(name)
            renamed.append(duplicate)
            found[duplicate.name] = hashes[problem.name]
        return renamed, found

    def find_withdrawn(self, path: str, present: Collection[str]) -> list[str]:
        """Return the names of earlier problems whose files have left a folder or glob pattern."""
        pattern = os.path.realpath(os.path.expanduser(path))
        if os.path.isdir(pattern):
            pattern = os.path.join(glob.escape(pattern), "*")
        withdrawn = []
        for name, files in self._files.items():
            if name in present:
                continue
            if any(fnmatch(file, pattern) and not os.path.exists(file) for file in files):
                withdrawn.append(name)
        return withdrawn

    def _choose_name(self, problem: Problem, fingerprint: str) -> str:
        """Choose a problem's name. A file that was edited or moved, but not both, keeps it."""
        origin, folder = origin_key(problem), Path(problem.origin[0]).parent.name
        names = [problem.name, f"{folder}/{problem.name}"]
        numbers = count(2)
        while names[-1] in self._known:
            names.append(f"{folder}/{problem.name} ({next(numbers)})")
        known = [name for name in names if name in self._known]
        same_origin = [name for name in known if self._known[name][0] == origin]
        same_content = [name for name in known if self._known[name][1] == fingerprint]
        unused = [name for name in names if name not in known]  # the last name is always unused
        name = (same_origin or same_content or unused)[0]
        self._known[name] = origin, fingerprint
        return name
