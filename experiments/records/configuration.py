"""The settings behind a record, and which of them differ from the defaults."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...conf.catalog import catalog
from .file_format import OWN_COLUMNS, SETTING
from .names import IMPORTED, IMPUTED, config_label, config_order, digest, method_facts, method_title

DATA = "dataset."  # starts the name of a setting of the data
UNSET = "unset"  # the value of a parameter that the defaults have, and a configuration lacks
_USUAL = {"sampler": "uniform", "kappa": "inf"}  # for records that do not say
_HARNESS_KEYS = ("target", "features", "seed")
_OFF_UNLESS_SET = ("dataset.missing", "dataset.added_noise", "dataset.outliers")


@dataclass(frozen=True, eq=False)
class Configuration:
    """A method with its settings, on a data set with its settings."""

    id: str
    stored_ids: tuple[str, ...]  # several if runs with other seeds count as more trials
    method: str
    dataset: str
    settings: dict[str, Any]
    changed: tuple[str, ...]  # the keys of the settings that are not the defaults
    data_variant: str  # how the data's files differ from the usual ones
    about: dict[str, Any]
    row: dict[str, Any]  # the columns that its records share
    # Of a method that has another default on each of a user's sets: each stored id's problems.
    problems: dict[str, list[str]] | None = None

    @property
    def key(self) -> tuple[str, ...]:
        """The values that tell this configuration from every other in one set of records."""
        return self.id, *self.stored_ids

    @property
    def old_version(self) -> str:
        """A name for its code if none of its records counts, and otherwise empty."""
        return str(self.row["old_version"])

    @property
    def method_changes(self) -> list[str]:
        """The changed keys that belong to the method."""
        return [key for key in self.changed if not key.startswith(DATA)]

    @property
    def data_changes(self) -> list[str]:
        """The changed keys that belong to the data."""
        return [key for key in self.changed if key.startswith(DATA)]

    @property
    def name(self) -> str:
        """The method and its settings as a user asks for them, such as ``lsr:lam=1``."""
        return ":".join([self.method, *self.pairs(self.method_changes)])

    @property
    def description(self) -> tuple[str, str, str]:
        """The method and the data as a reader sees them. Its id may differ between folders."""
        return self.name, self.dataset, self.condition

    @property
    def data_name(self) -> str:
        """The data and its settings as a user asks for them, such as ``hopkins:added_noise=1``."""
        return ":".join([self.dataset, *self.pairs(self.data_changes)])

    @property
    def condition(self) -> str:
        """A description of how the data differs from the usual. Only equal ones are compared."""
        return ", ".join(filter(None, [self.data_variant, *self.pairs(self.data_changes)]))

    @property
    def data_title(self) -> str:
        """The data set with its condition, for readers."""
        title = self.fact("title", self.dataset)
        return f"{title} ({self.condition})" if self.condition else str(title)

    @property
    def title(self) -> str:
        """The method with its changed settings, for readers."""
        return self.title_without(())

    def title_without(self, keys: Collection[str]) -> str:
        """Return the same, less the settings that a figure shows on its axes."""
        details = self.pairs([key for key in self.method_changes if key not in keys])
        if self.is_imported:
            details.append(IMPORTED)
        title = method_title(self.row)
        return f"{title} ({', '.join(details)})" if details else title

    @property
    def label(self) -> str:
        """The method with all that describes this configuration."""
        return config_label(self.row) + (f", {IMPORTED}" if self.is_imported else "")

    @property
    def order(self) -> tuple[Any, ...]:
        """The configuration's place in a table."""
        return config_order(self.row)

    @property
    def is_imported(self) -> bool:
        """Whether its labels were made elsewhere."""
        return bool(self.settings["target"] == IMPORTED)

    @property
    def is_contender(self) -> bool:
        """Whether the method is meant to be ranked, and not only to explain something."""
        return not method_facts(self.row).get("diagnostic")

    @property
    def is_of_sets(self) -> bool:
        """Whether each problem is a data set of its own."""
        return bool(self.fact("leaderboard") or self.fact("separate_sets"))

    def fact(self, key: str, default: Any = None) -> Any:
        """Return a descriptive key of its data set."""
        return self.about.get(key, catalog("dataset").get(self.dataset, {}).get(key, default))

    def pairs(self, keys: Collection[str]) -> list[str]:
        """Return settings as ``key=value`` words."""
        return [f"{key.removeprefix(DATA)}={value_text(self.settings[key])}" for key in keys]

    def for_any_seed(self) -> "Configuration":
        """Return the same, under the id that it has with the default seed."""
        config = json.loads(self.row["config"])
        if "seed" not in self.changed:
            return self
        parts = [p for p in self.row["variant"].split(", ") if p != f"seed={config['seed']}"]
        changed = tuple(key for key in self.changed if key != "seed")
        row = self.row | {"variant": ", ".join(parts)}
        return replace(self, id=digest(config | {"seed": 0}), changed=changed, row=row)


def all_settings(config: dict[str, Any]) -> dict[str, Any]:
    """Return a stored configuration's settings: the data's, and then the method's."""
    return {
        **{DATA + key: value for key, value in config["data"].items()},
        **{f"method.{k}" if k in _HARNESS_KEYS else k: v for k, v in config["params"].items()},
        **{key: config[key] for key in _HARNESS_KEYS},
    }


def variant_of(data_variant: str, changed: dict[str, Any], is_imputed: bool) -> str:
    """A label for what sets a configuration apart. Settings that have a column are left out."""
    parts = [data_variant, *(f"{k}={v}" for k, v in changed.items() if k not in OWN_COLUMNS)]
    if is_imputed:
        parts.append(IMPUTED)
    return ", ".join(filter(None, parts))


def value_text(value: Any) -> str:
    """Return a setting's value as a user types it."""
    if isinstance(value, list):
        return f"[{','.join(map(value_text, value))}]"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def recipe_settings(name: str) -> dict[str, Any]:
    """Return the settings for which ``recipe=NAME`` stands."""
    return catalog("recipe").get(name, {"recipe": name})


def configurations(records: pd.DataFrame) -> dict[str, Configuration]:
    """Return the configurations of some records by id, each as its last record describes it."""
    rows = records[~records["config_id"].duplicated(keep="last")]
    rows = rows[["config_id", "config", "about", "old_version", "finished", *SETTING]]
    return {row["config_id"]: _configuration(row) for row in rows.to_dict("records")}


def upgraded_about(about: dict[str, Any], settings: dict[str, Any], variant: str) -> dict[str, Any]:
    """Return the changed settings of a record before format 3, where only its label had them."""
    if "changed" in about:
        return about
    usual = about.get("usual", _USUAL)
    changed = [key for key in OWN_COLUMNS if settings.get(key, usual.get(key)) != usual.get(key)]
    changed += [key for key in settings if f", {key}=" in f", {variant}"]
    return about | {"changed": changed, "imputed": IMPUTED in variant}


def _configuration(row: dict[str, Any]) -> Configuration:
    config = json.loads(row["config"])
    stored = all_settings(config)
    about = upgraded_about(json.loads(row["about"]), stored, row["variant"])
    changed = [key for key in OWN_COLUMNS if key in about["changed"]]
    changed += [key for key in _OFF_UNLESS_SET if key in about["changed"]]
    stored |= {key: UNSET for key in about["changed"] if key not in stored}
    changed += [key for key in stored if key in about["changed"] and key not in changed]
    stored = dict.fromkeys(_OFF_UNLESS_SET, 0) | stored
    return Configuration(
        id=row["config_id"],
        stored_ids=(row["config_id"],),
        method=row["method"],
        dataset=row["dataset"],
        settings={key: math.inf if value == "inf" else value for key, value in stored.items()},
        changed=tuple(changed),
        data_variant=config["data_variant"],
        about=about,
        row=row,
    )
