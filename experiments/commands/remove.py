"""rcur remove"""

import shlex
from argparse import Namespace

from ..records.store import Store
from ..reporting.folder_tables import write_tables
from ..tables.escape import slug
from . import parse_settings


def main(args: Namespace) -> int:
    """Move the fits of the named methods aside, and write the tables without them."""
    settings = parse_settings([word for word in args.settings if "=" in word], "results_dir")
    store = Store(settings.get("results_dir", "outputs"))
    if store.is_reference:
        raise ValueError(f"{store.folder} holds the bundled results, which stay as they are")
    known = sorted({*store.read()["method"], *(plan.method for plan in store.read_plans())})
    names = [word for word in args.settings if "=" not in word]
    if not names or not set(names) <= set(known):
        raise ValueError(f"name a method of {store.folder}: {', '.join(known) or 'it has none'}")
    for name in names:
        aside = Store(store.folder / "removed" / slug(name))
        print(f"Moved {store.move(name, aside):,} fits of {name} to {aside.folder}.")
        command = shlex.join(["cp", "-R", f"{aside.folder}/.", str(store.folder)])
        print(f"To restore them, copy that folder's contents back: {command}")
    write_tables(store)
    return 0
