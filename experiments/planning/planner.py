"""From settings to jobs."""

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
    """Checks settings and turns them into jobs."""

    def __init__(self, composer: Composer, trial: Trial) -> None:
        start_run()
        self._trial = trial
        self._composer = composer
        self._loader = Loader()
        self._run = uuid.uuid4().hex
        self._defaults: dict[tuple[str, str, str], dict[str, Any]] = {}

    def jobs(self, sweep: list[Settings]) -> list[Job]:
        """Return a job for each of the settings. Nothing is loaded until all have passed."""
        for settings in sweep:
            resolve_source(settings.dataset)
        methods = [resolve_method(settings).checked(self._trial) for settings in sweep]
        jobs = list(map(self._job, sweep, methods))
        grids: dict[tuple[str, str, int], list[str]] = {}
        files: dict[str, str] = {}
        for settings, job in zip(sweep, jobs, strict=True):
            name, choice = job.method.name, settings.method.choice
            if files.setdefault(name, choice) != choice:
                raise ValueError(f"two files define the method {name}; give each a name of its own")
            place = name, job.configuration.identity.data_key, settings.seed
            job.grid = grid = grids.setdefault(place, [])
            grid += [job.id] * (job.id not in grid)
        return jobs

    def _job(self, settings: Settings, method: Method) -> Job:
        dataset, data = settings.dataset, self._loader.load(settings)
        method = method.for_data(list({id(p.pool): p.pool for p in data.problems}.values()))
        usual, (problems, network) = self._usual(settings, method), self._loader.chosen(settings)
        method.check_counts({count_target_clusters(problem) for problem in problems})
        code = method.inputs()
        code.inputs[TARGET] = usual["target"]
        if settings.graphs and isinstance(method, UsersMethod):
            code.inputs[WEIGHTS] = settings.weights
        if network:
            name = str(settings.features) if settings.features in SHORT_NAMES else network["model"]
            name += f"+{method.features}" * (method.features != usual["features"])
            method = replace(method, network=name)
            code.inputs[Input(Kind.GIVEN, f"features {name}").key] = " ".join(
                [*network.values(), method.features]
            )
        identity = build_identity(settings, method, data.problems[0].variant)
        configuration = Configuration(
            id=identity.id,
            identity=identity,
            data=_data_facts(dataset, data.problems),
            facts=_method_facts(settings.method, method),
            changes=identity.changes_from(usual),
            receives_n_clusters=method.is_told,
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
            usual=usual,
            settings_files=settings_files(choice, self._composer.config_dir),
            run=self._run,
        )

    def _usual(self, settings: Settings, method: Method) -> dict[str, Any]:
        """Return the default settings of a method and a data set, under the job's recipe."""
        recipe = base_recipe(recipe_name(method.params)) if settings.method.has_file else ""
        choice = settings.dataset.choice, settings.method.choice, recipe
        if choice not in self._defaults:
            defaults = self._composer.defaults(settings, recipe)
            self._defaults[choice] = build_identity(
                defaults, resolve_method(defaults).like(method), ""
            ).settings
        return self._defaults[choice]


def _method_facts(asked: MethodSettings, method: Method) -> MethodFacts:
    """A title and a place are a file's own. What the method does is inherited with its settings."""
    is_described = asked.name == asked.own_values.get("name", asked.choice)
    inherited = {k: asked.values[k] for k in ("deterministic", "scales_input") if k in asked.values}
    values = {**(asked.own_values if is_described else {}), **inherited}
    return MethodFacts.of(shown_facts(Scope.METHOD, values, method.params))


def _data_facts(dataset: DataSettings, problems: list[Problem]) -> DataFacts:
    if is_ours(dataset.target) and "sets" in dataset.values:
        totals = dict.fromkeys(dataset.values["sets"], 1)
    elif is_ours(dataset.target) and "groups" in dataset.values:
        totals = problem_counts(dataset.values["groups"])
    else:
        totals = dataset.totals or Counter(problem.group for problem in problems)
    facts = {"title": dataset.title, "kind": dataset.kind, "totals": dict(totals)}
    altered = [problem.name for problem in problems if problem.altered]
    return DataFacts.of(facts | resolve_source(dataset).shown | {"altered": altered or None})
