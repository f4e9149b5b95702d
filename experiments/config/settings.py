"""``Settings``: the user's validated request for one method on one data set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rcur.options import check_choice, check_integer, check_positive, parse_kappa, parse_sampler

from ...conf.catalog import catalog
from ...datasets.problem import Problem
from ..methods.python_object import PythonObject
from .keys import Role, Scope, key_in

Config = dict[str, Any]  # a resolved Hydra config, used only within this package
FileValues = Mapping[str, Any]  # the free-form keys of a YAML file, with their values


@dataclass(frozen=True)
class MethodSettings:
    """The settings of a method, from a YAML file or from the Python object in ``given``.

    ``values`` holds the target's arguments, and the metadata keys that may also be arguments.
    ``own_values`` holds the keys of the YAML file itself, without inherited keys. ``changes`` holds
    the swept parameter values of a Python object.
    """

    choice: str  # the name of the YAML file
    name: str
    target: str
    features: str = "raw"
    trials: int | None = None
    values: FileValues = field(default_factory=dict)
    own_values: FileValues = field(default_factory=dict)
    has_file: bool = False
    given: PythonObject | None = None
    changes: FileValues = field(default_factory=dict)
    depends_on: tuple[str, ...] = ()  # the file patterns passed to `run`


@dataclass(frozen=True)
class DataSettings:
    """The settings of a data set. ``problems`` holds data that was passed to ``run`` in memory."""

    choice: str
    name: str
    target: str
    title: str
    kind: str
    trials: int
    totals: dict[str, int] | None
    subspace_dim: int | None
    group: str | None
    limit_each_group: bool
    values: FileValues
    problems: list[Problem] | None = None


@dataclass(frozen=True)
class EngineSettings:
    """The class of an engine, and its arguments."""

    target: str
    values: FileValues


@dataclass(frozen=True)
class Settings:
    """All the settings of one job. conf/config.yaml documents the simple fields."""

    dataset: DataSettings
    method: MethodSettings
    engine: EngineSettings
    features: str | None
    trials: int | None
    limit: int | None
    graphs: bool
    takes_missing: bool
    weights: str
    history: bool
    time_limit: float | None
    seed: int
    keeps_stale: bool
    results_dir: str
    data_dir: str | None
    path: str | None
    uses_launcher: bool
    overrides: tuple[str, ...]  # the overrides from which the settings were composed
    composed: FileValues = field(compare=False, repr=False)  # the whole config, for the run's log
    paper_table: int | None = None  # the number of the paper's table to print after an experiment

    @property
    def has_users_method(self) -> bool:
        """Whether the method is the user's own, and not the target of a built-in YAML file."""
        ours = catalog("method").get(self.method.choice, {}).get("_target_", self.method.target)
        is_ours = self.method.choice in catalog("method") and ours == self.method.target
        return not (self.method.has_file and is_ours)

    def with_method(self, **changes: Any) -> "Settings":
        """Return a copy of the settings, with the given fields of ``method`` replaced."""
        return replace(self, method=replace(self.method, **changes))


def build_settings(cfg: Config, own_values: FileValues) -> Settings:
    """Validate a config, and convert it to ``Settings``. The method is blank if there is none."""
    parse_sampler(cfg["sampler"])
    parse_kappa(cfg["kappa"])
    check_choice("grid", cfg["grid"], (False, True))
    engine = dict(cfg["engine"])
    return Settings(
        dataset=_build_data_settings(cfg["choices"]["dataset"], cfg["dataset"]),
        method=_build_method_settings(cfg["choices"].get("method"), cfg.get("method"), own_values),
        engine=EngineSettings(engine.pop("_target_"), engine),
        features=cfg["features"],
        trials=_check_optional(check_integer, cfg, "trials"),
        limit=_check_optional(check_integer, cfg, "limit"),
        graphs=check_choice("graphs", cfg["graphs"], (False, True)),
        takes_missing=check_choice("takes_missing", cfg["takes_missing"], (False, True)),
        weights=check_choice("weights", cfg["weights"], ("columns", "rows")),
        history=check_choice("history", cfg["history"], (False, True)),
        time_limit=_check_optional(check_positive, cfg, "time_limit"),
        seed=check_integer("seed", cfg["seed"], minimum=0),
        keeps_stale=check_choice("stale", cfg["stale"], ("redo", "keep")) == "keep",
        results_dir=str(cfg["results_dir"]),
        data_dir=cfg["data_dir"],
        path=cfg["path"],
        uses_launcher=cfg["choices"]["hydra/launcher"] != "basic",
        overrides=tuple(cfg["overrides"]),
        composed=without_bookkeeping(cfg),
        paper_table=cfg.get("paper_table"),
    )


def without_bookkeeping(cfg: Config) -> Config:
    """Return a config as Hydra composed it, without the keys that the composer has added."""
    added = ("choices", "overrides", "used", "swept", "paper_table")
    return {key: value for key, value in cfg.items() if key not in added}


def refuse_launcher(sweep: list[Settings]) -> None:
    """Raise ValueError if any settings name a launcher, which only ``rcur run`` supports."""
    if any(settings.uses_launcher for settings in sweep):
        raise ValueError("only `rcur run` can use a launcher; leave out hydra/launcher=")


def _check_optional(check: Callable[[str, Any], Any], cfg: Config, key: str) -> Any:
    return None if cfg[key] is None else check(key, cfg[key])


def _build_method_settings(
    choice: str, node: Config | None, own_values: FileValues
) -> MethodSettings:
    if node is None:
        return MethodSettings("", "", "")
    return MethodSettings(
        choice=choice,
        name=node.get("name", choice),
        target=node["_target_"],
        features=node.get("features", "raw"),
        trials=node.get("trials"),
        values=_select_arguments(Scope.METHOD, node),
        own_values=own_values,
        has_file=True,
    )


def _build_data_settings(choice: str, node: Config) -> DataSettings:
    name = str(node.get("name", choice))
    return DataSettings(
        choice=choice,
        name=name,
        target=node["_target_"],
        title=node.get("title", name),
        kind=node.get("kind", "other"),
        trials=node.get("trials", 1),
        totals=node.get("totals"),
        subspace_dim=node.get("subspace_dim"),
        group=None if node.get("group") is None else str(node["group"]),
        limit_each_group=node.get("limit_each_group", False),
        values=_select_arguments(Scope.DATASET, node),
    )


def _select_arguments(scope: Scope, node: Config) -> FileValues:
    """Return a YAML file's entries, without those that are never arguments of the target."""
    reserved = (Role.HARNESS, Role.PASSED_ON)
    return {k: v for k, v in node.items() if key_in(scope, k).role not in reserved}
