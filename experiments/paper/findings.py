"""The comparison of a set of records with the paper: its tables, claims and verdict."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ...conf.catalog import catalog
from ..analysis.caveats import caveats
from ..analysis.runs import Runs
from ..records.names import format_count
from ..tables.escape import csv_text
from ..tables.table import Table
from .claims import check_claims
from .selection import CELL, paper_cells
from .tables import result_tables
from .verdict_counts import independent_check, public_code_line, verdict_counts
from .verdict_tables import (
    cause_tables,
    claims_table,
    comparison_tables,
    replica_tables,
    summary_table,
)
from .verdicts import (
    STATISTICS,
    compare_causes,
    compare_released,
    compare_replica,
    compare_with_paper,
)

SOURCE = (
    "The paper is Arian and Hamm, “On Matrix Factorizations in Subspace Clustering”. "
    "RCURPlus, RCURAuto and RCURMotion are not the paper’s methods."
)


class Findings:
    """The cells of some runs, compared with the published values and tested for the claims."""

    def __init__(self, runs: Runs, cells: pd.DataFrame) -> None:
        #: The cells, with one for each of the paper's. Those of stale records carry a mark.
        self.cells = paper_cells(runs, cells)
        self.comparison = compare_with_paper(self.cells)
        self.claims = check_claims(runs, self.cells)

    @property
    def has_comparison(self) -> bool:
        """Whether anything ran for which the paper has a value."""
        return bool(self.comparison["mean"].notna().any())

    def verdict_sentences(self) -> list[str]:
        """Return the counts of verdicts, the independent check, and what the public code gives."""
        counts = verdict_counts(self.comparison)
        flawed = [one for one in self.comparison["provenance"].dropna() if one.marks]
        return [
            counts[:1].upper() + counts[1:],
            *independent_check(self.comparison),
            *public_code_line(compare_released(self.cells)),
            *caveats(flawed, only_marks=True),
        ]

    def result_tables(self) -> list[Table]:
        """Return the tables of our errors in the paper's layouts."""
        return list(result_tables(self.cells))

    def verdict_tables(self) -> list[Table]:
        """Return the counts, the claims, each published mean beside ours, and tests of causes."""
        return [
            *summary_table(self.comparison),
            *claims_table(self.claims, self.cells),
            *comparison_tables(self.comparison).values(),
            *replica_tables(compare_replica(self.cells)),
            *cause_tables(compare_causes(self.cells)),
        ]

    def claim_lines(self) -> Iterator[tuple[str, str]]:
        """Yield each claim that could be tested, with a summary of its tests."""
        words = {"holds": "holds in", "fails": "fails in", "undecided": "is undecided in"}
        for claim in dict.fromkeys(outcome.claim for outcome in self.claims):
            counts = Counter(outcome.verdict for outcome in self.claims if outcome.claim == claim)
            parts = [f"{text} {counts[key]}" for key, text in words.items() if key in counts]
            yield claim, f"{', '.join(parts)} of {format_count(counts.total(), 'test')}"

    def comparison_csv(self) -> str:
        """Return the text of comparison.csv, which has a row for each published mean."""
        verdict = ["verdict", "difference", "interval", "margin"]
        both = [prefix + name for name in STATISTICS for prefix in ("", "paper_")]
        columns = ["table", *CELL, *verdict, *both, "problems", "total", "weak"]
        table = self.comparison[columns].round(4)
        provenances = self.comparison["provenance"].dropna()
        flawed = [source for source in provenances if source.marks or source.altered]
        if notes := caveats(flawed, ["trials"]):
            table["caveats"] = csv_text(" ".join(notes))
        return str(table.to_csv(index=False, lineterminator="\n"))


def findings_of(runs: Runs, cells: pd.DataFrame) -> Findings | None:
    """Return the findings, if RCUR has run, or another built-in method on the paper's data."""
    built_in = (config for config in runs.configs if config.method in catalog("method"))
    if any(c.method == "rcur" or c.dataset.startswith(("hopkins", "yaleb")) for c in built_in):
        return Findings(runs, cells)
    return None
