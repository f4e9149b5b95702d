"""Our means against the paper's, by the rule of ``analysis/verdicts.py``.

A published mean is itself one random outcome, and comes with no standard error. We give
it our own, scaled to its number of fits. Ours comes from the trials where every problem has
several, and otherwise from the spread over problems. A cell of one problem and one trial
borrows the spread of the largest size with at least ten problems.

An agreement is weak, and is reported as undecided, where the margin is over half of the published
mean and over one point: an error half as large again would still have agreed.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...conf.catalog import catalog
from ..analysis.aggregate import ALL, select
from ..analysis.verdicts import AGREES, Judgement, Uncertainty, is_wide, judge
from ..records.recipes import RELEASED
from .selection import CELL

NOT_RUN, TOO_FEW_RUNS, UNDECIDED = "not run", "too few runs", "undecided"
STATISTICS = ["mean", "median", "std", "seconds"]
_PAPER_TRIALS = {"hopkins": 10, "yaleb": 1}
_ROUNDING = 0.01
StandIns = dict[tuple[str, str], tuple[str, str]]
METHODS_TABLE = 3  # the one that compares methods; the others compare samplers


@cache
def published() -> pd.DataFrame:
    """Return the published values, with its swapped A and O rows corrected: a row per mean."""
    values = pd.read_csv(Path(__file__).with_name("published.csv"), dtype={"group": str})
    values["sampler"] = values["sampler"].fillna("")
    keys = ["table", *CELL]
    table = values[values["statistic"] == "mean"][keys]
    for statistic in STATISTICS:
        column = values[values["statistic"] == statistic][[*keys, "value"]]
        table = table.merge(column.rename(columns={"value": f"paper_{statistic}"}), "left", on=keys)
    return table


def short_title(dataset: str) -> str:
    """Return the name of one of the paper's data sets, for a narrow column."""
    facts = catalog("dataset")[dataset]
    return str(facts.get("short_title", facts["title"]))


def table_number(dataset: str, kappa: float) -> int | None:
    """Return the number of the paper's table of samplers for a data set and κ, or None."""
    rows = published().query("dataset == @dataset and kappa == @kappa and table != @METHODS_TABLE")
    return int(rows["table"].iloc[0]) if len(rows) else None


def compare_with_paper(cells: pd.DataFrame, stand_ins: StandIns | None = None) -> pd.DataFrame:
    """Return each published mean with ours, our 95% interval, the allowed margin and the verdict.

    ``stand_ins`` maps a data set and method of the paper to the pair of ours that takes its
    place. With it, only those cells are judged, in each variant that ran.
    """
    values = published()
    if stand_ins is None:
        ours = select(cells)
    else:
        ours = cells
        pairs = zip(values["dataset"], values["method"], strict=True)
        places = [stand_ins.get(pair, (None, None)) for pair in pairs]
        values = values.assign(dataset=[p[0] for p in places], method=[p[1] for p in places])
    values = values.assign(paper_dataset=published()["dataset"], paper_method=published()["method"])
    table = values.merge(ours, "left" if stand_ins is None else "inner", on=CELL)
    judged = [_judge(row, ours) for row in table.to_dict("records")]
    table = pd.concat([table, pd.DataFrame(judged, columns=Judgement._fields)], axis=1)
    wide = np.array(list(map(is_wide, table["margin"], table["paper_mean"])), bool)
    return table.assign(weak=wide & (table["verdict"] == AGREES))


def shown_verdicts(comparison: pd.DataFrame) -> pd.Series:
    """Return the verdicts as readers see them: a weak agreement, or too few runs, is undecided."""
    is_undecided = comparison["weak"] | (comparison["verdict"] == TOO_FEW_RUNS)
    return comparison["verdict"].mask(is_undecided, UNDECIDED)


def compare_released(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the comparison of ``recipe=released``, where it ran beside the default recipe."""
    released = select(cells, f"recipe={RELEASED}", method="rcur")
    return compare_with_paper(released.assign(variant=""))


def compare_replica(cells: pd.DataFrame) -> pd.DataFrame:
    """Return each published mean of RCUR beside the replica's, with the verdict."""
    stand_ins = {(dataset, "rcur"): (dataset, "replica") for dataset in _PAPER_TRIALS}
    return compare_with_paper(select(cells), stand_ins)


def compare_causes(cells: pd.DataFrame) -> pd.DataFrame:
    """Return published means beside the unguarded replica's and the regrouped RSIM's."""
    stand_ins = {
        ("hopkins", "rcur"): ("hopkins", "unguarded"),
        ("yaleb", "rcur"): ("yaleb_regrouped", "unguarded"),
        ("yaleb", "rsim"): ("yaleb_regrouped", "rsim"),
    }
    return compare_with_paper(cells.sort_values("variant", kind="stable"), stand_ins)


def _judge(row: Any, ours: pd.DataFrame) -> Judgement:
    """Estimate the standard errors of one cell, as the module describes, and apply the rule."""
    if pd.isna(row["mean"]):
        return Judgement(np.nan, np.nan, np.nan, NOT_RUN)
    difference, count = row["mean"] - row["paper_mean"], row["problems"]
    complete = count == row["total"]
    if complete and row["fewest_trials"] > 1:
        se, freedom = row["trial_se"], row["fewest_trials"] - 1
        scale = row["fewest_trials"] / _PAPER_TRIALS[row["paper_dataset"]]
    elif complete and row["dataset"] == "hopkins" and not row["sampler"]:
        se, freedom, scale = 0.0, 1, 1.0  # no draws, and the same sequences
    else:
        source = row
        if count == 1:
            same = ours[(ours["config_id"] == row["config_id"]) & (ours["group"] != ALL)]
            if not (same["problems"] >= 10).any():
                return Judgement(difference, np.nan, np.nan, TOO_FEW_RUNS)
            source = same[same["problems"] >= 10].iloc[-1]
        freedom = source["problems"] - 1
        se = source["std"] * np.sqrt(source["problems"] / freedom / count)
        scale = count / row["total"]
    errors = Uncertainty(se, se * np.sqrt(scale), freedom)
    return judge(row["mean"], row["paper_mean"], errors, _ROUNDING)
