"""The summary that is printed at the end of a run, covering only the requested fits."""

import pandas as pd

from ..analysis.aggregate import summarise
from ..analysis.caveats import caveats
from ..analysis.runs import Runs
from ..output.console import sweep_summary
from ..paper.findings import Findings
from ..paper.last_screen import job_summary, reproduction_summary
from ..planning.jobs import Job
from ..records.store import Store, record_keys
from .folder_tables import describe_written_files
from .paper import bundled_public_code_line


def print_summary(
    runs: Runs | None, jobs: list[Job], store: Store, summaries: bool, paper_table: int | None
) -> None:
    """Print the results of the jobs' fits, and the location of the tables."""
    runs = _select_requested(runs, jobs)
    if runs is None:
        print(describe_written_files(store.folder))
        return
    cells = summarise(runs)
    provenances = list(cells.drop_duplicates("config_id")["provenance"])
    reproduction = None
    if paper_table:
        public_code = bundled_public_code_line(set(cells["dataset"]))
        reproduction = reproduction_summary(
            Findings(runs, cells), paper_table, store.folder, public_code
        )
    if reproduction:
        print(
            *caveats([b for b in provenances if b.marks or b.altered], ["trials"]),
            reproduction,
            sep="\n",
        )
        return
    if summaries:
        print((job_summary if len(runs.configs) == 1 else sweep_summary)(runs, cells))
    for sentence in caveats(provenances, ["trials"]):
        print(sentence)
    print(describe_written_files(store.folder))


def _select_requested(runs: Runs | None, jobs: list[Job]) -> Runs | None:
    """Return the runs restricted to the jobs' fits, or None if none of those has a record."""
    if runs is None:
        return None
    requested = {task.key for job in jobs for task in job.tasks()}
    records = runs.records.loc[[key in requested for key in record_keys(runs.records)]]
    # A stale record may remain for a fit that has just failed, and must not pass as its result.
    if not any(job.settings.keeps_stale for job in jobs):
        records = records[~records["outdated"]]
    failed = pd.Series([key in requested for key in record_keys(runs.failures)], dtype=bool)
    if len(records) == len(runs.records) and failed.all():
        return runs
    return Runs(records, runs.failures[failed]) if len(records) else None
