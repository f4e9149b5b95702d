"""From configs to jobs."""

import uuid
from collections import Counter
from dataclasses import replace
from typing import Any

from rcur.options import check_choice, check_integer, check_positive, parse_kappa, parse_sampler

from ...datasets.pretrained.model_files import SHORT_NAMES
from ...datasets.problem import Problem
from ..inputs.versions import GIVEN, TARGET, Disk
from ..inputs.workspace import start_run
from ..methods.method import Method, has_gaps, is_ours
from ..records.configuration import variant_of
from ..records.descriptions import changed_settings, data_of
from ..records.store import Store
from .config import Composer, Config
from .data import Loader
from .identity import configuration, dataset_facts, loader_arguments, method_of, settings
from .inputs import method_inputs, settings_files
from .jobs import Job

_SHOWN_FACTS = ("title", "order", "diagnostic")  # of a method's file


class Planner:
    """Checks configs and turns them into jobs."""

    def __init__(self, composer: Composer) -> None:
        start_run()
        self._composer = composer
        self._loader = Loader()
        self._run = uuid.uuid4().hex
        self._defaults: dict[tuple[str, str], dict[str, Any]] = {}

    def jobs(self, configs: list[Config]) -> list[Job]:
        """Return a job for each config. Nothing is loaded until all the configs have passed."""
        methods = [_checked_method(cfg) for cfg in configs]
        jobs = [self._job(cfg, method) for cfg, method in zip(configs, methods, strict=True)]
        grids: dict[tuple[str, str, int], list[str]] = {}
        files: dict[str, str] = {}
        for cfg, job in zip(configs, jobs, strict=True):
            name, choice = job.method.name, cfg["choices"]["method"]
            if files.setdefault(name, choice) != choice:
                raise ValueError(f"two files define the method {name}; give each a name of its own")
            place = name, data_of(job.columns["config"]), cfg["seed"]
            job.notes["grid"] = grid = grids.setdefault(place, [])
            grid += [job.id] * (job.id not in grid)
        return jobs

    def _job(self, cfg: Config, method: Method) -> Job:
        dataset, data = cfg["dataset"], self._loader.load(cfg)
        if any(map(has_gaps, {id(p.pool): p.pool for p in data.problems}.values())):
            method = method.for_gaps()
        usual, (problems, network) = self._usual(cfg), self._loader.chosen(cfg)
        code, modules = method_inputs(method)
        if network:
            name = str(cfg["features"]) if cfg["features"] in SHORT_NAMES else network["model"]
            name += f"+{method.features}" * (method.features != usual["features"])
            method = replace(method, network=name)
            code[f"{GIVEN}features {name}"] = " ".join([*network.values(), method.features])
        config = configuration(cfg, method, data.problems[0].variant)
        changed = changed_settings(settings(cfg, method), usual)
        about = {
            **_about_data(dataset, config["dataset"], data.problems),
            "method": self._method_facts(cfg, method, config["method"]),
            "changed": list(changed),
            "is_told": method.is_told,
            "imputed": method.imputes,
            **({"network": network} if network else {}),
        }
        trials = cfg["trials"] or cfg["method"].get("trials") or dataset.get("trials", 1)
        choice = cfg["choices"]["method"] if cfg["as_written"] else ""
        of_settings = settings_files(choice, self._composer.config_dir)
        disk = Disk(Store(str(cfg["results_dir"])).folder)
        return Job(
            config=config,
            method=method,
            problems=problems,
            fingerprints=data.fingerprints,
            trials=check_integer("trials", trials),
            variant=variant_of(config["data_variant"], changed, method.imputes),
            about=about,
            code=code | {TARGET: usual["target"]},
            modules=modules,
            notes={
                "usual": usual,
                "settings_files": disk.stored(of_settings),
                "data_files": {name: disk.stored(files) for name, files in data.files.items()},
                "contents": data.contents,
            },
            run=self._run,
            keeps_stale=cfg["stale"] == "keep",
            wants_graphs=cfg["graphs"],
            wants_history=cfg["history"],
            time_limit=cfg["time_limit"],
        )

    def _method_facts(self, cfg: Config, method: Method, name: str) -> dict[str, Any]:
        choice = cfg["choices"]["method"]
        keys = self._composer.catalog("method").get(choice, {})
        if not cfg["as_written"] or name != keys.get("name", choice):  # no file describes it
            return {}
        return {key: keys[key] for key in _SHOWN_FACTS if key in keys.keys() - method.params.keys()}

    def _usual(self, cfg: Config) -> dict[str, Any]:
        """Return the default settings of a config's method and data set."""
        choice = cfg["choices"]["dataset"], cfg["choices"]["method"]
        if choice not in self._defaults:
            defaults = self._composer.defaults(cfg)
            self._defaults[choice] = settings(defaults, method_of(defaults))
        return self._defaults[choice]


def _about_data(dataset: Config, name: str, problems: list[Problem]) -> dict[str, Any]:
    if is_ours(dataset["_target_"]) and "sets" in dataset:
        totals = dict.fromkeys(dataset["sets"], 1)
    else:
        totals = dataset.get("totals") or Counter(problem.group for problem in problems)
    about = {
        "title": dataset.get("title", name),
        "kind": dataset.get("kind", "other"),
        "totals": totals,  # how many problems each group has if all the data is there
        **dataset_facts(dataset),
    }
    if altered := [problem.name for problem in problems if problem.altered]:
        about["altered"] = altered
    return about


def check_settings(cfg: Config) -> None:
    """Refuse the settings of the harness and of the data that are not valid."""
    parse_sampler(cfg["sampler"])
    parse_kappa(cfg["kappa"])
    check_choice("stale", cfg["stale"], ("redo", "keep"))
    for key in ("grid", "graphs", "history"):
        check_choice(key, cfg[key], (False, True))
    check_integer("seed", cfg["seed"], minimum=0)
    for key in ("trials", "limit"):
        if cfg[key] is not None:
            check_integer(key, cfg[key])
    if cfg["time_limit"] is not None:
        check_positive("time_limit", cfg["time_limit"])
    loader_arguments(cfg["dataset"])


def _checked_method(cfg: Config) -> Method:
    check_settings(cfg)
    return method_of(cfg).checked()
