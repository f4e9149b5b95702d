"""Overview tables: every method and setting that ran on each data set."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from ..analysis.aggregate import ALL, is_complete, ordered_rows, summarise
from ..analysis.caveats import caveats
from ..analysis.rows import Row
from ..analysis.runs import Runs
from ..analysis.titles import Titles
from ..records.names import format_count
from .escape import slug
from .table import DAGGER, Cell, Panel, Table, best_in_bold, number

_MAX_LEADERBOARD_ROWS = (
    44  # a longer leaderboard is preceded by a table of the default settings alone
)
_MAX_GROUP_COLUMNS = 12  # with more groups of problems, only the subtotals are shown


def overview_tables(runs: Runs, cells: pd.DataFrame, for_page: bool = False) -> Iterator[Table]:
    """Yield each data set's table, and one on the shared problems if the rows ran different ones.

    ``for_page`` is for the HTML report: it adds an ACC column and, if a grid has run, starts with a
    table of the default settings alone.
    """
    table = partial(_build_overview, with_acc=for_page)
    for dataset, dataset_cells in cells.groupby("dataset"):
        configs = [config for config in runs.configs if config.dataset == dataset]
        stem = slug(str(dataset))
        kind = "leaderboard" if configs[0].data.leaderboard else "all_methods"
        defaults = [config for config in configs if not config.method_changes]
        is_long = kind == "leaderboard" and len(configs) > _MAX_LEADERBOARD_ROWS
        separates_grid = for_page and any(config.place_in_grid for config in configs)
        if defaults and (is_long or separates_grid):
            default_cells = dataset_cells[dataset_cells["config_id"].isin([c.id for c in defaults])]
            yield table(f"{stem}_{kind}", "each method at its default", defaults, default_cells)
            kind = "grid" if for_page else "all_methods"
        yield table(f"{stem}_{kind}", "every method and setting that ran", configs, dataset_cells)
        if shared := _shared_problems(runs, configs):
            subject = "every method and setting, on the problems that all of them ran"
            yield table(f"{stem}_shared", subject, configs, summarise(runs, shared))


def comparison_marks(cells: list[dict[str, Any] | None]) -> list[str]:
    """Return the marks for cells that are compared with each other.

    A cell gets a dagger if it lacks a problem that another up-to-date cell covers.
    """
    current = [cell for cell in cells if cell is not None and not cell["provenance"].is_outdated]
    whole = is_complete(cell["covered"] for cell in current)
    lacking = {
        cell["config_id"] for cell, is_whole in zip(current, whole, strict=True) if not is_whole
    }
    marks = []
    for cell in cells:
        if cell is None:
            marks.append("")
        elif cell["config_id"] in lacking:
            marks.append(DAGGER + cell["provenance"].marks)
        else:
            marks.append(cell["provenance"].marks)
    return marks


def _group_by_condition(configs: list[Row]) -> dict[str, list[Row]]:
    conditions = sorted({config.condition for config in configs})
    return {name: [c for c in configs if c.condition == name] for name in conditions}


def _shared_problems(runs: Runs, configs: list[Row]) -> dict[str, pd.Index]:
    """Return, by configuration id, the problems that all comparable configurations ran.

    Configurations that all ran exactly the same problems are omitted.
    """
    found: dict[str, pd.Index] = {}
    for comparable in _group_by_condition(
        [config for config in configs if not config.old_version]
    ).values():
        with suppress(ValueError):  # they share nothing, or ran on other copies of the data
            shared = runs.shared_problems(comparable)
            if any(len(runs.scores(config)) > len(shared) for config in comparable):
                found |= {config.id: shared.rename("problem") for config in comparable}
    return found


def _build_overview(
    name: str, subject: str, configs: list[Row], cells: pd.DataFrame, with_acc: bool
) -> Table:
    """Build an overview table, with a panel for each variant of the data.

    Results on different variants, such as two levels of added noise, are not comparable.
    """
    groups = ordered_rows(cells)
    if len(groups) > _MAX_GROUP_COLUMNS and (subtotals := configs[0].data.subtotals):
        groups = [group for group in groups if group in (*subtotals, ALL)]
    if not configs[0].data.mean_over_groups:
        groups = [group for group in groups if group != ALL]
    scores = ["nmi", "ari"] if cells["nmi"].notna().any() else []  # format version 1 stores neither
    titles = [Titles().group(configs[0], group) for group in groups]
    header = [
        *titles,
        *["ACC (%)"] * with_acc,
        *map(str.upper, scores),
        "Time (s)",
        "Problems",
        "Trials",
    ]
    present = set(cells["config_id"])
    conditions = _group_by_condition([config for config in configs if config.id in present])
    panels = []
    for condition, comparable in conditions.items():
        corner = f"Method ({condition})" if condition else "Method"
        panels.append(
            Panel([corner, *header], _build_rows(comparable, cells, groups, scores, with_acc))
        )
    data = configs[0].whole_title
    caption = (
        f"Mean clustering error (%) on {data} of {subject}. The best of each column is in bold"
    )
    caption += ", within each form of the data. " if len(conditions) > 1 else ". "
    caption += "Time is the mean over a row's own problems. "
    if scores:
        caption += "So are the normalised mutual information (NMI) and adjusted Rand index (ARI). "
    total = cells["dataset_total"].max()
    caption += f"The whole set has {format_count(total, 'problem')}"
    if cells["dataset_problems"].min() < total and not name.endswith("_shared"):
        caption += "; a smaller count is a partial run"
    notes = caveats(cells.drop_duplicates("config_id")["provenance"], ["trials", "time"])
    return Table(name, f"{data}: {subject}", caption + ".", panels, notes=notes)


def _build_rows(
    configs: list[Row],
    cells: pd.DataFrame,
    groups: list[str],
    scores: list[str],
    with_acc: bool,
) -> list[list[Cell]]:
    """Return a panel's rows, one for each configuration."""
    records = cells[cells["config_id"].isin([config.id for config in configs])].to_dict("records")
    by_config_and_group = {(cell["config_id"], cell["group"]): cell for cell in records}
    overall = {cell["config_id"]: cell for cell in records}  # the last cell covers all groups
    if configs[0].data.leaderboard:  # the best first, and partial runs last
        configs = sorted(
            configs, key=lambda c: (-overall[c.id]["dataset_problems"], overall[c.id]["mean"])
        )
    group_columns = []
    for group in groups:
        column = [by_config_and_group.get((config.id, group)) for config in configs]
        means = [math.nan if cell is None else cell["mean"] for cell in column]
        group_columns.append(best_in_bold(means, comparison_marks(column)))
    return [
        [
            Cell(config.label),
            *(column[k] for column in group_columns),
            *[number(100 - overall[config.id]["mean"])] * with_acc,
            *(number(overall[config.id][score], 3) for score in [*scores, "seconds"]),
            Cell(f"{overall[config.id]['dataset_problems']:,}"),
            Cell(str(overall[config.id]["fewest_trials"])),
        ]
        for k, config in enumerate(configs)
    ]
