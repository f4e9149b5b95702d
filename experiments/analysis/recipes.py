"""Decides which of RCUR's recipes the plain name ``rcur`` stands for in a set of records."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from ..records.file_format import map_distinct
from ..records.recipes import PRINTED, RECIPE
from .rows import Row


def name_recipes(rows: dict[str, Row], own_ids: Collection[str]) -> dict[str, Row]:
    """Add ``recipe`` to the changed settings of each row that the plain name does not mean.

    The plain name means the data set's default recipe. If the user has run only another recipe on
    the data set, as in a folder from an earlier release, the name means that recipe, and the tables
    say so.
    """
    named = [row for row in rows.values() if row.is_rcur and row.recipe not in ("", PRINTED)]
    plain: dict[tuple[str, str], str] = {}
    # The last assignment wins: a user's row beats a bundled row, and then the default recipe wins.
    for row in sorted(named, key=lambda row: (row.id in own_ids, not row.has_other_recipe)):
        plain[row.method, row.dataset] = row.recipe
    others = [row for row in named if row.recipe != plain[row.method, row.dataset]]
    return rows | {row.id: replace(row, changes=(RECIPE, *row.changes)) for row in others}


def with_recipe_variants(records: pd.DataFrame, rows: dict[str, Row]) -> pd.DataFrame:
    """Return the records with the recipe in ``variant``, where ``name_recipes`` has named it.

    Otherwise a grouping by the columns of the settings would mix two recipes.
    """
    variants = {key: row.columns["variant"] for key, row in rows.items() if RECIPE in row.changes}
    if not variants:
        return records
    named = map_distinct(records["config_id"], variants.get)
    return records.assign(variant=named.where(named.notna(), records["variant"]).astype(str))
