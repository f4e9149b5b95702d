"""``Configuration``: a method and a data set, each with its settings.

The planner creates one configuration for each job. Records store the configuration in their
columns, and tables read it back from there.
"""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from ...conf.catalog import catalog
from .facts import DataFacts, MethodFacts
from .file_format import OWN_COLUMNS
from .identity import DATA, UNSET, Identity, Values
from .names import IMPORTED, IMPUTED, SAMPLERS, kappa_label, sets_in_words, without_suffix
from .recipes import PRINTED, RECIPE, recipe_name

# Corruption settings, which an identity omits when they are zero.
_OFF_UNLESS_SET = (
    "dataset.missing",
    "dataset.added_noise",
    "dataset.outliers",
    "dataset.missing_views",
)


@dataclass(frozen=True, eq=False)
class Configuration:
    """The method, data set and settings of a job, as plans and records store them.

    ``analysis.rows.Row`` extends this class for use in tables.
    """

    id: str
    identity: Identity
    data: DataFacts
    facts: MethodFacts
    changes: tuple[str, ...]  # the keys of the settings that differ from the defaults
    receives_n_clusters: bool = True  # whether the method is given the number of clusters
    is_imputed: bool = False  # whether missing entries are imputed before the fit
    steps: Sequence[str] = ()  # the preprocessing steps, as keys of ``names.STEPS``
    network: dict[str, str] | None = None  # the pretrained network that computed the features
    parameters: Values | None = None  # all the model's parameters, including defaults

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        """Build a configuration from the columns of a record or a stored plan."""
        identity, about = Identity.parsed(row["config"]), json.loads(row["about"])
        return cls(
            id=row["config_id"],
            identity=identity,
            data=DataFacts.of(about, catalog("dataset").get(identity.dataset)),
            facts=MethodFacts.of(about["method"]),
            changes=tuple(about["changed"]),
            receives_n_clusters=about["is_told"],
            is_imputed=about["imputed"],
            steps=about.get("steps", ()),
            network=about.get("network"),
            parameters=about.get("parameters"),
        )

    @cached_property
    def columns(self) -> dict[str, Any]:
        """The serialised configuration: the column values that all its records share."""
        about = {
            **self.data.stored(),
            "method": self.facts.stored(),
            "changed": self.changes,
            "is_told": self.receives_n_clusters,
            "imputed": self.is_imputed,
            "steps": self.steps or None,
            "network": self.network,
            "parameters": self.parameters,
        }
        non_null = {key: value for key, value in about.items() if value is not None}
        return {
            "config_id": self.id,
            "dataset": self.dataset,
            "method": self.method,
            "sampler": self.sampler,
            "kappa": self.kappa,
            "variant": ", ".join(self._variant_parts({})),
            "config": self.identity.text,
            "about": json.dumps(non_null, default=lambda value: type(value).__name__),
        }

    @property
    def method(self) -> str:
        """The method's name."""
        return self.identity.method

    @property
    def dataset(self) -> str:
        """The data set's name."""
        return self.identity.dataset

    @property
    def data_variant(self) -> str:
        """A description of how the data files differ from the standard ones."""
        return self.identity.data_variant

    @property
    def sampler(self) -> str:
        """The sampler's name, or "" if the method has no sampler."""
        return str(self.identity.params.get("sampler", ""))

    @property
    def kappa(self) -> float:
        """The parameter κ, or NaN if the method has none."""
        try:
            return float(self.identity.params["kappa"])
        except (KeyError, TypeError, ValueError):
            return math.nan

    @cached_property
    def recipe(self) -> str:
        """The name of the RCUR recipe, or "" for another method."""
        return recipe_name(self.identity.params)

    @property
    def is_rcur(self) -> bool:
        """Whether the method is RCUR itself, configured by a YAML file."""
        return self.identity.target == "rcur.RCUR"

    @property
    def has_other_recipe(self) -> bool:
        """Whether RCUR follows a recipe other than the data set's default.

        The ``printed`` recipe is excluded, because its changed settings already identify it.
        """
        return self.is_rcur and self.recipe not in ("", PRINTED, self.data.default_recipe)

    @cached_property
    def settings(self) -> Values:
        """The value of every setting, by key."""
        return self.stored_settings()

    def stored_settings(self) -> Values:
        """Return the identity's settings, plus the recipe and the settings that are implicit.

        An omitted corruption setting is 0, and a changed setting that is absent is ``UNSET``.
        """
        stored = self.identity.settings | ({RECIPE: self.recipe} if self.recipe else {})
        stored = stored | {key: UNSET for key in self.changes if key not in stored}
        stored = dict.fromkeys(_OFF_UNLESS_SET, 0) | stored
        return {key: math.inf if value == "inf" else value for key, value in stored.items()}

    @cached_property
    def changed(self) -> tuple[str, ...]:
        """The keys of the non-default settings, in display order: sampler and κ first."""
        return tuple(
            key for key in dict.fromkeys([*OWN_COLUMNS, *self.settings]) if key in self.changes
        )

    @property
    def method_changes(self) -> list[str]:
        """The keys of the method's non-default settings."""
        return [key for key in self.changed if not key.startswith(DATA)]

    @property
    def data_changes(self) -> list[str]:
        """The keys of the data set's non-default settings."""
        return [key for key in self.changed if key.startswith(DATA)]

    @property
    def name(self) -> str:
        """The method and its settings in command-line form, such as ``lsr:lam=1``."""
        return ":".join([self.method, *self.pairs(self.method_changes)])

    @property
    def description(self) -> tuple[str, ...]:
        """The method, recipe, changed settings, data set and condition, as a tuple of strings.

        Unlike the id, the description of one configuration is the same in every results folder.
        """
        settings = self.pairs([key for key in self.method_changes if key != RECIPE])
        recipe = str(self.settings.get(RECIPE, ""))
        return self.method, recipe, *settings, self.dataset, self.condition

    @property
    def data_name(self) -> str:
        """The data set and its settings in command-line form, such as ``hopkins:added_noise=1``."""
        return ":".join([self.dataset, *self.pairs(self.data_changes)])

    @property
    def condition(self) -> str:
        """A description of how the data differs from the default, such as ``added_noise=1``.

        Configurations are compared only if their conditions are equal.
        """
        return ", ".join(filter(None, [self.data_variant, *self.pairs(self.data_changes)]))

    @property
    def data_title(self) -> str:
        """The display title of the data set, with its condition in brackets."""
        return f"{self.whole_title} ({self.condition})" if self.condition else self.whole_title

    @property
    def whole_title(self) -> str:
        """The display title of the data set. For a user's own data sets, a list of their names."""
        if self.data.separate_sets and self.data.totals:
            return sets_in_words(list(map(without_suffix, self.data.totals)))
        return str(self.data.title)

    @property
    def method_title(self) -> str:
        """The display title of the method, without settings."""
        return str(self.facts.title or self.method)

    @property
    def title(self) -> str:
        """The display title of the method, with its non-default settings."""
        return self.title_without(())

    def title_without(self, keys: Collection[str]) -> str:
        """Return ``title`` without the given settings, such as those on the axes of a figure."""
        details = self.pairs([key for key in self.method_changes if key not in keys])
        if self.is_imported:
            details.append(IMPORTED)
        return f"{self.method_title} ({', '.join(details)})" if details else self.method_title

    @cached_property
    def label(self) -> str:
        """The method's title with sampler, κ and variant, such as ``RCUR (Lev, κ = 5)``."""
        details = [SAMPLERS.get(self.sampler, self.sampler)] if self.sampler else []
        if not math.isnan(self.kappa):
            details.append(f"κ = {kappa_label(self.kappa)}")
        details += self._variant_parts({PRINTED: catalog(RECIPE)[PRINTED]})
        if self.has_other_recipe and RECIPE not in self.changes:
            details.append(f"{RECIPE}={self.recipe}")
        label = f"{self.method_title} ({', '.join(details)})" if details else self.method_title
        return f"{label}, {IMPORTED}" if self.is_imported else label

    def _variant_parts(self, recipes: dict[str, Values]) -> list[str]:
        """Return the parts of the ``variant`` column: data variant, changed settings, imputation.

        Settings with a column of their own are omitted. If the changes include all the settings of
        one of ``recipes``, the recipe's name replaces those settings.
        """
        values = {RECIPE: self.recipe} | self.identity.settings
        changed = {key: values.get(key, UNSET) for key in self.changes if key not in OWN_COLUMNS}
        parts = {key: f"{key}={value}" for key, value in changed.items()}
        for name, recipe in recipes.items():
            if all(changed.get(key) == value for key, value in recipe.items()):
                parts |= dict.fromkeys(recipe, f"recipe={name}")
        listed = [self.data_variant, *parts.values(), IMPUTED if self.is_imputed else ""]
        return list(dict.fromkeys(filter(None, listed)))

    @property
    def order(self) -> tuple[Any, ...]:
        """A sort key for tables: default settings first, then by method and sampler."""
        sampler = list(SAMPLERS).index(self.sampler) if self.sampler in SAMPLERS else 0
        return bool(self._variant_parts({})), float(self.facts.order), sampler, self.label

    @property
    def is_imported(self) -> bool:
        """Whether the predicted labels were imported from another program."""
        return self.identity.target == IMPORTED

    @property
    def is_contender(self) -> bool:
        """Whether the method takes part in rankings. Diagnostic methods do not."""
        return not self.facts.diagnostic

    @property
    def is_of_sets(self) -> bool:
        """Whether each problem is a separate data set, rather than a part of one benchmark."""
        return bool(self.data.leaderboard or self.data.separate_sets)

    def pairs(self, keys: Collection[str]) -> list[str]:
        """Format the given settings as ``key=value`` strings."""
        return [f"{key.removeprefix(DATA)}={value_text(self.settings[key])}" for key in keys]


def value_text(value: Any) -> str:
    """Format a setting's value as it is typed on the command line."""
    if isinstance(value, list):
        return f"[{','.join(map(value_text, value))}]"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value)


def configurations(records: pd.DataFrame) -> dict[str, Configuration]:
    """Return the records' configurations by id, each built from the last row with that id."""
    rows = records[~records["config_id"].duplicated(keep="last")]
    rows = rows.filter(["config_id", "config", "about"])
    return {row["config_id"]: Configuration.from_columns(row) for row in rows.to_dict("records")}
