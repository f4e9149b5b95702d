"""The text with which a run ends: the measured values beside the published ones."""

import math
import textwrap
from pathlib import Path

import pandas as pd

from ..analysis.aggregate import ALL
from ..analysis.runs import Runs
from ..analysis.scores import spread_over_trials
from ..records.names import SAMPLERS
from .findings import Findings
from .selection import CELL, has_papers_data, origin_notes
from .verdict_counts import independent_check, verdict_counts
from .verdicts import NOT_RUN, STATISTICS, UNDECIDED, published, short_title, shown_verdicts

_DIGITS = {"mean": 2, "median": 2, "std": 2, "seconds": 3}
_SIGNS = {"lower": "<", "higher": ">", UNDECIDED: "?"}


def job_summary(runs: Runs, cells: pd.DataFrame) -> str:
    """Return one configuration's statistics, beside the published ones if the paper has any."""
    first = cells.iloc[0]
    config = first["config"]
    paper_values = published().drop_duplicates(CELL)
    table = cells.merge(
        paper_values if has_papers_data(config) else paper_values[:0], "left", on=CELL
    )
    if not config.data.mean_over_groups:
        table = table[table["group"] != ALL].copy()
    table.loc[table["problems"] < 2, "std"] = math.nan
    columns = {("", "problems"): [f"{c.problems}/{c.total}" for c in table.itertuples()]}
    for statistic in STATISTICS:
        columns["measured", statistic] = _texts(table[statistic], _DIGITS[statistic])
    if table["nmi"].notna().any():
        for score in ("nmi", "ari"):
            columns["measured", score.upper()] = _texts(table[score], 3)
    for statistic in STATISTICS:
        if table[f"paper_{statistic}"].notna().any():
            columns["published", statistic] = _texts(table[f"paper_{statistic}"], 2)
    lines = [
        f"\n{config.label} on {first['title']}: error in %",
        pd.DataFrame(columns, index=list(table["group"])).to_string(),
        "std is over the problems.",
    ]
    if config.data.mean_over_groups and not math.isnan(
        spread := spread_over_trials(runs.fits(config), "error_pct")
    ):
        lines[-1] += f" Over the trials, the mean of all problems has a std of {spread:.2f}."
    if first["dataset_problems"] < first["dataset_total"]:
        lines.append(f"Partial: {first['dataset_problems']} of {first['dataset_total']} problems.")
    if stopped := cells["stopped"].iloc[-1]:
        lines.append(f"The solver stopped at its iteration limit in {stopped:.0%} of the fits.")
    return "\n".join(lines)


def _texts(values: pd.Series, digits: int) -> list[str]:
    return ["-" if math.isnan(value) else f"{value:.{digits}f}" for value in values]


def reproduction_summary(
    findings: Findings, number: int, folder: Path, public_code: list[str]
) -> str | None:
    """Return one of the paper's tables with ours beside it, and the verdict on all that ran.

    ``public_code`` has the sentence on ``recipe=released``. Return None if the table has no cell.
    """
    comparison = findings.comparison[findings.comparison["verdict"] != NOT_RUN]
    shown = comparison[comparison["table"] == number]
    if not len(shown):
        return None
    grid: dict[str, dict[str, str]] = {}
    for cell, verdict in zip(shown.to_dict("records"), shown_verdicts(shown), strict=True):
        title = SAMPLERS.get(cell["sampler"]) or cell["config"].method_title
        text = f"{cell['mean']:.2f} {_SIGNS.get(verdict, ' ')}({cell['paper_mean']:5.2f})"
        grid.setdefault(title, {})[cell["group"]] = text
    data = short_title(shown["dataset"].iloc[0])
    numbers = ", ".join(map(str, sorted(set(comparison["table"]))))
    counts = f"In Tables {numbers}, {verdict_counts(comparison)}"
    sentences = [*origin_notes(shown), counts, *independent_check(comparison), *public_code]
    return "\n".join(
        [
            f"\nThe paper's Table {number}: mean error (%) on {data}, "
            "with κ = ∞. Ours, and (published).",
            pd.DataFrame(grid).fillna("").to_string(),
            "< and >: ours is lower or higher by more than chance allows. ?: undecided.\n",
            paragraph(sentences),
            "docs/differences.md explains the differences.\n",
            "`rcur paper` writes one document with all nine tables and eight figures.",
            f"The LaTeX of each table is in {folder / 'tables'}. To compile them all:",
            f"    cd {folder} && pdflatex tables.tex",
        ]
    )


def paragraph(sentences: list[str]) -> str:
    """Return sentences wrapped for a terminal."""
    return textwrap.fill(" ".join(sentences), 88)
