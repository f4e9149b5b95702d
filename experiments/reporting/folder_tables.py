"""Writes records.csv and the tables of a results folder: the general ones, and the paper's."""

import json
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from ..analysis.aggregate import summarise
from ..analysis.runs import Runs
from ..inputs.versions import label
from ..output.files import write_if_changed, write_table_files
from ..paper.findings import Findings, findings_of
from ..records.configuration import Configuration, value_text
from ..records.file_format import OWN_COLUMNS, map_distinct
from ..records.identity import DATA
from ..records.shown import shown_records
from ..records.store import Store
from ..tables.escape import csv_text
from ..tables.overviews import overview_tables
from ..tables.table import Table


def load_folder_runs(store: Store, just_run: Collection[str] = ()) -> Runs | None:
    """Return the runs that a folder's tables show, or None if it has no record."""
    shown, failures = shown_records(store, just_run)
    return Runs(shown.assign(reference=store.is_reference), failures) if len(shown) else None


def write_tables(
    store: Store,
    folder: Path | None = None,
    just_run: Collection[str] = (),
    further: Sequence[Table] = (),
) -> Runs | None:
    """Write records.csv, comparison.csv, tables/ and tables.tex, and return the runs they show.

    The ``further`` tables come first among those of the folder.
    """
    for _ in range(3):  # a run that ends meanwhile must not find its tables replaced by older ones
        seen = store.files()
        runs = _write_once(store, folder or store.folder, just_run, further)
        if store.files() == seen:
            break
    return runs


def describe_written_files(folder: Path) -> str:
    """Return a sentence that says where the records and the tables were written."""
    return f"\nWrote {folder / 'records.csv'} and the tables in {folder / 'tables'}"


def _write_once(
    store: Store, folder: Path, just_run: Collection[str], further: Sequence[Table]
) -> Runs | None:
    write_if_changed(folder / "records.csv", records_csv(store.read()))
    runs, tables, findings = load_folder_runs(store, just_run), [], None
    if runs is not None:
        cells = summarise(runs)
        findings = findings_of(runs, cells)
        tables = all_tables(runs, cells, findings)
    if findings and findings.has_comparison:
        write_if_changed(folder / "comparison.csv", findings.comparison_csv())
    else:
        (folder / "comparison.csv").unlink(missing_ok=True)
    write_table_files(folder, [*further, *tables])
    return runs


def all_tables(
    runs: Runs, cells: pd.DataFrame, findings: Findings | None, for_page: bool = False
) -> list[Table]:
    """Return the paper's numbered tables, our other results, and then the verdicts."""
    if findings is None:
        return list(overview_tables(runs, cells, for_page))
    results = [*findings.result_tables(), *overview_tables(runs, cells, for_page)]
    results.sort(key=lambda table: (not table.name.startswith("table"), table.name))
    return [*results, *findings.verdict_tables()]


def records_csv(records: pd.DataFrame) -> str:
    """Return a row for each record, without its labels. Nothing reported is an empty cell."""
    kinds = records.groupby(["config_id", "about"], sort=False).ngroup()
    rows = records[~kinds.duplicated()].to_dict("records")
    configs = [Configuration.from_columns(row) for row in rows]
    parameters = [json.dumps(config.parameters or {}) for config in configs]

    table = records.drop(columns=["labels", "about", "history", "histories", "cut"]).assign(
        kappa=records["kappa"].map(lambda kappa: "" if math.isnan(kappa) else f"{kappa:g}"),
        code=records["code"].map(cache(label)),
        parameters=map_distinct(kinds, parameters.__getitem__),
    )
    for column in ("dataset", "problem", "group", "method", "sampler", "variant"):
        table[column] = table[column].map(csv_text)
    for column in ("rank", "n_iter", "converged"):
        table[column] = table[column].astype("Int64").mask(table[column] < 0)
    for key in _varying_settings(configs):
        cells = [_setting_cell(config, key) for config in configs]
        name = f"method.{key}" if key in table else key  # as in Results.frame
        table[name] = map_distinct(kinds, cells.__getitem__)
    return str(table.to_csv(index=False, lineterminator="\n"))


def _varying_settings(configs: list[Configuration]) -> list[str]:
    """Return the settings that have several values for one method, and no column yet."""
    by_method = defaultdict(list)
    for config in configs:
        by_method[config.method].append(config)
    varying = set()
    for group in by_method.values():
        for key in {key for config in group for key in config.settings}:
            # Each data set has settings of its own, and their absence elsewhere is no variation.
            having = [one for one in group if key in one.settings or not key.startswith(DATA)]
            if len({_setting_cell(config, key) for config in having}) > 1:
                varying.add(key)
    return sorted(varying - set(OWN_COLUMNS))


def _setting_cell(config: Configuration, key: str) -> str:
    value = config.settings.get(key, "")
    return csv_text(value) if isinstance(value, str) else value_text(value)
