"""Writes report.html, a self-contained page about a results folder."""

import base64
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, StrictUndefined

from ...conf.catalog import catalog
from ..analysis.rows import Row
from ..analysis.runs import Runs
from ..figures.plotting import Plot, save
from ..records.atomic import write_atomically
from ..records.names import format_count
from ..tables.table import Table

_MAX_COLUMNS = 6


class Verdict(NamedTuple):
    """The comparison with a publication: a summary, each claim's outcome, and a figure.

    ``exhibits`` are the publication's tables and figures in order. A sentence replaces any
    exhibit that is unavailable.
    """

    source: str
    sentence: str
    claims: list[tuple[str, str]]
    plot: Plot
    exhibits: list[Table | Plot | str]
    leads: bool  # whether the verdict is at the top of the page


def write_page(
    folder: Path,
    runs: Runs,
    tables: list[Table],
    plots: list[Plot],
    verdict: Verdict | None,
) -> Path:
    """Write report.html, and each figure as PNG and PDF."""

    def save_figure(plot: Plot) -> tuple[str, str]:
        """Save a plot as PDF and PNG, and return its caption and the PNG in base64."""
        save(plot.figure, folder / "figures" / f"{plot.name}.pdf")
        image = save(plot.figure, folder / "figures" / f"{plot.name}.png")
        return plot.whole_caption(notes=True), base64.b64encode(image).decode()

    def render_exhibit(item: Table | Plot | str) -> tuple[str, Any]:
        if isinstance(item, Plot):
            return "figure", save_figure(item)
        return "table" if isinstance(item, Table) else "sentence", item

    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(
        Path(__file__).with_name("report.html").read_text("utf-8")
    )
    page = template.render(
        verdict=verdict,
        coverage=list(_coverage_lines(runs)),
        tables=tables,
        opening=[save_figure(verdict.plot)] if verdict else [],
        exhibits=list(map(render_exhibit, verdict.exhibits)) if verdict else [],
        figures=list(map(save_figure, plots)),
        problem_lists=list(_problem_lists(runs)),
        environments=[json.loads(text) for text in sorted(set(runs.records["environment"]))],
    )
    write_atomically(folder / "report.html", page)
    return folder / "report.html"


def _group_by_dataset(runs: Runs) -> list[list[Row]]:
    names = sorted({config.dataset for config in runs.configs})
    return [[config for config in runs.configs if config.dataset == name] for name in names]


def _coverage_lines(runs: Runs) -> Iterator[str]:
    """Yield a sentence for each data set with the numbers of fits and configurations."""
    for configs in _group_by_dataset(runs):
        fits = format_count(sum(len(runs.fits(config)) for config in configs), "fit")
        line = f"{configs[0].whole_title}: {fits} of {format_count(len(configs), 'configuration')}"
        if partial := sum(len(runs.scores(c)) < sum(c.data.totals.values()) for c in configs):
            line += f", of which {partial} cover only part of the problems"
        yield line + "."


def _problem_lists(runs: Runs) -> Iterator[dict[str, Any]]:
    """Yield a table for each data set with the main configurations' errors on each problem."""
    for dataset_configs in _group_by_dataset(runs):
        configs = sorted(
            (config for config in dataset_configs if not config.old_version), key=prominence
        )
        condition = configs[0].condition if configs else ""
        configs = [c for c in configs if c.condition == condition][:_MAX_COLUMNS]
        if not configs:
            continue
        tables = (runs.scores(c).set_index(["group", "n_points"], append=True) for c in configs)
        errors = pd.concat([table["error_pct"] for table in tables], axis=1, ignore_index=True)
        errors = errors.sort_values(list(errors.columns), ascending=False)
        yield {
            "title": configs[0].data_title,
            "columns": [config.label for config in configs],
            "rows": [
                (*key, ["" if math.isnan(value) else f"{value:.2f}" for value in row])
                for key, row in errors.iterrows()
            ],
        }


def prominence(config: Row) -> tuple[Any, ...]:
    """Return a sort key: user methods first, then fewest changed settings, then ``prominence``."""
    built_in = catalog("method").get(config.method)
    priority = (built_in or {}).get("prominence", math.inf)
    return built_in is not None, len(config.changed), priority, config.order
