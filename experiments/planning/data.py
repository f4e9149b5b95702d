"""Loads the data of configs: once, checked, corrupted as asked, and under lasting names."""

import copy
import os
from pathlib import Path
from typing import Any, NamedTuple

from ...datasets.corruption import CORRUPTIONS
from ...datasets.own import as_problems
from ...datasets.problem import DataError, Problem, fingerprints, seeded_order
from ..methods.failure import last_place
from ..methods.method import is_ours
from ..records.code.loading import code_of, factory_of
from ..records.code.source import file_digest
from ..records.names import digest
from ..records.plans import WHOLE_SET, Contents
from ..records.store import Store
from .config import Config
from .identity import SELECTORS, corruptions, dataset_name, loader_arguments
from .problem_names import ProblemNames


class Data(NamedTuple):
    """A data set's problems as the methods get them, and a hash of each.

    ``contents`` has hashes of what they were made from, which other forms of the data share.
    """

    problems: list[Problem]
    fingerprints: dict[str, str]
    contents: Contents


class Loader:
    """Keeps what it has loaded."""

    def __init__(self) -> None:
        self._names: dict[str, ProblemNames] = {}
        self._clean: dict[str, Data] = {}
        self._corrupted: dict[str, Data] = {}

    def load(self, cfg: Config) -> Data:
        """The data of a config."""
        dataset = cfg["dataset"]
        arguments, amounts = loader_arguments(dataset), corruptions(dataset)
        source = digest(dataset_name(cfg), dataset["_target_"], arguments, cfg["results_dir"])
        if source not in self._clean:
            self._clean[source] = self._loaded(cfg, arguments)
        if not amounts:
            return self._clean[source]
        key = digest(source, amounts)
        if key not in self._corrupted:
            problems, _, contents = self._clean[source]
            for name, amount in amounts.items():
                problems = CORRUPTIONS[name](problems, amount, dataset.get("kind") == "motion")
            self._corrupted[key] = Data(problems, fingerprints(problems), contents)
        return self._corrupted[key]

    def _loaded(self, cfg: Config, arguments: dict[str, Any]) -> Data:
        target = cfg["dataset"]["_target_"]
        if cfg.get("data"):
            problems = cfg["data"]
        elif is_ours(target):
            problems = list(factory_of(target)[0](**arguments))
        else:
            problems = _from_users_loader(target, arguments)
        if not problems:
            raise DataError(f"{cfg['dataset'].get('title', 'the data')} has no problem to run")
        prints = fingerprints(problems)
        if len(prints) < len(problems):
            raise DataError(f"{target} gave two problems the same name")
        if any(problem.origin for problem in problems):
            folder = str(cfg["results_dir"])
            if folder not in self._names:
                self._names[folder] = ProblemNames(Store(folder).plans())
            problems, prints = self._names[folder].told_apart(problems, prints)
        return Data(problems, prints, _contents(cfg, arguments, problems, prints))


def sample(problems: list[Problem], cfg: Config) -> list[Problem]:
    """A fixed sample, the same for every method. A larger limit includes a smaller one."""
    if cfg["limit"] is None:
        return problems
    each_group = cfg["dataset"].get("limit_each_group", False)
    pools: dict[str, list[str]] = {}
    for problem in problems:
        pools.setdefault(problem.group if each_group else "", []).append(problem.name)
    kept = {name for names in pools.values() for name in seeded_order(names)[: cfg["limit"]]}
    return [problem for problem in problems if problem.name in kept]


def _from_users_loader(target: str, arguments: dict[str, Any]) -> list[Problem]:
    """A loader may give each file's problem one name, so each remembers where it is from."""
    loader = factory_of(target)[0]
    try:
        problems = as_problems(loader(**arguments), target)
    except DataError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise DataError(f"{target} failed with {cause}, at {last_place(error)}") from error
    places = [str(arguments[key]) for key in SELECTORS if arguments.get(key) is not None]
    problems = list(map(copy.copy, problems))
    for problem in problems:
        if places and not problem.origin:
            problem.origin = (os.path.join(os.path.realpath(places[0]), "problem"), *places[1:])
            problem.origin += (problem.name,)
    return problems


def _contents(
    cfg: Config, arguments: dict[str, Any], problems: list[Problem], prints: dict[str, str]
) -> Contents:
    name, target = dataset_name(cfg), cfg["dataset"]["_target_"]
    reading = {key: value for key, value in arguments.items() if key not in SELECTORS}
    contents = {f"{name}, read as {digest(reading, problems[0].variant)}": prints}
    of_files = {
        problem.name: digest([file_digest(Path(file)) for file in problem.origin])
        for problem in problems
        if problem.origin and os.path.isfile(problem.origin[0])
    }
    if of_files:
        contents[f"the files of {name}"] = of_files
    if not is_ours(target):
        contents[f"the loader of {name}"] = {WHOLE_SET: digest(code_of([target]))}
    return contents
