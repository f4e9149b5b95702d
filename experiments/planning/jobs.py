"""A job is one configured method on a list of problems. A task is one of its fits."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...datasets.problem import Problem, fingerprints
from ..config.settings import Settings
from ..inputs.input import Inputs
from ..inputs.versions import InputsOnDisk
from ..methods.kinds.users import UsersMethod
from ..methods.method import Code, Method
from ..records.configuration import Configuration
from ..records.identity import Values
from ..records.names import digest, normalise_numbers
from ..records.plan import Plan
from .data import Data
from .problem_names import origin_key


class Work(NamedTuple):
    """What a worker is told: neither the problem's name nor its labels."""

    method: Method
    rows: np.ndarray | None
    image_shape: tuple[int, ...] | None
    n_clusters: int
    seed: int
    code: Inputs  # what the run expects the worker to have
    modules: dict[str, str]  # where the run has the user's modules
    run: str  # changes when the worker should look at its disk again
    config_id: str = ""
    has_outliers: bool = False  # whether some points belong to no cluster
    wants_graphs: bool = False  # whether to send back the method's matrices
    wants_coordinates: bool = False  # whether to send back points for t-SNE
    wants_history: bool = False
    time_limit: float | None = None  # in seconds


@dataclass
class Job:
    """One configuration on a list of problems."""

    settings: Settings
    configuration: Configuration
    method: Method
    problems: list[Problem]
    data: Data  # all of the data set
    trials: int
    code: Code  # with absolute paths
    usual: Values  # the default settings of its method and its data
    settings_files: Inputs
    run: str
    grid: list[str] = field(default_factory=list)

    @property
    def id(self) -> str:
        """The name of the configuration in records."""
        return self.configuration.id

    @property
    def is_users(self) -> bool:
        """Whether it runs a method that none of our own YAML files names."""
        return isinstance(self.method, UsersMethod) and self.settings.has_users_method

    @property
    def weights(self) -> str:
        """Where its matrix has a point's weights. Each of our methods has them in a column."""
        return self.settings.weights if self.is_users else "columns"

    @cached_property
    def record_columns(self) -> dict[str, Any]:
        """The shared values of this job's records, with all the parameters of its built model."""
        return replace(
            self.configuration, parameters=normalise_numbers(self.method.describe())
        ).columns

    def plan(self, disk: InputsOnDisk) -> Plan:
        """Return the description of this job that a results folder keeps."""
        prints = self.data.fingerprints
        exact = fingerprints((p for p in self.problems if p.decimals is not None), exact=True)
        return Plan(
            configuration=self.configuration,
            trials=self.trials,
            problems={p.name: prints[p.name] for p in self.problems},
            origins={p.name: origin_key(p) for p in self.problems if p.origin},
            aliases={old: prints[name] for name, old in exact.items()},
            code=disk.stored(self.code.inputs),
            usual=self.usual,
            settings_files=disk.stored(self.settings_files),
            data_files={name: disk.stored(files) for name, files in self.data.files.items()},
            contents=self.data.contents,
            grid=self.grid,
            keeps_stale=self.settings.keeps_stale,
            withdrawn=self.data.withdrawn,
        )

    def tasks(self) -> Iterator["Task"]:
        """Yield a task for each problem and trial."""
        for problem in self.problems:
            for trial in range(self.trials):
                yield Task(self, problem, trial)


class Task(NamedTuple):
    """One fit, which gives one record."""

    job: Job
    problem: Problem
    trial: int

    @property
    def key(self) -> tuple[str, str, str, int]:
        """The values that a stored record must match to stand for this task."""
        return (
            self.job.id,
            self.problem.name,
            self.job.data.fingerprints[self.problem.name],
            self.trial,
        )

    @property
    def seed(self) -> int:
        """The fit's seed, which is a hash of the configuration, the problem and the trial."""
        return int(digest(self.job.id, self.problem.seed_name, self.trial), 16) % 2**31

    @property
    def work(self) -> Work:
        """The part that a worker may see."""
        job, problem = self.job, self.problem
        return Work(
            method=job.method,
            rows=problem.rows,
            image_shape=problem.image_shape,
            n_clusters=problem.n_clusters,
            seed=self.seed,
            code=job.code.inputs,
            modules=job.code.modules,
            run=job.run,
            config_id=job.id,
            has_outliers=problem.outlier_label is not None,
            wants_graphs=job.settings.graphs,
            wants_coordinates=not self.trial
            and (job.settings.graphs or job.configuration.is_of_sets),
            wants_history=job.settings.history,
            time_limit=job.settings.time_limit,
        )
