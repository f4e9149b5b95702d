"""rcur tables: the general tables of a results folder, and the paper's."""

import json
from argparse import Namespace
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from ..analysis.aggregate import per_problem, summarise
from ..analysis.caveats import caveats
from ..analysis.runs import Runs
from ..output.escape import csv_text
from ..output.files import write_table_files
from ..output.overview_tables import overview_tables
from ..output.table import Table
from ..paper.findings import Findings
from ..records.atomic import write_whole
from ..records.code.versions import label
from ..records.current import current_records
from ..records.store import Store, reference_store
from . import parse_settings


def main(args: Namespace) -> int:
    """Rewrite records.csv and the tables from stored records alone."""
    settings = parse_settings(args.settings, "results_dir")
    write_tables(*source_and_target(settings.get("results_dir")))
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


def write_tables(store: Store, folder: Path | None = None) -> None:
    """Write records.csv, comparison.csv, tables/ and tables.tex."""
    folder = folder or store.folder
    for _ in range(3):  # a run that ends meanwhile must not find its tables replaced by older ones
        seen = store.files()
        _write_once(store, folder)
        if store.files() == seen:
            break
    print(f"\nWrote {folder / 'records.csv'} and the tables in {folder / 'tables'}")


def _write_once(store: Store, folder: Path) -> None:
    records = store.read()
    write_whole(folder / "records.csv", records_csv(records))
    current, tables = current_records(store, records), []
    if len(current):
        cells, notes = summarise(current), caveats(current)
        findings = Findings(per_problem(current), cells)
        tables = all_tables(Runs(current), cells, findings, notes)
        if findings.has_comparison:
            write_whole(folder / "comparison.csv", findings.comparison_csv(notes))
    write_table_files(folder, tables)


def all_tables(
    runs: Runs, cells: pd.DataFrame, findings: Findings, notes: list[str]
) -> list[Table]:
    """The paper's numbered tables, our other results, and then the verdicts."""
    results = [*findings.result_tables(), *overview_tables(runs, cells)]
    results.sort(key=lambda table: (not table.name.startswith("table"), table.name))
    tables = [*results, *findings.verdict_tables()]
    return [replace(table, caption=" ".join([table.caption, *notes])) for table in tables]


def records_csv(records: pd.DataFrame) -> str:
    """A row for each record, without its labels. Nothing reported is an empty cell."""

    @cache
    def parameters(about: str) -> str:
        return json.dumps(json.loads(about)["parameters"])

    table = records.drop(columns=["labels", "about"]).assign(
        kappa=records["kappa"].map(lambda kappa: "" if kappa != kappa else f"{kappa:g}"),
        code=records["code"].map(cache(label)),
        parameters=records["about"].map(parameters),
    )
    for column in ("dataset", "problem", "group", "method", "sampler", "variant"):
        table[column] = table[column].map(csv_text)
    for column in ("rank", "n_iter", "converged"):
        table[column] = table[column].astype("Int64").mask(table[column] < 0)
    return str(table.to_csv(index=False, lineterminator="\n"))
