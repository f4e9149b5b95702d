"""For maintainers: make runs the committed reference. `make reference` calls this."""

import argparse

import pandas as pd

from ..output.escape import slug
from ..records.atomic import write_whole
from ..records.current import current_records
from ..records.file_format import encode
from ..records.store import Store
from ..results import not_replaced
from .reference_files import write_manual_files


def publish(source: Store, reference: Store, keeps_others: bool = False) -> None:
    """Replace the reference's records, one file for each data set and without labels.

    With ``keeps_others``, those that the source did not run again stay.
    """
    records = current_records(source)
    if not len(records):
        raise ValueError(f"{source.folder} holds no records")
    if reference.files() and not reference.is_reference:
        raise ValueError(f"{reference.folder} holds a run of its own, which this would delete")
    if keeps_others:
        records = pd.concat([not_replaced(reference.read(), records), records], ignore_index=True)
    files = {
        reference.folder / "records" / f"{slug(str(dataset))}.h5": encode(
            of_dataset.drop(columns="labels")
        )
        for dataset, of_dataset in records.groupby("dataset")
    }
    write_whole(reference.folder / ".reference", "This file stops runs from writing here.\n")
    for path, content in files.items():
        write_whole(path, content)
    for path in set(reference.files()) - files.keys():
        path.unlink()


def main() -> None:
    """Store the records, and write the tables and figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("reference")
    parser.add_argument("--update", action="store_true", help="keep what was not run again")
    args = parser.parse_args()
    publish(Store(args.source), Store(args.reference), args.update)
    write_manual_files(Store(args.reference))


if __name__ == "__main__":
    main()
