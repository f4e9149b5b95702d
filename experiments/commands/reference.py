"""For maintainers: make runs the committed reference. `make reference` calls this."""

import argparse

import pandas as pd

from ..output.escape import slug
from ..records.atomic import write_whole
from ..records.configuration import Configuration, configurations
from ..records.current import current_records
from ..records.file_format import encode
from ..records.store import Store
from .reference_files import write_manual_files


def publish(
    source: Store, reference: Store, keeps_others: bool = False, may_delete: bool = False
) -> None:
    """Replace the reference's records, one file for each data set and without labels.

    With ``keeps_others``, those that the source did not run again stay. Without it, they
    are deleted, and only if ``may_delete`` says so.
    """
    records = current_records(source)
    records = records[~records["outdated"]]
    if not len(records):
        raise ValueError(f"{source.folder} holds no records")
    if reference.files() and not reference.is_reference:
        raise ValueError(f"{reference.folder} holds a run of its own, which this would delete")
    if keeps_others:
        kept = _not_replaced(current_records(reference), records)
        records = pd.concat([kept, records], ignore_index=True)
    elif not may_delete and (lost := _absent(current_records(reference), records)):
        raise ValueError(
            f"{source.folder} lacks {lost:,} configurations of the reference; give --update to "
            "keep them, or --delete to lose them"
        )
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


def _absent(reference: pd.DataFrame, fresh: pd.DataFrame) -> int:
    return int(_not_replaced(reference, fresh)["config_id"].nunique())


def _not_replaced(reference: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """The reference, less the problems that ran again, and the configurations that changed."""

    def names(config: Configuration) -> tuple[str, ...]:
        return config.name, config.dataset, config.condition

    taken = {names(config): config.id for config in configurations(fresh).values()}
    ours = configurations(reference).values()
    dropped = reference["config_id"].isin([c.id for c in ours if taken.get(names(c), c.id) != c.id])
    for config_id in set(taken.values()) & {config.id for config in ours}:
        problems = fresh.loc[fresh["config_id"] == config_id, "problem"]
        dropped |= (reference["config_id"] == config_id) & reference["problem"].isin(problems)
    return reference[~dropped]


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
