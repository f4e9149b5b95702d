"""``rcur tables``: write the tables from stored records."""

from argparse import Namespace
from pathlib import Path

from ..paper.tables import numbered_tables
from ..paper.verdicts import published
from ..records.store import Store, reference_store
from ..reporting.folder_tables import describe_written_files, write_tables
from ..reporting.paper import load_findings
from . import parse_settings


def main(args: Namespace) -> int:
    """Rewrite records.csv and the tables from stored records alone."""
    settings = parse_settings(args.settings, "results_dir")
    store, folder = choose_source_and_target(settings.get("results_dir"))
    runs = write_tables(store, folder)
    datasets = {config.dataset for config in runs.configs} if runs else set()
    if "simulated" in datasets and datasets.isdisjoint(published()["dataset"]):
        # A first run without the data falls back on simulated scenes.
        tables = numbered_tables(load_findings(None).cells)
        write_tables(store, folder, further=list(tables.values()))
        print(
            f"{store.folder} has no fit on Hopkins155 or Yale B, so the paper's nine tables come "
            "from the bundled results. `make reproduce-hopkins` runs the real data."
        )
    print(describe_written_files(folder))
    return 0


def choose_source_and_target(results_dir: str | None) -> tuple[Store, Path]:
    """Return the store to read and the folder to write to.

    The bundled results are read if no ``results_dir`` is given and outputs/ has no records.
    """
    store = Store(results_dir or "outputs")
    if store.files():
        return store, store.folder
    reference = reference_store()
    if results_dir is None and reference.is_reference:
        print(f"{store.folder} holds no records, so this uses the bundled results.")
        return reference, store.folder
    raise ValueError(f"{store.folder} holds no records; start a run with `rcur run`")
