"""From configs to jobs."""

import uuid
from collections import Counter
from typing import Any

from rcur.options import check_choice, check_integer, check_positive, parse_kappa, parse_sampler

from ...datasets.problem import Problem
from ..methods.method import Method, has_gaps, is_ours
from ..records.code.loading import refresh
from ..records.code.versions import is_unforeseen
from ..records.configuration import DATA, variant_of
from ..records.file_format import OWN_COLUMNS
from ..records.names import digest
from .config import Composer, Config
from .data import Loader, sample
from .identity import configuration, dataset_facts, loader_arguments, method_of, settings
from .jobs import Job

_SHOWN_FACTS = ("title", "order", "diagnostic")  # of a method's file
_DATA_FACTS = ("_target_", "kind", "subspace_dim", "ranks_per_cluster")  # that methods depend on


class Planner:
    """Checks configs and turns them into jobs."""

    def __init__(self, composer: Composer) -> None:
        refresh()
        self._composer = composer
        self._loader = Loader()
        self._run = uuid.uuid4().hex
        self._defaults: dict[tuple[str, str], tuple[dict[str, Any], Any]] = {}

    def jobs(self, configs: list[Config]) -> list[Job]:
        """A job for each config. Nothing is loaded until all the configs have passed."""
        methods = [_checked_method(cfg) for cfg in configs]
        jobs = [self._job(cfg, method) for cfg, method in zip(configs, methods, strict=True)]
        meanings: dict[str, str] = {}
        for name, meaning in (item for job in jobs for item in job.definitions.items()):
            if meanings.setdefault(name, meaning) != meaning:
                raise ValueError(f"two files define the {name}; give each a name of its own")
        return jobs

    def _job(self, cfg: Config, method: Method) -> Job:
        dataset, data = cfg["dataset"], self._loader.load(cfg)
        if any(map(has_gaps, {id(p.pool): p.pool for p in data.problems}.values())):
            method = method.for_gaps()
        config = configuration(cfg, method, data.problems[0].variant)
        usual, (of_method, of_data) = self._usual(cfg)
        own = settings(cfg, method)
        changed = {key: own[key] for key in own if key not in usual or own[key] != usual[key]}
        about = {
            **_about_data(dataset, config["dataset"], data.problems),
            "method": self._method_facts(cfg, method, config["method"]),
            "usual": {key: usual[key] for key in OWN_COLUMNS if key in usual},
            "changed": list(changed),
            "is_told": method.is_told,
            "imputed": method.imputes,
        }
        trials = cfg["trials"] or cfg["method"].get("trials") or dataset.get("trials", 1)
        return Job(
            config=config,
            method=method,
            problems=sample(data.problems, cfg),
            fingerprints=data.fingerprints,
            trials=check_integer("trials", trials),
            variant=variant_of(config["data_variant"], changed, method.imputes),
            about=about,
            code=method.code(),
            definitions={
                f"method {config['method']}": of_method,
                f"data set {config['dataset']}": of_data,
            },
            contents=data.contents,
            run=self._run,
            keeps_stale=cfg["stale"] == "keep",
            wants_graphs=cfg["graphs"],
            time_limit=cfg["time_limit"],
        )

    def _method_facts(self, cfg: Config, method: Method, name: str) -> dict[str, Any]:
        choice = cfg["choices"]["method"]
        keys = self._composer.catalog("method").get(choice, {})
        if not cfg["as_written"] or name != keys.get("name", choice):  # no file describes it
            return {}
        return {key: keys[key] for key in _SHOWN_FACTS if key in keys.keys() - method.params.keys()}

    def _usual(self, cfg: Config) -> tuple[dict[str, Any], Any]:
        """The default settings, and hashes of the method's and the data set's definitions."""
        choice = cfg["choices"]["dataset"], cfg["choices"]["method"]
        if choice not in self._defaults:
            defaults = self._composer.defaults(cfg)
            method = method_of(defaults)
            usual = settings(defaults, method)
            # Unresolved, a file's settings are the same for every data set.
            written = {
                key: defaults["as_written"].get(key, value) for key, value in method.params.items()
            }
            written["features"] = defaults["as_written"].get("features")
            of_data = {key: value for key, value in usual.items() if key.startswith(DATA)}
            of_data |= {key: defaults["dataset"].get(key) for key in _DATA_FACTS}
            meanings = digest(method.target, written, _foreseen_code(method)), digest(of_data)
            self._defaults[choice] = usual, meanings
        return self._defaults[choice]


def _foreseen_code(method: Method) -> dict[str, str]:
    return {part: version for part, version in method.own_code().items() if not is_unforeseen(part)}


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
    check_choice("grid", cfg["grid"], (False, True))
    check_choice("graphs", cfg["graphs"], (False, True))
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
