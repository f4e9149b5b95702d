"""What a YAML file says of a method or a data set, for the tables. None of it is hashed."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self


@dataclass(frozen=True, kw_only=True)
class _Facts:
    stated: tuple[str, ...] = ()  # the fields that records keep

    @classmethod
    def of(cls, stated: dict[str, Any], defaults: dict[str, Any] | None = None) -> Self:
        """Return the stated facts. ``defaults`` has those that came after a record was made."""
        names = {one.name for one in fields(cls)}
        values = {k: v for k, v in ((defaults or {}) | stated).items() if k in names}
        known = {key: value for key, value in values.items() if value is not None}
        return cls(**known, stated=tuple(key for key in stated if key in known))

    def stored(self) -> dict[str, Any]:
        """Return the stored form."""
        return {name: getattr(self, name) for name in self.stated}


@dataclass(frozen=True, kw_only=True)
class MethodFacts(_Facts):
    """A program's object has none stated."""

    title: str = ""
    order: float = math.inf  # its place in tables
    diagnostic: bool = False  # it explains something, and is not meant to be ranked
    deterministic: bool = False  # it draws nothing at random, so one trial is all that it needs
    scales_input: bool = False  # it brings the points to unit length itself

    @property
    def has_place(self) -> bool:
        """Whether a file says how tables show it, as each of ours does."""
        return not {"title", "order", "diagnostic"}.isdisjoint(self.stated)


@dataclass(frozen=True, kw_only=True)
class DataFacts(_Facts):
    """conf/dataset/hopkins.yaml shows most of them in use."""

    title: str = ""
    short_title: str = ""
    kind: str = "other"
    totals: dict[str, int] = field(default_factory=dict)  # each group's problems, if all are there
    default_recipe: str = "released"  # of RCUR
    group_title: str = "Group"
    mean_over_groups: bool = True
    subtotals: dict[str, list[str]] = field(default_factory=dict)  # rows of several groups
    part_titles: dict[str, str] = field(default_factory=dict)
    subset_suffix: str = ""  # marks a problem as a part of another
    shared_points: bool = False  # whether its problems have points in common
    leaderboard: bool = False  # a collection of sets
    separate_sets: bool = False  # a user's own sets
    altered: list[str] = field(default_factory=list)  # problems that differ from the benchmark's
