"""Turns the settings of a sweep into jobs."""

import uuid
from collections import Counter
from dataclasses import replace
from typing import Any

from rcur.options import check_integer

from ...datasets.benchmarks.yaleb import problem_counts
from ...datasets.pretrained.model_files import SHORT_NAMES
from ...datasets.problem import Problem
from ..config.composer import Composer
from ..config.keys import Scope
from ..config.settings import DataSettings, MethodSettings, Settings
from ..inputs.input import Input, Kind
from ..inputs.versions import TARGET, WEIGHTS
from ..inputs.workspace import start_run
from ..methods.kinds.users import UsersMethod
from ..methods.label_files import count_target_clusters
from ..methods.method import Method, Trial
from ..methods.targets import is_ours
from ..records.configuration import Configuration
from ..records.facts import DataFacts, MethodFacts
from ..records.recipes import base_recipe, recipe_name
from .data import Loader
from .jobs import Job
from .resolving import build_identity, resolve_method, resolve_source, shown_facts
from .settings_files import settings_files


class Planner:
    """Validates settings and turns them into jobs."""

    def __init__(self, composer: Composer, trial: Trial) -> None:
        start_run()
        self._trial = trial
        self._composer = composer
        self._loader = Loader()
        self._run = uuid.uuid4().hex
        self._defaults: dict[tuple[str, str, str], dict[str, Any]] = {}

    def jobs(self, sweep: list[Settings]) -> list[Job]:
        """Return one job for each entry of a sweep.

        All settings are validated before any data is loaded.
        """
        for settings in sweep:
            resolve_source(settings.dataset)  # raises if a key is unknown
        methods = [resolve_method(settings).validate(self._trial) for settings in sweep]
        jobs = list(map(self._build_job, sweep, methods))
        grids: dict[tuple[str, str, int], list[str]] = {}
        files: dict[str, str] = {}
        for settings, job in zip(sweep, jobs, strict=True):
            name, choice = job.method.name, settings.method.choice
            if files.setdefault(name, choice) != choice:
                raise ValueError(f"two files define the method {name}; give each a name of its own")
            grid_key = name, job.configuration.identity.data_key, settings.seed
            # Jobs with the same key share one list, so each sees the ids that are added later.
            job.grid = grids.setdefault(grid_key, [])
            if job.id not in job.grid:
                job.grid.append(job.id)
        return jobs

    def _build_job(self, settings: Settings, method: Method) -> Job:
        """Load the data for one configuration, and build its job."""
        dataset, data = settings.dataset, self._loader.load(settings)
        pools = {id(problem.pool): problem.pool for problem in data.problems}  # each pool once
        method = method.for_data(list(pools.values()))
        defaults = self._get_defaults(settings, method)
        problems, network = self._loader.select_problems(settings)
        method.check_counts({count_target_clusters(problem) for problem in problems})
        code = method.inputs()
        code.inputs[TARGET] = defaults["target"]
        if settings.graphs and isinstance(method, UsersMethod):
            code.inputs[WEIGHTS] = settings.weights
        if network:
            name = str(settings.features) if settings.features in SHORT_NAMES else network["model"]
            if method.features != defaults["features"]:
                name += f"+{method.features}"
            method = replace(method, network=name)
            code.inputs[Input(Kind.GIVEN, f"features {name}").key] = " ".join(
                [*network.values(), method.features]
            )
        identity = build_identity(settings, method, data.problems[0].variant)
        configuration = Configuration(
            id=identity.id,
            identity=identity,
            data=_build_data_facts(dataset, data.problems),
            facts=_build_method_facts(settings.method, method),
            changes=identity.changes_from(defaults),
            receives_n_clusters=method.receives_n_clusters,
            is_imputed=method.imputes,
            steps=method.steps,
            network=network or None,
        )
        trials = settings.trials or settings.method.trials or dataset.trials
        choice = settings.method.choice if settings.method.has_file else ""
        return Job(
            settings=settings,
            configuration=configuration,
            method=method,
            problems=problems,
            data=data,
            trials=check_integer("trials", trials),
            code=code,
            defaults=defaults,
            settings_files=settings_files(choice, self._composer.config_dir),
            run=self._run,
        )

    def _get_defaults(self, settings: Settings, method: Method) -> dict[str, Any]:
        """Return the default settings of a method and a data set, under the job's recipe."""
        recipe = base_recipe(recipe_name(method.params)) if settings.method.has_file else ""
        choice = settings.dataset.choice, settings.method.choice, recipe
        if choice not in self._defaults:
            defaults = self._composer.defaults(settings, recipe)
            self._defaults[choice] = build_identity(
                defaults, resolve_method(defaults).copy_findings(method), ""
            ).settings
        return self._defaults[choice]


def _build_method_facts(requested: MethodSettings, method: Method) -> MethodFacts:
    """Collect the facts about a method that tables need.

    The title and the position in tables come only from the method's own YAML file. Facts about its
    behaviour are inherited from the files that it extends.
    """
    is_described = requested.name == requested.own_values.get("name", requested.choice)
    inherited = {
        k: requested.values[k] for k in ("deterministic", "scales_input") if k in requested.values
    }
    values = {**(requested.own_values if is_described else {}), **inherited}
    return MethodFacts.of(shown_facts(Scope.METHOD, values, method.params))


def _build_data_facts(dataset: DataSettings, problems: list[Problem]) -> DataFacts:
    """Collect the facts about a data set that tables need, such as each group's problem count."""
    if is_ours(dataset.target) and "sets" in dataset.values:
        totals = dict.fromkeys(dataset.values["sets"], 1)
    elif is_ours(dataset.target) and "groups" in dataset.values:
        totals = problem_counts(dataset.values["groups"])
    else:
        totals = dataset.totals or Counter(problem.group for problem in problems)
    facts = {"title": dataset.title, "kind": dataset.kind, "totals": dict(totals)}
    altered = [problem.name for problem in problems if problem.altered]
    return DataFacts.of(facts | resolve_source(dataset).shown | {"altered": altered or None})
