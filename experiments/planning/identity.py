"""What identifies a configuration: the settings that decide a result, in one spelling."""

from typing import Any

from rcur.options import SPELLINGS

from ...datasets.corruption import CORRUPTIONS
from ...datasets.features import FEATURES
from ...datasets.pretrained.model_files import names_a_model
from ..methods.method import Method, is_ours, object_named
from ..methods.signatures import other_keywords, parameters
from ..records.configuration import all_settings
from ..records.names import IMPORTED, plain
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
    "na_values",
    "unlabelled",
    "colour",
)
OWN_FILES = "rcur.datasets.load_file_problem"


def network_of(cfg: Config) -> str | None:
    """Return the pretrained network that ``features=`` names, if it names one."""
    features = cfg["features"]
    is_model = features and features not in FEATURES and names_a_model(str(features))
    return str(features) if is_model else None


def dataset_name(cfg: Config) -> str:
    """Return the data set's name in records."""
    return str(cfg["dataset"].get("name", cfg["choices"]["dataset"]))


def configuration(cfg: Config, method: Method, data_variant: str) -> dict[str, Any]:
    """Return all that decides a result, except the code, the problem and the trial."""
    return {
        "dataset": dataset_name(cfg),
        "data": _data_settings(cfg),
        "data_variant": data_variant,
        "method": method.name,
        "target": method.target,
        "source": "",  # always empty; it stays so that ids and seeds do
        "params": method.params if method.is_built_in else plain(method.params),
        "features": method.network or method.features,
        "seed": cfg["seed"],
    }


def method_of(cfg: Config) -> Method:
    """Return the configured method. An estimator's ``spellings`` bring its settings to one form."""
    node = cfg["method"]
    # A network comes first, and a method then scales its features as it does any data.
    features = (None if network_of(cfg) else cfg["features"]) or node.get("features", "raw")
    if features not in FEATURES:
        raise ValueError(
            f"features={features!r} is not valid; choose from {', '.join(FEATURES)}, or for all "
            "methods, dinov2, a model's name such as microsoft/resnet-50, or a model's folder"
        )
    name, target = node.get("name", cfg["choices"]["method"]), node["_target_"]
    files = tuple(cfg.get("depends_on", []))
    if target == IMPORTED:
        return Method(IMPORTED, {}, features, name)
    if given := cfg.get("given"):
        changes = cfg.get("changes", {})
        settings = given.settings(changes)
        return Method(target, settings, features, name, files, given=given, changes=changes)
    params = _arguments(node, _METHOD_KEYS, _METHOD_FACTS, name)
    spellings = SPELLINGS
    if not is_ours(target):
        spellings = getattr(object_named(target, name), "spellings", {})
    for key, parse in spellings.items():
        if key in params:
            params[key] = plain(parse(params[key]))
    if is_ours(target) and params.get("reject_outliers", False) is None:
        del params["reject_outliers"]  # a later key, which counts only when it is set
    listed = [] if "depends_on" in params else node.get("depends_on") or []
    files += (listed,) if isinstance(listed, str) else tuple(listed)
    takes_missing = "takes_missing" not in params and bool(node.get("takes_missing"))
    return Method(target, params, features, name, files, takes_missing)


def loader_of(dataset: Config) -> Any:
    """Return a data set's ``_target_``."""
    return object_named(dataset["_target_"], dataset["_target_"])


def loader_arguments(dataset: Config) -> dict[str, Any]:
    """Return the arguments that a data set's ``_target_`` is called with."""
    arguments = _arguments(dataset, _DATASET_KEYS, _DATASET_FACTS, dataset["_target_"])
    for key in _corruption_keys(dataset):
        arguments.pop(key, None)
    taken = parameters(loader_of(dataset))
    unknown = sorted(arguments.keys() - taken.keys())
    if unknown and not other_keywords(loader_of(dataset)):
        raise ValueError(
            f"dataset.{unknown[0]}={arguments[unknown[0]]} is not valid here; this data set takes "
            f"{', '.join(dict.fromkeys([*taken, *CORRUPTIONS]))}"
        )
    return arguments


def corruptions(dataset: Config) -> dict[str, Any]:
    """Return the amount of each corruption that the harness applies to the data, in order."""
    return {key: plain(dataset[key]) for key in _corruption_keys(dataset) if dataset.get(key)}


def _corruption_keys(dataset: Config) -> list[str]:
    """Return the corruptions that are the harness's, and not parameters of the loader."""
    taken = parameters(loader_of(dataset)).keys() - {"missing"}
    keys = [key for key in CORRUPTIONS if key not in taken or dataset.get(key) is None]
    return [key for key in keys if not (key == "missing" and isinstance(dataset.get(key), str))]


def dataset_facts(dataset: Config) -> dict[str, Any]:
    """Return the keys that say how tables show a data set."""
    facts = dataset.keys() - loader_arguments(dataset).keys()
    return {key: dataset[key] for key in _SHOWN_FACTS if key in facts}


def settings(cfg: Config, method: Method) -> dict[str, Any]:
    """Return the settings that a table names where they differ from the defaults."""
    return all_settings(configuration(cfg, method, ""))


def _data_settings(cfg: Config) -> dict[str, Any]:
    data = loader_arguments(cfg["dataset"])
    if is_ours(cfg["dataset"]["_target_"]):
        data.pop("sets", None)  # so that adding a set leaves the others' seeds as they are
    if cfg["dataset"]["_target_"] == OWN_FILES and data.get("size") is None:
        data.pop("size", None)  # a later key here, and not for Yale B
    data |= corruptions(cfg["dataset"])
    return {
        key: value
        for key, value in data.items()
        if key not in SELECTORS and not (value is None and key in _LATER_KEYS)
    }


def _arguments(
    node: Config, reserved: tuple[str, ...], facts: tuple[str, ...], owner: str
) -> dict[str, Any]:
    """Return the keys that go to a ``_target_``. A user's code gets its numbers as written."""
    if is_ours(node["_target_"]):  # none of ours has a parameter with a fact's name
        arguments = {k: v for k, v in node.items() if k not in (*reserved, *facts)}
        return {k: v if isinstance(v, list) else plain(v) for k, v in arguments.items()}
    taken = parameters(object_named(node["_target_"], owner))
    return {k: v for k, v in node.items() if k not in reserved and (k in taken or k not in facts)}
