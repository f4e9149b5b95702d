"""``rcur remove``: move a method's fits out of the results, reversibly."""

import shlex
from argparse import Namespace

from ..analysis.caveats import listed
from ..analysis.requests import Request
from ..records.configuration import Configuration, configurations
from ..records.descriptions import describe_records
from ..records.staleness import StalenessChecker
from ..records.store import Store
from ..reporting.folder_tables import write_tables
from ..tables.escape import slug
from . import parse_settings


def main(args: Namespace) -> int:
    """Move the fits of methods or configurations to removed/, and rewrite the tables."""
    # A name such as mine:lam=10 differs from a setting by a colon before the equals sign.
    names = [word for word in args.settings if "=" not in word.partition(":")[0]]
    settings = parse_settings([word for word in args.settings if word not in names], "results_dir")
    store = Store(settings.get("results_dir", "outputs"))
    if store.is_reference:
        raise ValueError(f"{store.folder} holds the bundled results, which are read-only")
    stored = _stored_configurations(store)
    known = sorted({config.method for config in stored})
    if not names or not all(name in known or name.partition(":")[0] in known for name in names):
        raise ValueError(f"name a method of {store.folder}: {', '.join(known) or 'it has none'}")
    # Every name is checked before anything moves.
    requests = [Request.of_method(name, known) for name in names]
    selections = [_selected_ids(request, stored) for request in requests]
    for request, ids in zip(requests, selections, strict=True):
        destination = Store(store.folder / "removed" / slug(request.text))
        count = store.move(request.name, destination, ids)
        print(f"Moved {count:,} fits of {request.text} to {destination.folder}.")
        command = shlex.join(["cp", "-R", f"{destination.folder}/.", str(store.folder)])
        print(f"To restore them, copy that folder's contents back: {command}")
    write_tables(store)
    return 0


def _stored_configurations(store: Store) -> list[Configuration]:
    """Return all configurations with a record or a plan, named as the tables name them."""
    checker = StalenessChecker(store, brief=True)
    configs = {plan.configuration.id: plan.configuration for plan in checker.plans}
    if len(checker.records):
        configs |= configurations(checker.records)
        configs |= configurations(describe_records(checker.records, checker.plans))
    return list(configs.values())


def _selected_ids(request: Request, stored: list[Configuration]) -> list[str] | None:
    """Return the configuration ids that match a request, on any data and with any seed.

    None means every configuration of the method.
    """
    if request.is_swept:
        raise ValueError(f"{request.text} has no fits of its own; name a setting, or the method")
    if not request.given:
        return None
    of_method = [config for config in stored if config.method == request.name]
    matching = [config for config in of_method if request.has_values_of(config)]
    # As in a table, the parameters that the name does not give are at their defaults.
    for unconstrained in ({"seed"}, {"seed", "features"}):
        allowed = {*request.given, *unconstrained}
        if ids := [config.id for config in matching if set(config.method_changes) <= allowed]:
            return ids
    names = listed((config.name for config in matching or of_method), most=12)
    raise ValueError(f"{request.text} has not run with these settings; the folder has {names}")
