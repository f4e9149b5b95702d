"""Our results in the layouts of the paper's tables."""

import math
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...conf.catalog import catalog
from ..analysis.aggregate import ALL, ordered_rows, select
from ..analysis.caveats import caveats
from ..records.names import SAMPLERS, format_count, kappa_label
from ..tables.escape import slug
from ..tables.overviews import comparison_marks
from ..tables.table import DAGGER, Cell, Panel, Table, best_in_bold, number
from .selection import has_table_groups, origin_notes
from .verdicts import METHODS_TABLE, published, table_number

_TITLES = {"mean": "Mean", "median": "Median", "std": "Standard deviation", "seconds": "Time (s)"}

Columns = dict[str, pd.DataFrame]  # a title, and that column's cells


def numbered_tables(cells: pd.DataFrame, names_own: bool = False) -> dict[int, Table]:
    """Return those of the paper's nine tables that the cells can fill, by number."""
    tables = result_tables(select(cells), names_own)
    return {int(table.name[5]): table for table in tables if re.match(r"table\d_", table.name)}


def result_tables(cells: pd.DataFrame, names_own: bool = False) -> Iterator[Table]:
    """Yield every table in the paper's layouts that the cells can fill, in part or in whole.

    With ``names_own``, a note names the source of the records even if all are the user's.
    """
    for dataset, of_dataset in cells.groupby("dataset"):
        rcur = of_dataset[(of_dataset["method"] == "rcur") & of_dataset["sampler"].isin(SAMPLERS)]
        for (variant, kappa), part in rcur.groupby(["variant", "kappa"]):
            # One changed setting beside the defaults is a row of the table of all that ran.
            if not variant or part["sampler"].nunique() > 2 or not len(select(rcur)):
                yield _sampler_table(str(dataset), kappa, variant, of_dataset, names_own)
        if dataset in set(_table_of_methods()["dataset"]):
            for variant, part in of_dataset.groupby("variant"):
                if not variant or part["method"].nunique() > 2:
                    yield from _methods_table(str(variant), part, names_own)


def _sampler_table(
    dataset: str, kappa: Any, variant: Any, cells: pd.DataFrame, names_own: bool
) -> Table:
    """Return the samplers at one κ, in the layout of the paper's Tables 1, 2 and 4 to 9."""
    columns = {
        title: select(cells, variant, method="rcur", sampler=sampler, kappa=kappa)
        for sampler, title in SAMPLERS.items()
    }
    if math.isinf(kappa):
        columns["RSIM"] = select(cells, variant, method="rsim")
    used = pd.concat(columns.values())
    groups = [group for group in ordered_rows(used) if group != ALL]
    records = [column.to_dict("records") for column in columns.values()]
    panels = []
    for pair in (("mean", "median"), ("std", "seconds")):
        rows = [
            [Cell(group), *(cell for name in pair for cell in _row_cells(records, group, name))]
            for group in groups
        ]
        header = [cells["config"].iloc[0].data.group_title, *columns, *columns]
        panels.append(Panel(header, rows, [_TITLES[name] for name in pair]))
    name = f"{slug(dataset)}_kappa_{kappa:g}" + (f"_{slug(variant)}" if variant else "")
    paper = None if variant else table_number(dataset, kappa)
    caption = (
        f"Clustering error (%) on {used['title'].iloc[0]} for RCUR with κ = {kappa_label(kappa)}"
        + (f" and {variant}" if variant else "")
        + (f", measured, in the layout of the paper's Table {paper}" if paper else "")
        + ". The best mean is in bold. The standard deviation is over the problems. "
        + "Time is processor time for one fit. "
        + _coverage(columns)
    )
    title = f"{used['title'].iloc[0]}, κ = {kappa_label(kappa)}" + (
        f", {variant}" if variant else ""
    )
    if paper:
        name, title = f"table{paper}_{name}", f"Table {paper}: {title}"
    notes = [
        *origin_notes(used, names_own),
        *caveats(used["provenance"], ["trials", "time", "recipe"]),
    ]
    return Table(name, title, caption, panels, notes=notes)


def _row_cells(
    columns: list[list[dict[str, Any]]], group: str, statistic: str, bold: str = "mean"
) -> list[Cell]:
    """Return one statistic of a group for each column. The best of ``bold`` is in bold."""
    least = 2 if statistic in ("median", "std") else 1  # a group of one problem has neither
    found = [
        next((c for c in rows if c["group"] == group and c["total"] >= least), None)
        for rows in columns
    ]
    values = [math.nan if cell is None else float(cell[statistic]) for cell in found]
    if statistic == bold:
        return best_in_bold(values, _marks(found))
    return [number(value, 3 if statistic == "seconds" else 2) for value in values]


def _marks(cells: list[dict[str, Any] | None]) -> list[str]:
    """Return the marks of a row. Across two groupings of subjects, a partial run gets a dagger."""
    if len({has_table_groups(cell["config"]) for cell in cells if cell}) < 2:
        return comparison_marks(cells)
    return [
        DAGGER * bool(cell["problems"] < cell["total"]) + cell["provenance"].marks if cell else ""
        for cell in cells
    ]


def _problem_count(column: list[dict[str, Any]], group: str) -> Cell:
    for cell in column:
        if cell["group"] == group:
            is_whole = cell["problems"] >= cell["total"]
            return Cell(f"{cell['problems']}" + ("" if is_whole else f" of {cell['total']}"))
    return number(math.nan)


def _coverage(columns: Columns) -> str:
    """Return sentences with the number of problems and trials of each column."""
    titles: dict[str, list[str]] = {}
    for title, cells in columns.items():
        if len(cells):
            # A column may take its groups from several configurations.
            config = cells["config"].iloc[0]
            groups = cells[~cells["group"].isin([ALL, *config.data.subtotals])]
            done = groups["problems"].sum()
            absent = set(config.data.totals) - set(groups["group"])
            total = groups["total"].sum() + sum(config.data.totals[name] for name in absent)
            low, high = cells["fewest_trials"].min(), cells["most_trials"].max()
            text = (
                f"all {done:,} problems"
                if done >= total
                else f"partial run, {done:,} of {total:,} problems"
            )
            short = cells[(cells["problems"] < cells["total"]) & cells["group"].str.isdecimal()]
            if len(short):
                sizes = (f"{c.problems} of {c.total} of size {c.group}" for c in short.itertuples())
                text += f" ({', '.join(sizes)})"
            text += f", {low} to {high} trials" if low < high else f", {format_count(low, 'trial')}"
            titles.setdefault(text, []).append(title)
    return " ".join(f"{', '.join(names)}: {text}." for text, names in titles.items())


def _table_of_methods() -> pd.DataFrame:
    return published()[published()["table"] == METHODS_TABLE]


def _methods_table(variant: str, cells: pd.DataFrame, names_own: bool) -> Iterator[Table]:
    """Yield the methods on Yale B in the layout of the paper's Table 3, if any has run."""
    columns = {
        catalog("method")[method]["title"]: select(cells, variant, method=method)
        for method in _table_of_methods()["method"].unique()
    }
    columns["RCUR"] = select(columns["RCUR"], variant, sampler="uniform", kappa=math.inf)
    used = pd.concat(columns.values())
    records = [column.to_dict("records") for column in columns.values()]
    rows = []
    for group in ordered_rows(used) if len(used) else []:
        if group not in (ALL, "38"):
            counts = [_problem_count(column, group) for column in records]
            rows += [
                [Cell(group), Cell("Average"), *_row_cells(records, group, "mean")],
                [Cell(""), Cell("Median"), *_row_cells(records, group, "median", bold="median")],
                [Cell(""), Cell("Problems"), *counts],
            ]
    if rows:
        name = f"yaleb_methods_{slug(variant)}" if variant else "table3_yaleb_methods"
        title = used["title"].iloc[0] + (f" ({variant})" if variant else "")
        caption = (
            f"Clustering error (%) on {title}, measured, in the layout of the "
            "paper's Table 3. RCUR has uniform sampling and κ = ∞. Each row's best is in bold. "
            "A count such as 30 of 163 is a partial run."
        )
        if len({has_table_groups(config) for config in used["config"]}) > 1:
            caption += (
                " As in the paper, the columns do not all have the same problems. The tests of "
                "the claims compare the methods on those that they share."
            )
        panels = [Panel(["Subjects", "", *columns], rows)]
        yield Table(
            name,
            f"{'' if variant else 'Table 3: '}{title}, by method",
            caption,
            panels,
            2,
            [
                *origin_notes(used[used["group"] != "38"], names_own),
                *caveats(used["provenance"], ["recipe"]),
            ],
        )
