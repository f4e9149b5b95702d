"""Writes records.csv and the tables of a results folder: the general ones, and the paper's."""

import json
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from ..analysis.aggregate import summarise
from ..analysis.recipes import name_recipes, with_recipe_variants
from ..analysis.rows import read_rows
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
    """Return the runs that a folder's tables show, or None if the folder has no records."""
    shown, failures = shown_records(store, just_run)
    return Runs(shown.assign(reference=store.is_reference), failures) if len(shown) else None


def write_tables(
    store: Store,
    folder: Path | None = None,
    just_run: Collection[str] = (),
    further: Sequence[Table] = (),
) -> Runs | None:
    """Write records.csv, comparison.csv, tables/ and tables.tex, and return the runs they show.

    The ``further`` tables are placed before the folder's own tables.
    """
    # Repeat if a concurrent run added records meanwhile, or the tables would be left stale.
    for _ in range(3):
        files_before = store.files()
        runs = _write_once(store, folder or store.folder, just_run, further)
        if store.files() == files_before:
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
    """Return the paper's numbered tables, then the other results, then the verdicts."""
    if findings is None:
        return list(overview_tables(runs, cells, for_page))
    results = [*findings.result_tables(), *overview_tables(runs, cells, for_page)]
    results.sort(key=lambda table: (not table.name.startswith("table"), table.name))
    return [*results, *findings.verdict_tables()]


def records_csv(records: pd.DataFrame) -> str:
    """Return the records as CSV, without their labels. An unreported value is an empty cell."""
    records = with_recipe_variants(records, name_recipes(read_rows(records), own_ids=()))
    # Parse each distinct configuration once, and not once for each record.
    config_numbers = records.groupby(["config_id", "about"], sort=False).ngroup()
    rows = records[~config_numbers.duplicated()].to_dict("records")
    configs = [Configuration.from_columns(row) for row in rows]
    parameters = [json.dumps(config.parameters or {}) for config in configs]

    table = records.drop(columns=["labels", "about", "history", "histories", "cut"]).assign(
        kappa=records["kappa"].map(lambda kappa: "" if math.isnan(kappa) else f"{kappa:g}"),
        code=records["code"].map(cache(label)),
        parameters=map_distinct(config_numbers, parameters.__getitem__),
    )
    for column in ("dataset", "problem", "group", "method", "sampler", "variant"):
        table[column] = table[column].map(csv_text)
    for column in ("rank", "n_iter", "converged"):
        table[column] = table[column].astype("Int64").mask(table[column] < 0)
    for key in _find_varying_settings(configs):
        cells = [_format_setting(config, key) for config in configs]
        name = f"method.{key}" if key in table else key  # as in Results.frame
        table[name] = map_distinct(config_numbers, cells.__getitem__)
    return str(table.to_csv(index=False, lineterminator="\n"))


def _find_varying_settings(configs: list[Configuration]) -> list[str]:
    """Return the settings that vary within a method and do not have a column yet."""
    by_method = defaultdict(list)
    for config in configs:
        by_method[config.method].append(config)
    varying = set()
    for group in by_method.values():
        for key in {key for config in group for key in config.settings}:
            # A data setting that another data set lacks does not count as varying.
            applicable = [
                config for config in group if key in config.settings or not key.startswith(DATA)
            ]
            if len({_format_setting(config, key) for config in applicable}) > 1:
                varying.add(key)
    return sorted(varying - set(OWN_COLUMNS))


def _format_setting(config: Configuration, key: str) -> str:
    value = config.settings.get(key, "")
    return csv_text(value) if isinstance(value, str) else value_text(value)
