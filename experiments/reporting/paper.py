"""Reads the records that the paper's tables need: a folder's own, and the bundled results."""

from collections.abc import Collection

import pandas as pd

from ..analysis.aggregate import summarise
from ..analysis.bundled import with_reference
from ..analysis.runs import Runs
from ..paper.findings import Findings
from ..paper.selection import paper_cells
from ..paper.verdict_counts import public_code_line
from ..paper.verdicts import compare_released, published
from ..records.recipes import RELEASED
from ..records.shown import shown_records
from ..records.store import Store, reference_store


def load_findings(store: Store | None) -> Findings:
    """Return the findings from a folder's records, with gaps filled from the bundled results."""
    records = _select_paper_records(shown_records(reference_store())[0]).assign(reference=True)
    failures = None
    if store is not None and not store.is_reference and store.files():
        folder_records, failures = shown_records(store)
        if len(folder_records := _select_paper_records(folder_records)):
            records = with_reference(folder_records.assign(reference=False), records)
    if not len(records):
        raise ValueError("there are no records of the paper's experiments; run `make paper`")
    runs = Runs(records.reset_index(drop=True), failures)
    return Findings(runs, summarise(runs))


def bundled_public_code_line(datasets: Collection[str]) -> list[str]:
    """Return the sentence on ``recipe=released`` for these data sets, from the bundled results."""
    records = shown_records(reference_store())[0]
    is_default = records["variant"].isin(["", f"recipe={RELEASED}"])
    records = records[
        is_default & records["dataset"].isin(datasets) & (records["method"] == "rcur")
    ]
    if not len(records):
        return []
    runs = Runs(records.assign(reference=True))
    released = compare_released(paper_cells(runs, summarise(runs)))
    return [f"{line[:-1]} (bundled results)." for line in public_code_line(released)]


def _select_paper_records(records: pd.DataFrame) -> pd.DataFrame:
    """Return only the records of the paper's methods and data sets, to save analysis time."""
    cells = published()
    has_method = records["method"].isin(cells["method"])
    return records[has_method & records["dataset"].isin([*cells["dataset"], "mnist"])]
