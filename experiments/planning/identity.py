"""What identifies a configuration: the settings that decide a result, in one spelling."""

import inspect
import math
from pathlib import Path
from typing import Any

from rcur.options import SPELLINGS, check_choice

from ...datasets.corruption import CORRUPTIONS
from ...datasets.features import FEATURES
from ..methods.imported import Imported
from ..methods.method import Method, is_ours
from ..records.code.loading import factory_of
from ..records.configuration import IMPORTED, all_settings
from .config import Config

# Keys of a YAML file that are for the harness. The others are arguments of its _target_.
_METHOD_KEYS = ("_target_", "name", "features", "trials")
_DATASET_KEYS = (
    *("_target_", "name", "title", "kind", "subspace_dim", "ranks_per_cluster", "trials"),
    *("totals", "limit_each_group"),
)
# These are for the harness too, unless the _target_ has a parameter of that name.
_METHOD_FACTS = (
    *("title", "order", "prominence", "estimates_clusters", "diagnostic", "leaderboard"),
    *("depends_on", "takes_missing", "grid"),
)
_SHOWN_FACTS = (
    *("short_title", "group_title", "mean_over_groups", "subtotals", "leaderboard"),
    *("part_titles", "subset_suffix", "shared_points", "separate_sets"),
)
_DATASET_FACTS = (*_SHOWN_FACTS, "dims_by_kind", "method_by_kind", "download", "listed")
# Loader arguments that say where the data is or which part to take, but not what it is.
SELECTORS = ("data_dir", "path", "truth", "subjects")
# Keys that came after the first release count only when set, so that ids and seeds stay.
_LATER_KEYS = (
    "layout",
    "n_per_subspace",
    "visible",
    "occluded",
    "unseen",
    "track_column",
    "truth_column",
)


def dataset_name(cfg: Config) -> str:
    """The data set's name in records."""
    return str(cfg["dataset"].get("name", cfg["choices"]["dataset"]))


def configuration(cfg: Config, method: Method, data_variant: str) -> dict[str, Any]:
    """All that decides a result, but the code, the problem and the trial. Its digest is its id."""
    return {
        "dataset": dataset_name(cfg),
        "data": _data_settings(cfg),
        "data_variant": data_variant,
        "method": cfg["method"].get("name", cfg["choices"]["method"]),
        "target": method.target,
        "source": "",  # always empty; it stays so that ids and seeds do
        "params": method.params,
        "features": method.features,
        "seed": cfg["seed"],
    }


def method_of(cfg: Config) -> Method:
    """The configured method. An estimator's ``spellings`` bring its settings to one form."""
    node = cfg["method"]
    features = cfg["features"] or node.get("features", "raw")
    check_choice("method.features", features, FEATURES)
    # A results folder holds no path of the machine, so a program's files go by their last part.
    depends_on = {
        Path(pattern).name + (f" ({number})" if number else ""): pattern
        for number, pattern in enumerate(cfg.get("depends_on", []))
    }
    if node["_target_"] == IMPORTED:
        return Imported(IMPORTED, {}, features)
    if given := cfg.get("given"):
        changes = cfg.get("changes", {})
        settings = given.settings(changes)
        return Method(given.target, settings, features, depends_on, given=given, changes=changes)
    params = _arguments(node, _METHOD_KEYS, _METHOD_FACTS)
    spellings = SPELLINGS
    if not is_ours(node["_target_"]):
        spellings = getattr(factory_of(node["_target_"])[0], "spellings", {})
    for key, parse in spellings.items():
        if key in params:
            params[key] = plain(parse(params[key]))
    if is_ours(node["_target_"]) and params.get("reject_outliers", False) is None:
        del params["reject_outliers"]  # a later key, which counts only when it is set
    files = [] if "depends_on" in params else node.get("depends_on") or []
    depends_on |= {pattern: pattern for pattern in ([files] if isinstance(files, str) else files)}
    takes_missing = "takes_missing" not in params and bool(node.get("takes_missing"))
    return Method(node["_target_"], params, features, depends_on, takes_missing)


def loader_arguments(dataset: Config) -> dict[str, Any]:
    """What a data set's ``_target_`` is called with."""
    arguments = _arguments(dataset, _DATASET_KEYS, _DATASET_FACTS)
    for key in _corruption_keys(dataset):
        arguments.pop(key, None)
    parameters = inspect.signature(factory_of(dataset["_target_"])[0]).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    unknown = sorted(arguments.keys() - parameters.keys())
    if unknown and not takes_any:
        raise ValueError(
            f"dataset.{unknown[0]}={arguments[unknown[0]]} is not valid here; this data set takes "
            f"{', '.join(dict.fromkeys([*parameters, *CORRUPTIONS]))}"
        )
    return arguments


def corruptions(dataset: Config) -> dict[str, Any]:
    """The amount of each corruption that the harness applies to the data, in order."""
    return {key: plain(dataset[key]) for key in _corruption_keys(dataset) if dataset.get(key)}


def _corruption_keys(dataset: Config) -> list[str]:
    """A loader may have a parameter of such a name, and ``missing=fill`` is for the loader."""
    parameters = factory_of(dataset["_target_"])[1] - {"missing"}
    keys = [key for key in CORRUPTIONS if key not in parameters or dataset.get(key) is None]
    return [key for key in keys if not (key == "missing" and isinstance(dataset.get(key), str))]


def dataset_facts(dataset: Config) -> dict[str, Any]:
    """The keys that say how tables show a data set."""
    facts = dataset.keys() - loader_arguments(dataset).keys()
    return {key: dataset[key] for key in _SHOWN_FACTS if key in facts}


def settings(cfg: Config, method: Method) -> dict[str, Any]:
    """The settings that a table names where they differ from the defaults."""
    return all_settings(configuration(cfg, method, ""))


def _data_settings(cfg: Config) -> dict[str, Any]:
    data = loader_arguments(cfg["dataset"])
    if is_ours(cfg["dataset"]["_target_"]):
        data.pop("sets", None)  # so that adding a set leaves the others' seeds as they are
    data |= corruptions(cfg["dataset"])
    return {
        key: value
        for key, value in data.items()
        if key not in SELECTORS and not (value is None and key in _LATER_KEYS)
    }


def _arguments(node: Config, reserved: tuple[str, ...], facts: tuple[str, ...]) -> dict[str, Any]:
    is_plain = is_ours(node["_target_"])  # others may tell 5 from 5.0
    taken = set() if is_plain else factory_of(node["_target_"])[1]  # none of ours has such a name
    left_out = {*reserved, *(set(facts) - taken)}
    return {k: plain(v) if is_plain else v for k, v in node.items() if k not in left_out}


def plain(value: Any) -> Any:
    """One spelling for each number: 5.0 is 5, and infinity, which JSON lacks, is "inf"."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if math.isfinite(value) else str(value)
    return value
