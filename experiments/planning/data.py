"""Loads, validates, corrupts and caches the data for jobs, and gives problems stable names."""

import copy
import os
from dataclasses import replace
from typing import NamedTuple

from ...datasets.corruption import CORRUPTIONS
from ...datasets.own import as_problems
from ...datasets.pretrained.network import Network
from ...datasets.pretrained.problems import extract_features
from ...datasets.problem import DataError, Problem, fingerprints, seeded_order
from ..config.settings import DataSettings, Settings
from ..inputs.input import Inputs
from ..inputs.modules import file_inputs
from ..inputs.versions import PYTHON
from ..inputs.workspace import workspace
from ..methods.failure import locate_error
from ..methods.targets import is_ours
from ..records.names import digest
from ..records.store import Store
from .problem_names import ProblemNames
from .resolving import OWN_FILES, Source, resolve_network, resolve_source


class Data(NamedTuple):
    """A data set's problems as the methods receive them, with a hash of each problem.

    ``contents`` holds the hashes before any corruption, which all variants of the data share.
    ``files`` holds the user's files from which each problem was read.
    """

    problems: list[Problem]
    fingerprints: dict[str, str]
    contents: dict[str, dict[str, str]]
    files: dict[str, Inputs]
    withdrawn: list[str]  # earlier problems whose files are no longer in the folder that was read


class Loader:
    """Loads data sets, and caches their clean, corrupted and pretrained-feature forms."""

    def __init__(self) -> None:
        self._names: dict[str, ProblemNames] = {}
        self._clean: dict[str, Data] = {}
        self._corrupted: dict[str, Data] = {}
        self._in_features: dict[str, tuple[list[Problem], dict[str, str]]] = {}

    def load(self, settings: Settings) -> Data:
        """Return the whole data set that the settings select, with any corruptions applied."""
        source = resolve_source(settings.dataset)
        if (network := resolve_network(settings)) and source.target == OWN_FILES:
            # Let the loader compute the features, since photos are too large to load as pixels.
            source = replace(source, arguments=source.arguments | {"features": network})
        clean = digest(settings.dataset.name, source.target, source.arguments, settings.results_dir)
        if clean not in self._clean:
            self._clean[clean] = self._load_clean(settings, source)
        if not source.corruptions:
            return self._clean[clean]
        key = digest(clean, source.corruptions, settings.dataset.group)
        if key not in self._corrupted:
            problems = _select_group(self._clean[clean].problems, settings.dataset)
            for name, amount in source.corruptions.items():
                problems = CORRUPTIONS[name](problems, amount, settings.dataset.kind == "motion")
            self._corrupted[key] = self._clean[clean]._replace(
                problems=problems, fingerprints=fingerprints(problems)
            )
        return self._corrupted[key]

    def select_problems(self, settings: Settings) -> tuple[list[Problem], dict[str, str]]:
        """Return the problems that a job runs on, and a description of any pretrained network."""
        problems = _select_group(self.load(settings).problems, settings.dataset)
        problems = _apply_limit(problems, settings)
        name = resolve_network(settings)
        if name is None:
            return problems, {}
        key = digest(name, list(map(id, problems)))
        if key not in self._in_features:
            network = Network(name)
            if settings.dataset.target == OWN_FILES:
                found = problems  # the loader has already computed the features
            else:
                found = extract_features(problems, network)
            self._in_features[key] = found, network.description()
        return self._in_features[key]

    def _load_clean(self, settings: Settings, source: Source) -> Data:
        """Load a data set without corruptions, and hash its problems and their files."""
        target = source.target
        if settings.dataset.problems:
            problems = settings.dataset.problems
        elif is_ours(target):
            problems = list(source.load())
        else:
            problems = _run_user_loader(source)
        if not problems:
            raise DataError(f"{settings.dataset.title} has no problem to run")
        hashes = fingerprints(problems)
        if len(hashes) < len(problems):
            raise DataError(f"{target} gave two problems the same name")
        withdrawn = []
        if any(problem.origin for problem in problems):
            folder = settings.results_dir
            if folder not in self._names:
                self._names[folder] = ProblemNames(Store(folder))
            problems, hashes = self._names[folder].disambiguate(problems, hashes)
            if target == OWN_FILES:
                withdrawn = self._names[folder].find_withdrawn(source.arguments["path"], hashes)
        reading = {
            key: value for key, value in source.arguments.items() if key not in source.selectors
        }
        origin = f"{settings.dataset.name}, read as {digest(reading, problems[0].variant)}"
        # A user's loader has one workspace, so every problem depends on all the files it opened.
        read = {} if is_ours(target) else workspace(target, True).inputs
        files = {problem.name: read or _hash_problem_files(problem) for problem in problems}
        files = {name: PYTHON | inputs for name, inputs in files.items() if inputs}
        return Data(problems, hashes, {origin: hashes}, files, withdrawn)


def _select_group(problems: list[Problem], dataset: DataSettings) -> list[Problem]:
    """Return the problems in ``dataset.group``, which may be a subtotal of several groups."""
    if dataset.group is None:
        return problems
    subtotals = dataset.values.get("subtotals", {})
    members = subtotals.get(dataset.group, [dataset.group])
    chosen = [problem for problem in problems if problem.group in members]
    if not chosen:
        groups = dict.fromkeys([*subtotals, *(problem.group for problem in problems)])
        raise DataError(f"{dataset.title} has no {dataset.group} here; it has {', '.join(groups)}")
    return chosen


def _apply_limit(problems: list[Problem], settings: Settings) -> list[Problem]:
    """Return a fixed sample of ``settings.limit`` problems, overall or from each group.

    Every method gets the same sample, and the sample for a larger limit contains the smaller one.
    """
    if settings.limit is None:
        return problems
    each_group = settings.dataset.limit_each_group
    pools: dict[str, list[str]] = {}
    for problem in problems:
        pools.setdefault(problem.group if each_group else "", []).append(problem.name)
    kept = {name for names in pools.values() for name in seeded_order(names)[: settings.limit]}
    return [problem for problem in problems if problem.name in kept]


def _run_user_loader(source: Source) -> list[Problem]:
    """Run a user's loader, and give each problem an origin, since names may repeat across paths."""
    target = source.target
    try:
        with workspace(target, True).entered():
            problems = as_problems(source.load(), target)
    except DataError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise DataError(f"{target} failed with {cause}, at {locate_error(error)}") from error
    selectors = [str(value) for value in source.selectors.values() if value is not None]
    problems = list(map(copy.copy, problems))
    for problem in problems:
        if selectors and not problem.origin:
            problem.origin = (
                os.path.join(os.path.realpath(selectors[0]), "problem"),
                *selectors[1:],
            )
            problem.origin += (problem.name,)
    return problems


def _hash_problem_files(problem: Problem) -> Inputs:
    """Return the hashes of the files in a problem's origin."""
    return file_inputs(filter(os.path.isabs, problem.origin))
