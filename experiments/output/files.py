"""Writes records.csv and the tables of a results folder."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...datasets.atomic import write_whole
from ..analysis.aggregate import per_problem, summarise
from ..analysis.caveats import caveats
from ..analysis.claims import check_claims
from ..analysis.compare import CELL, STATISTICS, compare_causes, compare_replica, compare_with_paper
from ..analysis.current import current_records
from ..code.versions import label
from ..store import Store
from .escape import csv_text
from .paper_tables import result_tables
from .table import MARK, Table
from .verdict_tables import cause_tables, claims_table, comparison_tables, replica_tables

_DOCUMENT = r"""\documentclass{article}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs}
\renewcommand{\thetable}{R\arabic{table}}
\begin{document}
%s
\end{document}
"""


class Analysis(NamedTuple):
    """All that the tables, figures and report are made of."""

    records: pd.DataFrame
    problems: pd.DataFrame
    cells: pd.DataFrame
    comparison: pd.DataFrame
    claims: pd.DataFrame
    caveats: list[str]

    def tables(self) -> list[Table]:
        """The paper's tables in its order, then the others."""
        results = sorted(result_tables(self.cells), key=lambda t: (t.name[:5] != "table", t.name))
        tables = [
            *results,
            *claims_table(self.claims),
            *comparison_tables(self.comparison),
            *replica_tables(compare_replica(self.cells)),
            *cause_tables(compare_causes(self.cells)),
        ]
        return [replace(t, caption=" ".join([t.caption, *self.caveats])) for t in tables]


def analyse(records: pd.DataFrame) -> Analysis:
    """Aggregate current records."""
    problems, cells = per_problem(records), summarise(records)
    comparison, claims = compare_with_paper(cells), check_claims(problems)
    return Analysis(records, problems, cells, comparison, claims, caveats(records))


def source_and_target(results_dir: str | None) -> tuple[Store, Path]:
    """The records to read and the folder to write. With no run of one's own: the reference."""
    store = Store(results_dir or "outputs")
    if store.files():
        return store, store.folder
    reference = Store("results")
    if results_dir is None and reference.is_reference:
        print(f"{store.folder} holds no records, so this uses the reference in {reference.folder}.")
        return reference, store.folder
    raise ValueError(f"{store.folder} holds no records; start a run with `rcur run`")


def write_tables(store: Store, folder: Path | None = None) -> None:
    """Write records.csv, comparison.csv, tables/ and tables.tex, a document that holds them."""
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
    current = current_records(store, records)
    files = {}
    if len(current):
        analysis = analyse(current)
        tables = analysis.tables()
        for table in tables:
            files[folder / "tables" / f"{table.name}.tex"] = table.latex()
            files[folder / "tables" / f"{table.name}.md"] = table.markdown()
        inputs = (
            rf"\input{{tables/{table.name}.tex}}" + r"\clearpage" * (k % 8 == 7)
            for k, table in enumerate(tables)
        )
        files[folder / "tables.tex"] = _DOCUMENT % "\n".join(inputs)
        if analysis.comparison["mean"].notna().any():
            files[folder / "comparison.csv"] = _comparison_csv(
                analysis.comparison, analysis.caveats
            )
    for path, content in files.items():
        write_whole(path, content)
    for path in [*folder.glob("tables/*.tex"), *folder.glob("tables/*.md")]:
        with suppress(FileNotFoundError):
            if path not in files and MARK.encode() in path.read_bytes()[:80]:
                path.unlink()  # ours, and no longer backed by the records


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


def _comparison_csv(comparison: pd.DataFrame, notes: list[str]) -> str:
    both = [prefix + name for name in STATISTICS for prefix in ("", "paper_")]
    columns = [
        "table",
        *CELL,
        "verdict",
        "difference",
        "interval",
        "margin",
        *both,
        "problems",
        "total",
        "weak",
    ]
    table = comparison[columns].round(4)
    if notes:
        table["caveats"] = csv_text(" ".join(notes))
    return str(table.to_csv(index=False, lineterminator="\n"))
