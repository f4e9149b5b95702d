"""rcur tables"""

from argparse import Namespace
from pathlib import Path

from ..records.store import Store, reference_store
from ..reporting.folder_tables import write_tables, written_note
from . import parse_settings


def main(args: Namespace) -> int:
    """Rewrite records.csv and the tables from stored records alone."""
    settings = parse_settings(args.settings, "results_dir")
    store, folder = source_and_target(settings.get("results_dir"))
    write_tables(store, folder)
    print(written_note(folder))
    return 0


def source_and_target(results_dir: str | None) -> tuple[Store, Path]:
    """Return the records to read, which are the user's or else bundled, and where to write."""
    store = Store(results_dir or "outputs")
    if store.files():
        return store, store.folder
    reference = reference_store()
    if results_dir is None and reference.is_reference:
        print(f"{store.folder} holds no records, so this uses the bundled results.")
        return reference, store.folder
    raise ValueError(f"{store.folder} holds no records; start a run with `rcur run`")
