"""For maintainers: make runs the bundled results. `make reference` calls this."""

import argparse
import json
from functools import cache

import pandas as pd

from maintenance.bundled_files import write_manual_files
from rcur.experiments.analysis.bundled import find_superseded
from rcur.experiments.records.atomic import write_atomically
from rcur.experiments.records.file_format import encode
from rcur.experiments.records.shown import shown_records
from rcur.experiments.records.store import Store
from rcur.experiments.tables.escape import slug


def publish(
    source: Store, reference: Store, keeps_others: bool = False, may_delete: bool = False
) -> None:
    """Replace the bundled records, one file for each data set and without labels.

    With ``keeps_others``, those that the source did not run again stay. Without it, they
    are deleted, and only if ``may_delete`` says so.
    """
    records = shown_records(source)[0]
    records = records[~records["outdated"]]
    if not len(records):
        raise ValueError(f"{source.folder} holds no records of the present code")
    if "place_in_grid" in records:
        places = records["place_in_grid"]
        records = records.assign(about=list(map(_with_place, records["about"], places)))
    if reference.files() and not reference.is_reference:
        raise ValueError(f"{reference.folder} holds a run of its own, which this would delete")
    kept = shown_records(reference)[0]
    kept = kept.drop(find_superseded(kept, records, all_trials=True))
    if keeps_others:
        records = pd.concat([kept, records], ignore_index=True)
    elif len(kept) and not may_delete:
        raise ValueError(
            f"{source.folder} lacks {kept['config_id'].nunique():,} configurations of the bundled "
            "results; give --update to keep them, or --delete to lose them"
        )
    files = {
        reference.folder / "records" / f"{slug(str(dataset))}.h5": encode(
            of_dataset.drop(columns="labels")
        )
        for dataset, of_dataset in records.groupby("dataset")
    }
    write_atomically(reference.folder / ".reference", "This file stops runs from writing here.\n")
    for path, content in files.items():
        write_atomically(path, content)
    for path in set(reference.files()) - files.keys():
        path.unlink()


@cache
def _with_place(about: str, place: int | None) -> str:
    """Add the position in the grid to a record's JSON, since the bundled results keep no plans."""
    return about if place is None else json.dumps(json.loads(about) | {"place_in_grid": place})


def main() -> None:
    """Store the records, and write the tables and figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("reference")
    parser.add_argument("--update", action="store_true", help="keep what was not run again")
    parser.add_argument("--delete", action="store_true", help="delete what was not run again")
    args = parser.parse_args()
    try:
        publish(Store(args.source), Store(args.reference), args.update, args.delete)
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")
    write_manual_files(Store(args.reference))


if __name__ == "__main__":
    main()
