"""``Row``: a stored configuration, or several merged ones, as a table shows it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from ..records.configuration import Configuration
from ..records.identity import Values

BY_SET = "by set"  # the value of a setting that differs between a user's data sets
#: Columns that ``shown_records`` derives from the state of a folder. No file stores them.
FOLDER_COLUMNS = ["old_version", "default_on", "place_in_grid"]


@dataclass(frozen=True, eq=False)
class Row(Configuration):
    """A configuration, with the facts that depend on the other runs in the results folder."""

    default_on: tuple[str, ...] = ()  # the user's data sets on which this is the default setting
    place_in_grid: int | None = None  # the position in the method's latest grid
    old_version: str = ""  # a label for the code's version, if all the records are stale
    finished: float = 0.0  # the timestamp of the last record
    merged_ids: tuple[str, ...] = ()  # the ids of merged configurations, such as other seeds
    # The rest describe a method that has different default settings on each data set.
    problems: dict[str, list[str]] | None = None  # the problems taken from each merged id
    by_set: dict[str, Values] | None = None  # the settings on each data set
    varying: tuple[str, ...] = ()  # the keys of the settings that differ

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        """Build the row of a record that ``shown_records`` returned."""
        # The bundled results have no plans, so their records store the position in the grid.
        place = row.get("place_in_grid")
        if pd.isna(place):
            place = json.loads(row["about"]).get("place_in_grid")
        default_on = row.get("default_on")
        return replace(
            super().from_columns(row),
            default_on=default_on if isinstance(default_on, tuple) else (),
            place_in_grid=None if place is None else int(place),
            old_version=row.get("old_version", ""),
            finished=row.get("finished", 0.0),
        )

    @cached_property
    def settings(self) -> Values:
        """The value of each setting, with ``BY_SET`` for those that differ between data sets."""
        return self.stored_settings() | dict.fromkeys(self.varying, BY_SET)

    @property
    def stored_ids(self) -> tuple[str, ...]:
        """The configuration ids of the row's records."""
        return self.merged_ids or (self.id,)

    @property
    def key(self) -> tuple[str, ...]:
        """A cache key that is unique among the rows of one set of records."""
        return self.id, *self.stored_ids

    def for_any_seed(self) -> "Row":
        """Return the row with the default seed's id, so that runs with other seeds can merge."""
        if "seed" not in self.changes:
            return self
        changes = tuple(key for key in self.changes if key != "seed")
        any_id = replace(self.identity, seed=0).id
        return replace(self, id=any_id, merged_ids=self.stored_ids, changes=changes)


def read_rows(records: pd.DataFrame) -> dict[str, Row]:
    """Return a row for each configuration id, built from the last record with the id."""
    last = records[~records["config_id"].duplicated(keep="last")]
    last = last.filter(["config_id", "config", "about", "finished", *FOLDER_COLUMNS])
    return {record["config_id"]: Row.from_columns(record) for record in last.to_dict("records")}
