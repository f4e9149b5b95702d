"""Keeps files of one name, such as a/data.csv and b/data.csv, apart in a results folder."""

import glob
import os
from collections.abc import Collection
from fnmatch import fnmatch
from itertools import chain, count
from pathlib import Path

from ...datasets.problem import Problem
from ..inputs.input import Kind, unpack
from ..records.location import absolute_path
from ..records.names import digest
from ..records.store import Store


def origin_key(problem: Problem) -> str:
    """Return a hash of where a problem's files are, since records hold no such path."""
    return digest(problem.origin)


class ProblemNames:
    """The names that earlier runs gave to files."""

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

    def told_apart(
        self, problems: list[Problem], prints: dict[str, str]
    ) -> tuple[list[Problem], dict[str, str]]:
        """Return the problems, and their fingerprints, under names that no other file has."""
        renamed, found = [], {}
        for problem in problems:
            name = self._name(problem, prints[problem.name]) if problem.origin else problem.name
            duplicate = problem.renamed(name)
            renamed.append(duplicate)
            found[duplicate.name] = prints[problem.name]
        return renamed, found

    def gone_from(self, path: str, present: Collection[str]) -> list[str]:
        """Return the earlier problems whose files a folder or a pattern had, and has no longer."""
        pattern = os.path.realpath(os.path.expanduser(path))
        pattern = os.path.join(glob.escape(pattern), "*") if os.path.isdir(pattern) else pattern
        return [
            name
            for name, files in self._files.items()
            if name not in present
            if any(fnmatch(file, pattern) and not os.path.exists(file) for file in files)
        ]

    def _name(self, problem: Problem, fingerprint: str) -> str:
        """Return a problem's name. A file that was only edited, or only moved, keeps its name."""
        origin, folder = origin_key(problem), Path(problem.origin[0]).parent.name
        names = [problem.name, f"{folder}/{problem.name}"]
        numbers = count(2)
        while names[-1] in self._known:
            names.append(f"{folder}/{problem.name} ({next(numbers)})")
        known = [name for name in names if name in self._known]
        name = next(
            chain(
                (name for name in known if self._known[name][0] == origin),
                (name for name in known if self._known[name][1] == fingerprint),
                (name for name in names if name not in known),
            )
        )
        self._known[name] = origin, fingerprint
        return name
