"""``rcur status``: show which fits are done, failed or missing."""

from argparse import Namespace
from collections import defaultdict
from itertools import product

import pandas as pd

from ..inputs.versions import differences, format_input_names, parse_inputs, version_labels
from ..records.configuration import Configuration, configurations
from ..records.plan import Plan
from ..records.shown import select_shown_records, shown_records
from ..records.staleness import StalenessChecker
from ..records.store import Store
from . import parse_settings

_FIT_KEYS = ["config_id", "problem", "trial"]


def main(args: Namespace) -> int:
    """Count each configuration's done, failed and missing fits, over all the folder's plans."""
    store = Store(parse_settings(args.settings, "results_dir").get("results_dir", "outputs"))
    checker = StalenessChecker(store, brief=True)
    records, plans = checker.records, checker.plans
    if not len(records) and not plans:
        raise ValueError(f"{store.folder} holds no run; start one with `rcur run`")
    if store.is_reference:
        shown, failures = shown_records(store)
    else:
        shown, failures = select_shown_records(store, checker)
    used = shown.loc[~shown["outdated"], _FIT_KEYS]
    del shown  # free the memory
    configs = configurations(records) | {p.configuration.id: p.configuration for p in plans}
    planned = _fits_by_config(records)
    for plan in plans:
        planned[plan.configuration.id].update(product(plan.problems, range(plan.trials)))
    done, failed = _fits_by_config(used), _fits_by_config(failures)
    rows = []
    for config_id, fits in planned.items():
        counts = len(done[config_id]), len(failed[config_id])
        config = configs[config_id]
        rows.append((config.dataset, config.label, *counts, len(fits) - sum(counts)))
    messages = sorted(
        f"FAILED {f.problem}, {configs[f.config_id].label}, trial {f.trial}: {f.message}"
        for f in failures.itertuples()
    )
    table = pd.DataFrame(sorted(rows), columns=["dataset", "method", "done", "failed", "missing"])
    print(table.to_string(index=False))
    print("In all: " + ", ".join(f"{table[k].sum():,} {k}" for k in table.columns[2:]) + ".")
    _print_versions(records, used, plans)
    for message in messages[:20]:
        print(message)
    for config_id, fits in planned.items():
        if lacking := sorted(fits - done[config_id] - failed[config_id]):
            examples = "; ".join(f"{problem}, trial {trial}" for problem, trial in lacking[:3])
            more = "; ..." if lacking[3:] else ""
            print(f"Not finished for {configs[config_id].label}: {examples}{more}")
    for path in sorted(store.folder.glob("damaged/*")):
        print(f"Damaged, and set aside: {path}")
    return 0


def _fits_by_config(frame: pd.DataFrame) -> defaultdict[str, set[tuple[str, int]]]:
    """Return the (problem, trial) pairs in a frame, by configuration id."""
    fits: defaultdict[str, set[tuple[str, int]]] = defaultdict(set)
    for (config_id, problem), trials in frame.groupby(_FIT_KEYS[:2])["trial"]:
        fits[config_id].update((problem, trial) for trial in trials.tolist())
    return fits


def _print_versions(records: pd.DataFrame, used: pd.DataFrame, plans: list[Plan]) -> None:
    """Print the versions of each configuration's code, if there are several."""
    last = {plan.configuration.id: plan.code for plan in plans}
    rows = []
    for config_id, of_config in records.groupby("config_id"):
        of_config = of_config.sort_values("finished")
        latest = last.get(config_id) or parse_inputs(of_config["code"].iloc[-1])
        changes = {
            code: format_input_names(differences(parse_inputs(code), latest))
            for code in set(of_config["code"])
        }
        if any(changes.values()):
            versions = of_config["code"].map(version_labels(of_config["code"]))
            for version, fits in of_config.groupby(versions, sort=False):
                first = fits.iloc[0]
                rows.append(
                    {
                        "dataset": first["dataset"],
                        "method": Configuration.from_columns(first).label,
                        "version": version,
                        "fits": len(fits),
                        "in tables": fits.index.isin(used.index).sum(),
                        "mean error": f"{fits['error_pct'].mean():.2f}",
                        "differs from the last run in": changes[first["code"]] or "nothing",
                    }
                )
    if rows:
        print(f"\nVersions of the code:\n{pd.DataFrame(rows).to_string(index=False)}")
