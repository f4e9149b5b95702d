"""rcur verify"""

import tempfile
from argparse import Namespace

import pandas as pd

from ...datasets.problem import DataNotFoundError
from ..analysis.aggregate import summarise
from ..analysis.bundled import allowed_difference
from ..analysis.runs import Runs
from ..config.composer import Composer
from ..paper.verdicts import compare_with_paper, verdict_counts
from ..planning.planner import Planner
from ..records.store import Store, reference_store
from ..reporting.folder_tables import folder_runs
from ..running.engines.local import LocalEngine
from ..running.trials import Trials
from ..sweep import run_jobs
from . import parse_settings


def main(args: Namespace) -> int:
    """Exit with 1 if a fresh run departs from the bundled results beyond its noise."""
    settings = parse_settings(args.settings, "reference", "results_dir", "data_dir")
    folder = settings.get("reference") or reference_store().folder
    reference = folder_runs(Store(folder))
    if reference is None:
        raise ValueError(f"{folder} holds no records")
    print(
        "Bundled results against the paper: "
        + verdict_counts(compare_with_paper(summarise(reference)))
    )
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(settings.get("results_dir", scratch))
        if "results_dir" not in settings:
            failures = _fresh_run(store, settings.get("data_dir", "null"))
        fresh = folder_runs(store)
    if fresh is None or not len(table := departures(fresh, reference)):
        raise ValueError(f"{store.folder} shares no setting and problem with the bundled results")
    print(table.to_string(index=False, float_format="{:.2f}".format))
    departed = int((table["verdict"] != "ok").sum())
    print(
        "Fresh run against the bundled results: "
        f"{len(table) - departed} within noise, {departed} depart."
    )
    return int(departed + failures > 0)


def _fresh_run(store: Store, data_dir: str) -> int:
    composer = Composer()
    planner, jobs = Planner(composer, Trials()), []
    sweep = composer.sweep(["experiment=verify", f"data_dir={data_dir}"], multirun=False)
    for name in dict.fromkeys(asked.dataset.choice for asked in sweep):
        try:
            jobs += planner.jobs([asked for asked in sweep if asked.dataset.choice == name])
        except DataNotFoundError as error:
            print(f"Not checked: {error}")
    return len(run_jobs(jobs, store, LocalEngine())) if jobs else 0


def departures(fresh: Runs, reference: Runs) -> pd.DataFrame:
    """Return each setting's fresh and bundled mean error, and the allowed difference."""
    ours = {config.description: config for config in reference.configs}
    rows = []
    for config in sorted(fresh.configs, key=lambda config: config.dataset):
        other = ours.get(config.description)
        if other is None or config.old_version:
            continue
        new, old = fresh.scores(config)["error_pct"].align(
            reference.scores(other)["error_pct"], "inner"
        )
        if not len(new):
            continue
        allowed = allowed_difference(new, old)
        rows.append(
            {
                "dataset": config.dataset,
                "method": config.label,
                "problems": len(new),
                "fresh": new.mean(),
                "reference": old.mean(),
                "allowed": allowed,
                "verdict": "ok" if abs(new.mean() - old.mean()) <= allowed else "DEPARTS",
            }
        )
    return pd.DataFrame(rows)
