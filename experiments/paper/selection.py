"""Chooses the cells that stand for the paper's, and says where their records come from."""

import pandas as pd

from ..analysis.aggregate import ALL, row_groups
from ..analysis.caveats import listed
from ..analysis.rows import Row
from ..analysis.runs import Runs
from ..records.names import SAMPLERS, kappa_label

CELL = ["dataset", "method", "sampler", "kappa", "group"]  # the key of a cell in the paper's tables
GROUPS = "dataset.groups"
#: The sizes of Yale B's groups of subjects, as the published tables show them.
TABLE_GROUPS = [11, 9, 10, 8]
_OWN, _BOTH, _BUNDLED = (
    "your records",
    "your records and the bundled results",
    "the bundled results",
)


def has_table_groups(config: Row) -> bool:
    """Return whether a configuration ran on Yale B in the groups that the paper's tables show."""
    return config.dataset == "yaleb" and config.settings.get(GROUPS) == TABLE_GROUPS


def has_papers_data(config: Row) -> bool:
    """Return whether a configuration's data is unchanged, apart from Yale B's groups."""
    allowed = [GROUPS] if has_table_groups(config) else []
    return not config.data_variant and config.data_changes == allowed


def paper_cells(runs: Runs, cells: pd.DataFrame) -> pd.DataFrame:
    """Return the cells with only one candidate for each cell of the paper.

    The candidates are a method's runs with default settings, on either grouping of Yale B. The
    user's own records come first, then those of the current code, and then the groups of the
    tables. The chosen cell gets an empty ``variant``. The new column ``source`` says whose
    records a cell has.
    """
    cells = cells.assign(source=_sources(runs, cells))
    configs = cells["config"]
    is_candidate = cells["variant"].eq("") | configs.map(_is_regrouped_default).astype(bool)
    merits = pd.DataFrame(
        {
            "is_own": cells["source"] != _BUNDLED,
            "is_current": [not config.old_version for config in configs],
            "has_table_groups": configs.map(has_table_groups),
        }
    )
    ranked = merits[is_candidate].sort_values(list(merits), kind="stable").index
    chosen = cells.loc[ranked].drop_duplicates(CELL, keep="last").assign(variant="")
    return pd.concat([chosen, cells[~is_candidate]]).sort_index()


def _is_regrouped_default(config: Row) -> bool:
    changes = set(config.method_changes) - {"sampler", "kappa"}
    return has_table_groups(config) and has_papers_data(config) and not changes


def _sources(runs: Runs, cells: pd.DataFrame) -> list[str]:
    """Return for each cell whether its fits are the user's, bundled, or both."""
    is_bundled = runs.records["reference"]
    if is_bundled.all() or not is_bundled.any():
        return [_BUNDLED if is_bundled.all() else _OWN] * len(cells)
    found = set(runs.records.groupby(["config_id", "group", "reference"]).groups)
    sources = []
    for config, row in zip(cells["config"], cells["group"], strict=True):
        groups = list(config.data.totals) if row == ALL else row_groups([row], config)[row]
        groups = config.data.subtotals.get(row, groups)
        has_own, has_bundled = (
            any((one, group, kind) in found for one in config.stored_ids for group in groups)
            for kind in (False, True)
        )
        sources.append(_BOTH if has_own and has_bundled else _OWN if has_own else _BUNDLED)
    return sources


def column_title(config: Row, with_kappa: bool = False) -> str:
    """Return the short name of a method or a sampler, as the paper's tables and figures have it."""
    if config.sampler not in SAMPLERS:
        return config.method_title
    return SAMPLERS[config.sampler] + f" with κ = {kappa_label(config.kappa)}" * with_kappa


def origin_notes(cells: pd.DataFrame, names_own: bool = False) -> list[str]:
    """Return the notes on the recipe, the groups of subjects and the source of these cells.

    Cells that are all the user's own get no note on their source, unless ``names_own``.
    """
    cells = cells[cells["group"] != ALL]
    configs = list(cells["config"])
    notes = []
    if recipes := sorted({config.recipe for config in configs if config.is_rcur}):
        notes.append(f"RCUR ran with {listed(f'recipe={name}' for name in recipes)}.")
    if cells["dataset"].eq("yaleb").any():
        groups = ["11, 9, 10 and 8" if has_table_groups(c) else "10, 10, 10 and 8" for c in configs]
        notes.append(f"The subjects are in groups of {_by_column(cells, groups)}.")
    if names_own or cells["source"].ne(_OWN).any():
        notes.append(f"The values come from {_by_column(cells, list(cells['source']))}.")
    return notes


def _by_column(cells: pd.DataFrame, values: list[str]) -> str:
    """Describe one value for each cell: the value alone if all share it, or else with its cells."""
    if len(set(values)) == 1:
        return values[0]
    with_kappa = cells["kappa"].nunique() > 1
    is_methods = cells["method"].nunique() > 2
    titles = [
        c.method_title if is_methods else column_title(c, with_kappa) for c in cells["config"]
    ]
    table = pd.DataFrame({"value": values, "title": titles, "group": list(cells["group"])})
    sizes = table.groupby("title").size()
    parts = []
    for value, with_value in table.groupby("value", sort=False):
        names = [
            str(title) if len(rows) == sizes[title] else f"{title} ({', '.join(rows['group'])})"
            for title, rows in with_value.groupby("title", sort=False)
        ]
        parts.append(f"{value} for {listed(names, most=None)}")
    return "; and ".join(parts)
