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
    """The part of a task that a worker receives. It excludes the problem's name and labels."""

    method: Method
    rows: np.ndarray | None
    image_shape: tuple[int, ...] | None
    n_clusters: int
    seed: int
    code: Inputs  # the input versions that the worker must have
    modules: dict[str, str]  # the paths of the user's modules in the main process
    run: str  # the run's id; a new id makes the worker reload the user's code
    config_id: str = ""
    has_outliers: bool = False  # whether some points belong to no cluster
    wants_graphs: bool = False  # whether to send back the method's matrices
    wants_coordinates: bool = False  # whether to send back points for t-SNE
    wants_history: bool = False
    time_limit: float | None = None  # in seconds


@dataclass
class Job:
    """One configuration, to be fitted on each of a list of problems."""

    settings: Settings
    configuration: Configuration
    method: Method
    problems: list[Problem]
    data: Data  # the whole data set, including the problems that this job skips
    trials: int
    code: Code  # with absolute paths
    defaults: Values  # the default settings of the method and the data set
    settings_files: Inputs
    run: str
    grid: list[str] = field(default_factory=list)  # the sweep's ids for this method, data and seed

    @property
    def id(self) -> str:
        """The configuration's id, under which its records are stored."""
        return self.configuration.id

    @property
    def is_users(self) -> bool:
        """Whether the job runs a user's method, as opposed to one from rcur's own YAML files."""
        return isinstance(self.method, UsersMethod) and self.settings.has_users_method

    @property
    def weights(self) -> str:
        """Where the method's matrix holds a point's weights: "columns" for rcur's own methods."""
        return self.settings.weights if self.is_users else "columns"

    @cached_property
    def record_columns(self) -> dict[str, Any]:
        """The column values that all the job's records share, with every model parameter."""
        return replace(
            self.configuration, parameters=normalise_numbers(self.method.describe())
        ).columns

    def plan(self, disk: InputsOnDisk) -> Plan:
        """Build the description of the job that is stored in the results folder."""
        hashes = self.data.fingerprints
        exact = fingerprints((p for p in self.problems if p.decimals is not None), exact=True)
        return Plan(
            configuration=self.configuration,
            trials=self.trials,
            problems={p.name: hashes[p.name] for p in self.problems},
            origins={p.name: origin_key(p) for p in self.problems if p.origin},
            aliases={old: hashes[name] for name, old in exact.items()},
            code=disk.make_relative(self.code.inputs),
            usual=self.defaults,
            settings_files=disk.make_relative(self.settings_files),
            data_files={name: disk.make_relative(files) for name, files in self.data.files.items()},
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
    """One fit of a job on one problem. Each task produces one record."""

    job: Job
    problem: Problem
    trial: int

    @property
    def key(self) -> tuple[str, str, str, int]:
        """The values that identify the task's record in the store."""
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
        """The part of the task that is sent to a worker."""
        job, problem = self.job, self.problem
        settings = job.settings
        # The t-SNE figure needs the coordinates of only the first trial.
        wants_coordinates = not self.trial and (settings.graphs or job.configuration.is_of_sets)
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
            wants_graphs=settings.graphs,
            wants_coordinates=wants_coordinates,
            wants_history=settings.history,
            time_limit=settings.time_limit,
        )
