"""Metadata about a method or data set, read from its YAML file for tables. It is not hashed."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self


@dataclass(frozen=True, kw_only=True)
class _Facts:
    stated: tuple[str, ...] = ()  # the names of the explicitly set fields, which records store

    @classmethod
    def of(cls, stated: dict[str, Any], defaults: dict[str, Any] | None = None) -> Self:
        """Build the metadata from the values in ``stated``, ignoring unknown keys and nulls.

        ``defaults`` supplies the fields that were introduced after a record was written.
        """
        names = {item.name for item in fields(cls)}
        values = {k: v for k, v in ((defaults or {}) | stated).items() if k in names}
        known = {key: value for key, value in values.items() if value is not None}
        return cls(**known, stated=tuple(key for key in stated if key in known))

    def stored(self) -> dict[str, Any]:
        """Return the explicitly set fields as a dictionary, for storage."""
        return {name: getattr(self, name) for name in self.stated}


@dataclass(frozen=True, kw_only=True)
class MethodFacts(_Facts):
    """Metadata about a method. A method given as a Python object has only the default values."""

    title: str = ""
    order: float = math.inf  # the method's position in tables
    diagnostic: bool = False  # the method is for analysis only, and is not ranked
    deterministic: bool = False  # the method uses no randomness, so one trial is enough
    scales_input: bool = False  # the method scales the points to unit length itself

    @property
    def has_place(self) -> bool:
        """Whether the YAML file sets a title, order or diagnostic flag, as built-in files do."""
        return not {"title", "order", "diagnostic"}.isdisjoint(self.stated)


@dataclass(frozen=True, kw_only=True)
class DataFacts(_Facts):
    """Metadata about a data set. See conf/dataset/hopkins.yaml for examples of most fields."""

    title: str = ""
    short_title: str = ""
    kind: str = "other"
    totals: dict[str, int] = field(default_factory=dict)  # problems per group in the full data set
    default_recipe: str = "released"  # RCUR's default recipe on this data set
    group_title: str = "Group"
    mean_over_groups: bool = True
    subtotals: dict[str, list[str]] = field(default_factory=dict)  # rows that pool several groups
    part_titles: dict[str, str] = field(default_factory=dict)
    subset_suffix: str = ""  # the name suffix of a problem that is a subset of another
    shared_points: bool = False  # whether different problems have points in common
    leaderboard: bool = False  # whether this is a built-in collection of separate data sets
    separate_sets: bool = False  # whether each problem is one of a user's own data sets
    # Problems that differ from the original benchmark.
    altered: list[str] = field(default_factory=list)
