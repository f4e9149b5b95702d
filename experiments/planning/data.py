"""Loads the data of configs: once, checked, corrupted as asked, and under lasting names."""

import copy
import os
from typing import Any, NamedTuple

from ...datasets.corruption import CORRUPTIONS
from ...datasets.own import as_problems
from ...datasets.pretrained.network import Network
from ...datasets.pretrained.problems import in_features
from ...datasets.problem import DataError, Problem, fingerprints, seeded_order
from ..inputs.fingerprint import file_digest
from ..inputs.modules import FILE, Inputs
from ..inputs.versions import PYTHON
from ..inputs.workspace import workspace
from ..methods.failure import last_place
from ..methods.method import is_ours
from ..records.names import digest
from ..records.store import Store
from .config import Config
from .identity import (
    OWN_FILES,
    SELECTORS,
    corruptions,
    dataset_name,
    loader_arguments,
    loader_of,
    network_of,
)
from .problem_names import ProblemNames


class Data(NamedTuple):
    """A data set's problems as the methods get them, and a hash of each.

    ``contents`` has the hashes before any corruption, which other forms of the data share.
    ``files`` has the user's files that each problem was made from.
    """

    problems: list[Problem]
    fingerprints: dict[str, str]
    contents: dict[str, dict[str, str]]
    files: dict[str, Inputs]


class Loader:
    """Keeps what it has loaded."""

    def __init__(self) -> None:
        self._names: dict[str, ProblemNames] = {}
        self._clean: dict[str, Data] = {}
        self._corrupted: dict[str, Data] = {}
        self._in_features: dict[str, tuple[list[Problem], dict[str, str]]] = {}

    def load(self, cfg: Config) -> Data:
        """Return the data of a config."""
        dataset = cfg["dataset"]
        arguments, amounts = loader_arguments(dataset), corruptions(dataset)
        if (network := network_of(cfg)) and dataset["_target_"] == OWN_FILES:
            arguments["features"] = network  # photos are too large to be read as pixels first
        source = digest(dataset_name(cfg), dataset["_target_"], arguments, cfg["results_dir"])
        if source not in self._clean:
            self._clean[source] = self._loaded(cfg, arguments)
        if not amounts:
            return self._clean[source]
        key = digest(source, amounts)
        if key not in self._corrupted:
            problems, _, contents, files = self._clean[source]
            for name, amount in amounts.items():
                problems = CORRUPTIONS[name](problems, amount, dataset.get("kind") == "motion")
            self._corrupted[key] = Data(problems, fingerprints(problems), contents, files)
        return self._corrupted[key]

    def chosen(self, cfg: Config) -> tuple[list[Problem], dict[str, str]]:
        """Return the problems that a config runs on, and a description of their network."""
        problems = sample(self.load(cfg).problems, cfg)
        if (name := network_of(cfg)) is None:
            return problems, {}
        key = digest(name, list(map(id, problems)))
        if key not in self._in_features:
            network, is_done = Network(name), cfg["dataset"]["_target_"] == OWN_FILES
            found = problems if is_done else in_features(problems, network)
            self._in_features[key] = found, network.description()
        return self._in_features[key]

    def _loaded(self, cfg: Config, arguments: dict[str, Any]) -> Data:
        target = cfg["dataset"]["_target_"]
        if cfg.get("data"):
            problems = cfg["data"]
        elif is_ours(target):
            problems = list(loader_of(cfg["dataset"])(**arguments))
        else:
            problems = _from_users_loader(cfg["dataset"], arguments)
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
        reading = {key: value for key, value in arguments.items() if key not in SELECTORS}
        source = f"{dataset_name(cfg)}, read as {digest(reading, problems[0].variant)}"
        read = {} if is_ours(target) else workspace(target, True).inputs
        files = {problem.name: read or _files_of(problem) for problem in problems}
        files = {name: PYTHON | inputs for name, inputs in files.items() if inputs}
        return Data(problems, prints, {source: prints}, files)


def sample(problems: list[Problem], cfg: Config) -> list[Problem]:
    """Return a fixed sample, the same for every method. A larger limit includes a smaller one."""
    if cfg["limit"] is None:
        return problems
    each_group = cfg["dataset"].get("limit_each_group", False)
    pools: dict[str, list[str]] = {}
    for problem in problems:
        pools.setdefault(problem.group if each_group else "", []).append(problem.name)
    kept = {name for names in pools.values() for name in seeded_order(names)[: cfg["limit"]]}
    return [problem for problem in problems if problem.name in kept]


def _from_users_loader(dataset: Config, arguments: dict[str, Any]) -> list[Problem]:
    """Return a loader's problems, each with its origin, since their names may repeat."""
    target = dataset["_target_"]
    try:
        with workspace(target, True).entered():
            problems = as_problems(loader_of(dataset)(**arguments), target)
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


def _files_of(problem: Problem) -> Inputs:
    return {FILE + file: file_digest(file) for file in problem.origin if os.path.isabs(file)}
