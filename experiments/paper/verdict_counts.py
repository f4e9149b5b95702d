"""Counts the verdicts of a comparison with the paper, and puts the counts in words."""

from typing import NamedTuple

import pandas as pd

from ..analysis.verdicts import AGREES, HIGHER, LOWER
from ..records.recipes import PAPER
from .verdicts import METHODS_TABLE, NOT_RUN, UNDECIDED, shown_verdicts

_MISPRINTED_MEDIANS = 7  # this table repeats its means as medians
_INFERRED = (
    "The settings were inferred from the published means, so their agreement is a fit. The "
    "independent check is the medians and the standard deviations, which played no part"
)


class Counts(NamedTuple):
    """The verdicts of some cells, and the mean absolute differences from the published values.

    The differences are in percentage points, and NaN where no cell has the statistic.
    """

    cells: int
    agree: int
    lower: int
    higher: int
    undecided: int
    means: float
    medians: float
    stds: float

    def in_words(self) -> str:
        """Return the counts and the mean difference as a clause."""
        return (
            f"{self.agree} agree, ours is lower in {self.lower} and higher in {self.higher}, and "
            f"{self.undecided} are undecided; the mean difference is {self.means:.2f} points"
        )


def count_verdicts(comparison: pd.DataFrame) -> Counts:
    """Count the cells that were run.

    The medians leave out Table 7's misprints, and 10 subjects, whose medians revealed the groups.
    """
    cells = comparison[comparison["verdict"] != NOT_RUN]
    counts = shown_verdicts(cells).value_counts()
    spread = cells[cells["problems"] > 1]
    checked = spread[(spread["table"] != _MISPRINTED_MEDIANS) & (spread["group"] != "10")]
    return Counts(
        len(cells),
        agree=int(counts.get(AGREES, 0)),
        lower=int(counts.get(LOWER, 0)),
        higher=int(counts.get(HIGHER, 0)),
        undecided=int(counts.get(UNDECIDED, 0)),
        means=cells["difference"].abs().mean(),
        medians=(checked["median"] - checked["paper_median"]).abs().mean(),
        stds=(spread["std"] - spread["paper_std"]).abs().mean(),
    )


def is_quoted(comparison: pd.DataFrame) -> pd.Series:
    """Return a mask of Table 3's cells that the paper appears to quote from earlier papers."""
    is_run_by_authors = comparison["paper_method"].isin(["rcur", "rsim"])
    return (comparison["table"] == METHODS_TABLE) & ~is_run_by_authors


def verdict_counts(comparison: pd.DataFrame) -> str:
    """Return the verdict on the cells that were run, in sentences. The first has no capital."""
    comparison = comparison[comparison["verdict"] != NOT_RUN]
    own, quoted = comparison[~is_quoted(comparison)], comparison[is_quoted(comparison)]
    sentences = []
    if len(own):
        sentences.append(f"of {len(own)} published means, {count_verdicts(own).in_words()}.")
    if len(quoted):
        sentences.append(
            f"{'Of' if sentences else 'of'} the {len(quoted)} means that Table 3 quotes from other "
            f"papers, {count_verdicts(quoted).in_words()}."
        )
    if partial := int((comparison["problems"] < comparison["total"]).sum()):
        sentences.append(f"Of our cells, {partial} cover only a sample of their problems.")
    return " ".join(sentences)


def independent_check(comparison: pd.DataFrame) -> list[str]:
    """Return a sentence on what ``recipe=paper`` was fitted to, and on what tests it."""
    cells = comparison[(comparison["verdict"] != NOT_RUN) & (comparison["method"] == "rcur")]
    cells = cells[[config.recipe == PAPER for config in cells["config"]]]
    if not len(cells):
        return []
    counts = count_verdicts(cells)
    if pd.isna(counts.medians) or pd.isna(counts.stds):
        return [f"{_INFERRED}."]
    return [
        f"{_INFERRED}: RCUR's differ from the published ones by {counts.medians:.2f} and "
        f"{counts.stds:.2f} points on average."
    ]


def public_code_line(released: pd.DataFrame) -> list[str]:
    """Return a sentence on the comparison of ``recipe=released``, if it has any cell."""
    counts = count_verdicts(released)
    if not counts.cells:
        return []
    return [
        "With the settings of the authors' public code (recipe=released), of RCUR's "
        f"{counts.cells} means, {counts.in_words()}."
    ]
