"""rcur tables: the general tables of a results folder, and the paper's."""

import json
import math
from argparse import Namespace
from functools import cache
from pathlib import Path

import pandas as pd

from ..analysis.aggregate import summarise
from ..analysis.runs import Runs
from ..output.escape import csv_text
from ..output.files import write_changed, write_table_files
from ..output.overview_tables import overview_tables
from ..output.table import Table
from ..paper.findings import Findings
from ..records.code.versions import label
from ..records.current import current_failures, current_records
from ..records.store import Store, reference_store
from . import parse_settings


def main(args: Namespace) -> int:
    """Rewrite records.csv and the tables from stored records alone."""
    settings = parse_settings(args.settings, "results_dir")
    store, folder = source_and_target(settings.get("results_dir"))
    write_tables(store, folder)
    print(written_note(folder))
    return 0


def source_and_target(results_dir: str | None) -> tuple[Store, Path]:
    """The records to read and the folder to write. With no run of one's own: the reference."""
    store = Store(results_dir or "outputs")
    if store.files():
        return store, store.folder
    reference = reference_store()
    if results_dir is None and reference.is_reference:
        print(f"{store.folder} holds no records, so this uses the reference results.")
        return reference, store.folder
    raise ValueError(f"{store.folder} holds no records; start a run with `rcur run`")


def folder_runs(store: Store, records: pd.DataFrame | None = None) -> Runs | None:
    """What a folder's tables show, if it has any record."""
    current = current_records(store, records)
    return Runs(current, current_failures(store, current)) if len(current) else None


def write_tables(store: Store, folder: Path | None = None) -> Runs | None:
    """Write records.csv, comparison.csv, tables/ and tables.tex. Returns what they show."""
    for _ in range(3):  # a run that ends meanwhile must not find its tables replaced by older ones
        seen = store.files()
        runs = _write_once(store, folder or store.folder)
        if store.files() == seen:
            break
    return runs


def written_note(folder: Path) -> str:
    """Where those files are."""
    return f"\nWrote {folder / 'records.csv'} and the tables in {folder / 'tables'}"


def _write_once(store: Store, folder: Path) -> Runs | None:
    records = store.read()
    write_changed(folder / "records.csv", records_csv(records))
    runs, tables = folder_runs(store, records), []
    if runs is not None:
        cells = summarise(runs)
        findings = Findings(runs, cells)
        tables = all_tables(runs, cells, findings)
        if findings.has_comparison:
            write_changed(folder / "comparison.csv", findings.comparison_csv())
        else:
            (folder / "comparison.csv").unlink(missing_ok=True)
    write_table_files(folder, tables)
    return runs


def all_tables(runs: Runs, cells: pd.DataFrame, findings: Findings) -> list[Table]:
    """The paper's numbered tables, our other results, and then the verdicts."""
    results = [*findings.result_tables(), *overview_tables(runs, cells)]
    results.sort(key=lambda table: (not table.name.startswith("table"), table.name))
    return [*results, *findings.verdict_tables()]


def records_csv(records: pd.DataFrame) -> str:
    """A row for each record, without its labels. Nothing reported is an empty cell."""

    @cache
    def parameters(about: str) -> str:
        return json.dumps(json.loads(about).get("parameters", {}))

    table = records.drop(columns=["labels", "about"]).assign(
        kappa=records["kappa"].map(lambda kappa: "" if math.isnan(kappa) else f"{kappa:g}"),
        code=records["code"].map(cache(label)),
        parameters=records["about"].map(parameters),
    )
    for column in ("dataset", "problem", "group", "method", "sampler", "variant"):
        table[column] = table[column].map(csv_text)
    for column in ("rank", "n_iter", "converged"):
        table[column] = table[column].astype("Int64").mask(table[column] < 0)
    return str(table.to_csv(index=False, lineterminator="\n"))
