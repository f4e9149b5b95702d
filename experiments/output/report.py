"""One self-contained page of a results folder."""

import base64
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from ...conf.catalog import catalog
from ...datasets.atomic import write_whole
from ...datasets.locate import Location
from ..analysis.compare import verdict_counts
from ..analysis.current import current_records
from ..names import config_label, counted
from ..store import Store
from .example_figures import data_figures, simulated_figures
from .files import Analysis, analyse
from .paper_figure import paper_figure
from .plotting import save
from .result_figures import result_figures

_MOST_COLUMNS = 6


def write_report(store: Store, folder: Path, data_dir: Location = None) -> Path:
    """Write report.html, and each figure as PNG and PDF."""
    records = current_records(store)
    if not len(records):
        raise ValueError(f"{store.folder} holds no usable records; start a run with `rcur run`")
    analysis = analyse(records)
    opening = list(paper_figure(analysis.comparison))
    plots = [*opening, *result_figures(analysis.cells, analysis.problems), *simulated_figures()]
    if not Store(folder).is_reference:  # they show third-party data, which is not committed
        plots += data_figures(records, data_dir)
    figures = []
    for plot in plots:
        save(plot.figure, folder / "figures" / f"{plot.name}.pdf")
        image = save(plot.figure, folder / "figures" / f"{plot.name}.png")
        figures.append((plot.caption, base64.b64encode(image).decode()))
    compared = analysis.comparison["mean"].notna().any()
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(
        Path(__file__).with_name("report.html").read_text("utf-8")
    )
    page = template.render(
        verdict=verdict_counts(analysis.comparison) if compared else None,
        claims=list(_claim_lines(analysis.claims)),
        coverage=[*_coverage_lines(analysis), *analysis.caveats],
        tables=analysis.tables(),
        opening=figures[: len(opening)],
        figures=figures[len(opening) :],
        problem_lists=list(_problem_lists(analysis)),
        environments=[json.loads(text) for text in sorted(set(records["environment"]))],
    )
    write_whole(folder / "report.html", page)
    return folder / "report.html"


def _claim_lines(claims: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for claim, tests in claims.groupby("claim", sort=False) if len(claims) else ():
        counts = tests["verdict"].value_counts()
        words = {"holds": "holds in", "fails": "fails in", "undecided": "is undecided in"}
        parts = [f"{words[verdict]} {counts[verdict]}" for verdict in words if verdict in counts]
        yield str(claim), f"{', '.join(parts)} of {len(tests)} paired comparisons"


def _coverage_lines(analysis: Analysis) -> Iterator[str]:
    for dataset, cells in analysis.cells.groupby("dataset"):
        configs = cells.drop_duplicates("config_id")
        partial = int((configs["dataset_problems"] < configs["dataset_total"]).sum())
        fits = int((analysis.records["dataset"] == dataset).sum())
        yield (
            f"{cells['title'].iloc[0]}: {counted(fits, 'fit')} of "
            + counted(len(configs), "configuration")
            + (f", of which {partial} cover only part of the problems." if partial else ".")
        )


def _problem_lists(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """For each data set, the problems with the errors of its main configurations."""
    for _, problems in analysis.problems.groupby("dataset"):
        configs = sorted(problems.drop_duplicates("config_id").to_dict("records"), key=_prominence)
        configs = configs[:_MOST_COLUMNS]
        errors = problems.pivot(
            index=["problem", "group", "n_points"], columns="config_id", values="error_pct"
        )
        errors = errors[[config["config_id"] for config in configs]].dropna(how="all")
        errors = errors.sort_values(list(errors.columns), ascending=False)
        yield {
            "title": json.loads(problems["about"].iloc[0])["title"],
            "columns": [config_label(config) for config in configs],
            "rows": [
                (*key, ["" if v != v else f"{v:.2f}" for v in row])
                for key, row in errors.iterrows()
            ],
        }


def _prominence(config: dict[str, Any]) -> tuple[Any, ...]:
    """A user's own methods first, then the built-in ones by their ``prominence``."""
    sampled = config["sampler"] not in ("", "uniform") or math.isfinite(config["kappa"])
    ours = config["method"] in catalog("method")
    place = 9 if sampled else catalog("method").get(config["method"], {}).get("prominence", 9)
    return (
        ours,
        bool(config["variant"]),
        place,
        not math.isinf(config["kappa"]),
        config_label(config),
    )
