"""``Settings``: one method on one data set, as the user has asked for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rcur.options import check_choice, check_integer, check_positive, parse_kappa, parse_sampler

from ...conf.catalog import catalog
from ...datasets.problem import Problem
from ..methods.python_object import PythonObject
from .keys import Role, Scope, key_in

Config = dict[str, Any]  # Hydra's, resolved. It does not leave this folder.
FileValues = Mapping[str, Any]  # a file's keys whose names its author chooses


@dataclass(frozen=True)
class MethodSettings:
    """A method's YAML file, or with ``given``, a program's object.

    ``values`` are the arguments of the target, and the facts that may be such. ``own_values`` are
    the keys of the file itself, without those that it inherits. ``changes`` are an object's swept
    values.
    """

    choice: str  # the file's name
    name: str
    target: str
    features: str = "raw"
    trials: int | None = None
    values: FileValues = field(default_factory=dict)
    own_values: FileValues = field(default_factory=dict)
    has_file: bool = False
    given: PythonObject | None = None
    changes: FileValues = field(default_factory=dict)
    depends_on: tuple[str, ...] = ()  # as the program gave them


@dataclass(frozen=True)
class DataSettings:
    """A data set's YAML file. ``problems`` are those that a program holds in memory."""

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
    """All that one job is asked to do. conf/config.yaml explains the plain fields."""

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
    overrides: tuple[str, ...]  # the words that gave them
    composed: FileValues = field(compare=False, repr=False)  # the whole config, for the run's log
    paper_table: int | None = None  # the one that an experiment ends with

    @property
    def has_users_method(self) -> bool:
        """Whether none of our own YAML files names the method's code."""
        ours = catalog("method").get(self.method.choice, {}).get("_target_", self.method.target)
        is_ours = self.method.choice in catalog("method") and ours == self.method.target
        return not (self.method.has_file and is_ours)

    def with_method(self, **changes: Any) -> "Settings":
        """Return the same settings, with other values for these fields of the method."""
        return replace(self, method=replace(self.method, **changes))


def settings_of(cfg: Config, own_values: FileValues) -> Settings:
    """Check a config, and return its settings. Without a method, that is left blank."""
    parse_sampler(cfg["sampler"])
    parse_kappa(cfg["kappa"])
    check_choice("grid", cfg["grid"], (False, True))
    engine = dict(cfg["engine"])
    return Settings(
        dataset=_data(cfg["choices"]["dataset"], cfg["dataset"]),
        method=_method(cfg["choices"].get("method"), cfg.get("method"), own_values),
        engine=EngineSettings(engine.pop("_target_"), engine),
        features=cfg["features"],
        trials=_unless_null(check_integer, cfg, "trials"),
        limit=_unless_null(check_integer, cfg, "limit"),
        graphs=check_choice("graphs", cfg["graphs"], (False, True)),
        takes_missing=check_choice("takes_missing", cfg["takes_missing"], (False, True)),
        weights=check_choice("weights", cfg["weights"], ("columns", "rows")),
        history=check_choice("history", cfg["history"], (False, True)),
        time_limit=_unless_null(check_positive, cfg, "time_limit"),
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
    """Raise if some settings name a launcher, which only ``rcur run`` can use."""
    if any(settings.uses_launcher for settings in sweep):
        raise ValueError("only `rcur run` can go to a launcher; leave out hydra/launcher=")


def _unless_null(check: Callable[[str, Any], Any], cfg: Config, key: str) -> Any:
    return None if cfg[key] is None else check(key, cfg[key])


def _method(choice: str, node: Config | None, own_values: FileValues) -> MethodSettings:
    if node is None:
        return MethodSettings("", "", "")
    return MethodSettings(
        choice=choice,
        name=node.get("name", choice),
        target=node["_target_"],
        features=node.get("features", "raw"),
        trials=node.get("trials"),
        values=_values(Scope.METHOD, node),
        own_values=own_values,
        has_file=True,
    )


def _data(choice: str, node: Config) -> DataSettings:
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
        values=_values(Scope.DATASET, node),
    )


def _values(scope: Scope, node: Config) -> FileValues:
    reserved = (Role.HARNESS, Role.PASSED_ON)
    return {k: v for k, v in node.items() if key_in(scope, k).role not in reserved}
