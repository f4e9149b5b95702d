"""Our results in the layouts of the paper's tables, and one table of all that ran."""

import hashlib
import math
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...conf.catalog import catalog
from ..analysis.aggregate import ALL, row_groups, select
from ..analysis.compare import METHODS_TABLE, published, table_number
from ..names import SAMPLERS, config_label, counted, dataset_fact, kappa_label, method_order
from .table import Cell, Panel, Table, best_in_bold, number

_TITLES = {"mean": "Mean", "median": "Median", "std": "Standard deviation", "seconds": "Time (s)"}
_ROWS_A_PAGE = 44

Columns = dict[str, pd.DataFrame]  # a title, and that column's cells


def result_tables(cells: pd.DataFrame) -> Iterator[Table]:
    """Every table that the cells can fill, in part or in whole."""
    for dataset, own in cells.groupby("dataset"):
        rcur = own[(own["method"] == "rcur") & own["sampler"].isin(SAMPLERS)]
        for (variant, kappa), part in rcur.groupby(["variant", "kappa"]):
            # One changed setting beside the usual ones is a row of the last table.
            if not variant or part["sampler"].nunique() > 2 or not len(select(rcur)):
                yield _sampler_table(str(dataset), kappa, variant, own)
        if dataset in set(_table_of_methods()["dataset"]):
            for variant, part in own.groupby("variant"):
                if not variant or part["method"].nunique() > 2:
                    yield from _methods_table(str(variant), part)
        yield from _everything_tables(str(dataset), own)


def slug(text: str) -> str:
    """Text as part of a file name. A hash keeps different texts apart."""
    plain = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:40]
    return plain if plain == text else f"{plain}_{hashlib.sha256(text.encode()).hexdigest()[:4]}"


def ordered_rows(cells: pd.DataFrame) -> list[str]:
    """The table rows that have a cell, in the paper's order."""
    present = set(cells["group"])
    basic = (
        present
        - {ALL}
        - ({"O2", "O3"} if any(re.fullmatch("[CTA][23]", g) for g in present) else set())
    )
    return [
        name for name in [*(row for row in row_groups(basic) if row != ALL), ALL] if name in present
    ]


def _sampler_table(dataset: str, kappa: Any, variant: Any, cells: pd.DataFrame) -> Table:
    columns = {
        title: select(cells, variant, method="rcur", sampler=sampler, kappa=kappa)
        for sampler, title in SAMPLERS.items()
    }
    if math.isinf(kappa):
        columns["RSIM"] = select(cells, variant, method="rsim")
    used = pd.concat(columns.values())
    groups = [group for group in ordered_rows(used) if group != ALL]
    panels = []
    for pair in (("mean", "median"), ("std", "seconds")):
        rows = [
            [Cell(group), *(cell for name in pair for cell in _figures(columns, group, name))]
            for group in groups
        ]
        header = [dataset_fact(cells, "group_title", "Group"), *columns, *columns]
        panels.append(Panel(header, rows, [_TITLES[name] for name in pair]))
    name = f"{slug(dataset)}_kappa_{kappa:g}" + (f"_{slug(variant)}" if variant else "")
    paper = None if variant else table_number(dataset, kappa)
    caption = (
        f"Clustering error (%) on {used['title'].iloc[0]} for RCUR with κ = {kappa_label(kappa)}"
        + (f" and {variant}" if variant else "")
        + (f", measured, in the layout of the paper's Table {paper}" if paper else "")
        + ". The best mean is in bold. Time is processor time for one fit. "
        + _coverage(columns)
    )
    title = f"{used['title'].iloc[0]}, κ = {kappa_label(kappa)}" + (
        f", {variant}" if variant else ""
    )
    if paper:
        name, title = f"table{paper}_{name}", f"Table {paper}: {title}"
    return Table(name, title, caption, panels)


def _figures(columns: Columns, group: str, statistic: str, bold: str = "mean") -> list[Cell]:
    least = 2 if statistic in ("median", "std") else 1  # a group of one problem has neither
    found = (
        c.loc[(c["group"] == group) & (c["total"] >= least), statistic] for c in columns.values()
    )
    values = [float(next(iter(own), math.nan)) for own in found]
    if statistic == bold:
        return best_in_bold(values)
    return [number(value, 3 if statistic == "seconds" else 2) for value in values]


def _coverage(columns: Columns) -> str:
    """How many problems and trials stand behind the columns."""
    titles: dict[str, list[str]] = {}
    for title, cells in columns.items():
        if len(cells):
            first = cells.iloc[0]
            done, total = first["dataset_problems"], first["dataset_total"]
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
            text += f", {low} to {high} trials" if low < high else f", {counted(low, 'trial')}"
            titles.setdefault(text, []).append(title)
    return " ".join(f"{', '.join(names)}: {text}." for text, names in titles.items())


def _table_of_methods() -> pd.DataFrame:
    return published()[published()["table"] == METHODS_TABLE]


def _methods_table(variant: str, cells: pd.DataFrame) -> Iterator[Table]:
    columns = {
        catalog("method")[method]["title"]: select(cells, variant, method=method)
        for method in _table_of_methods()["method"].unique()
    }
    columns["RCUR"] = select(columns["RCUR"], variant, sampler="uniform", kappa=math.inf)
    used = pd.concat(columns.values())
    rows = []
    for group in ordered_rows(used) if len(used) else []:
        if group not in (ALL, "38"):
            counts = [
                Cell(c.text.removesuffix(".00")) for c in _figures(columns, group, "problems")
            ]
            rows += [
                [Cell(group), Cell("Average"), *_figures(columns, group, "mean")],
                [Cell(""), Cell("Median"), *_figures(columns, group, "median", bold="median")],
                [Cell(""), Cell("Problems"), *counts],
            ]
    if rows:
        name = f"yaleb_methods_{slug(variant)}" if variant else "table3_yaleb_methods"
        title = used["title"].iloc[0] + (f" ({variant})" if variant else "")
        caption = (
            f"Clustering error (%) on {title}, measured, in the layout of the "
            "paper's Table 3. RCUR has uniform sampling and κ = ∞. Each row's best is in bold. "
            "The protocol has 163, 416, 500, 136 and 3 problems; a smaller count is a partial run."
        )
        yield Table(
            name,
            f"{'' if variant else 'Table 3: '}{title}, by method",
            caption,
            [Panel(["Subjects", "", *columns], rows)],
            2,
        )


def _everything_tables(dataset: str, cells: pd.DataFrame) -> Iterator[Table]:
    groups = ordered_rows(cells)
    if not dataset_fact(cells, "mean_over_groups", True):
        groups = [group for group in groups if group != ALL]
    order = {name: k for k, name in enumerate(SAMPLERS)}
    configs = sorted(
        cells.drop_duplicates("config_id").to_dict("records"),
        key=lambda c: (
            bool(c["variant"]),
            method_order(c),
            order.get(c["sampler"], 0),
            config_label(c),
        ),
    )
    overall = cells.drop_duplicates("config_id", keep="last").set_index("config_id")
    if ranked := dataset_fact(cells, "leaderboard", False):  # partial runs last
        configs.sort(key=lambda c: (-c["dataset_problems"], overall.loc[c["config_id"], "mean"]))
    scores = ["nmi", "ari"] if cells["nmi"].notna().any() else []  # format 1 has neither
    ids = [config["config_id"] for config in configs]
    means = cells.pivot(index="config_id", columns="group", values="mean").loc[ids]
    figures = {group: best_in_bold(means[group].tolist()) for group in groups}
    rows = [
        [
            Cell(config_label(config)),
            *(figures[group][k] for group in groups),
            *(number(overall.loc[ids[k], score], 3) for score in scores),
            number(overall.loc[ids[k], "seconds"], 3),
            Cell(f"{config['dataset_problems']:,}"),
            Cell(str(overall.loc[ids[k], "fewest_trials"])),
        ]
        for k, config in enumerate(configs)
    ]
    total = cells["dataset_total"].max()
    caption = (
        f"Mean clustering error (%) on {cells['title'].iloc[0]} of every method and setting that "
        "ran. The best of each column is in bold. Time is the mean over a row's own problems. "
        + "So are the normalised mutual information (NMI) and adjusted Rand index (ARI). "
        * bool(scores)
        + f"The whole set has {total:,} problems"
        + (
            "; a smaller count is a partial run."
            if cells["dataset_problems"].min() < total
            else "."
        )
    )
    header = ["Method", *groups, *map(str.upper, scores), "Time (s)", "Problems", "Trials"]
    starts = range(0, len(rows), _ROWS_A_PAGE)
    for page, start in enumerate(starts):
        part = f"{page + 1} of {len(starts)}" if len(starts) > 1 else ""
        name = f"{slug(dataset)}_{'leaderboard' if ranked else 'all_methods'}"
        name += f"_{page + 1}" if page else ""
        yield Table(
            name,
            f"{cells['title'].iloc[0]}, all that ran" + (part and f", part {part}"),
            caption + (part and f" This is part {part}."),
            [Panel(header, rows[start : start + _ROWS_A_PAGE])],
        )
