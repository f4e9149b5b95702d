"""``rcur verify``: check fresh results against the bundled results or another folder."""

import tempfile
from argparse import Namespace

import numpy as np
import pandas as pd

from rcur.options import check_choice

from ...datasets.problem import DataNotFoundError
from ..analysis.aggregate import summarise
from ..analysis.bundled import allowed_difference
from ..analysis.rows import Row
from ..analysis.runs import Runs
from ..config.composer import Composer
from ..paper.findings import Findings
from ..paper.verdict_counts import verdict_counts
from ..planning.planner import Planner
from ..records.commands import Caller, match_command_fits, read_commands
from ..records.store import Store, reference_store
from ..reporting.folder_tables import load_folder_runs
from ..running.engines.local import LocalEngine
from ..running.trials import Trials
from ..sweep import run_jobs
from . import parse_settings


def main(args: Namespace) -> int:
    """Return 1 if fresh results differ from the reference by more than the allowed noise."""
    settings = parse_settings(args.settings, "reference", "results_dir", "data_dir", "expect")
    expect = check_choice("expect", settings.get("expect", "any"), ("any", "fits", "settings"))
    source = Store(settings["reference"]) if "reference" in settings else reference_store()
    reference = load_folder_runs(source)
    if reference is None:
        raise ValueError(f"{source.folder} holds no records")
    reference_name = "the bundled results" if source.is_reference else str(source.folder)
    if source.is_reference:
        counts = verdict_counts(Findings(reference, summarise(reference)).comparison)
        print(f"Bundled results against the paper: {counts}")

    n_failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(settings.get("results_dir", scratch))
        if "results_dir" not in settings:
            n_failures = _run_verification_sweep(store, settings.get("data_dir", "null"))
        fresh = load_folder_runs(store)
    fresh_name = settings.get("results_dir", "Fresh run")
    table = (
        pd.DataFrame()
        if fresh is None
        else compare_to_reference(fresh, reference, source.is_reference)
    )
    if fresh is None or not len(table):
        message = f"{fresh_name} shares no setting and problem with {reference_name}"
        if expect == "any":
            raise ValueError(message)
        print(f"{message}.")
        return 1

    print(table.to_string(index=False, float_format="{:.2f}".format))
    departed = int((table["verdict"] != "ok").sum())
    within = len(table) - departed
    print(f"{fresh_name} against {reference_name}: {within} within noise, {departed} depart.")
    if not source.is_reference or expect != "any":
        n_failures += _report_gaps(fresh, reference, source, expect)
    return int(departed + n_failures > 0)


def _run_verification_sweep(store: Store, data_dir: str) -> int:
    """Run ``experiment=verify`` on the available data sets. Return the number of failed fits."""
    composer = Composer()
    planner, jobs = Planner(composer, Trials()), []
    sweep = composer.sweep(["experiment=verify", f"data_dir={data_dir}"], multirun=False)
    for name in dict.fromkeys(job_settings.dataset.choice for job_settings in sweep):
        try:
            jobs += planner.jobs([job for job in sweep if job.dataset.choice == name])
        except DataNotFoundError as error:
            print(f"Not checked: {error}")
    return len(run_jobs(jobs, store, LocalEngine())) if jobs else 0


def compare_to_reference(fresh: Runs, reference: Runs, is_bundled: bool = True) -> pd.DataFrame:
    """Return each setting's fresh and reference mean error, and the allowed difference.

    The bundled results are paired by problem, since a fresh run has other seeds. Another folder is
    paired by problem and trial, and the table also counts the fits with the same clusters.
    """
    rows = []
    for config, other in _match_configurations(fresh, reference):
        if is_bundled:
            new, old = fresh.scores(config)["error_pct"].align(
                reference.scores(other)["error_pct"], "inner"
            )
            counts, noise = {"problems": len(new)}, None
        else:
            pairs = _pair_fits(fresh.fits(config), reference.fits(other))
            new, old = pairs["error_pct"], pairs["error_pct_reference"]
            same = sum(map(_is_same_partition, pairs["labels"], pairs["labels_reference"]))
            counts = {"fits": len(pairs), "identical": same}
            # The spread of the difference between two trials. A single trial has no variance.
            noise = float(np.sqrt(2 * reference.scores(other)["variance"].fillna(0).mean()))
        if not len(new):
            continue
        allowed = allowed_difference(new, old, noise)
        rows.append(
            {
                "dataset": config.dataset,
                "method": config.label,
                **counts,
                "fresh": new.mean(),
                "reference": old.mean(),
                "allowed": allowed,
                "verdict": "ok" if abs(new.mean() - old.mean()) <= allowed else "DEPARTS",
            }
        )
    return pd.DataFrame(rows)


def _match_configurations(fresh: Runs, reference: Runs) -> list[tuple[Row, Row]]:
    """Return each current fresh configuration with its counterpart in the reference."""
    by_id = {config.id: config for config in reference.configs}
    # A setting that is a path gives another id in another place.
    by_description = {config.description: config for config in reference.configs}
    matches = []
    for config in sorted(fresh.configs, key=lambda config: config.dataset):
        other = by_id.get(config.id) or by_description.get(config.description)
        if other is not None and not config.old_version:
            matches.append((config, other))
    return matches


def _pair_fits(fresh: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Join fresh and reference fits by problem and trial, and by base seed if any is shared."""
    keys = ["problem", "trial"]
    if not set(fresh["base_seed"]).isdisjoint(reference["base_seed"]):
        keys.append("base_seed")
    columns = [*keys, "error_pct", "labels", "fingerprint"]
    current = fresh.loc[~fresh["outdated"], columns].drop_duplicates(keys)
    return current.merge(
        reference[columns].drop_duplicates(keys), on=keys, suffixes=("", "_reference")
    )


def _is_same_partition(first: np.ndarray, second: np.ndarray) -> bool:
    """Return whether two labellings differ only in the names of their clusters."""
    if len(first) != len(second) or not len(first):
        return False
    return bool(np.array_equal(pd.factorize(first)[0], pd.factorize(second)[0]))


def _report_gaps(fresh: Runs, reference: Runs, source: Store, expect: str) -> int:
    """Print the reference fits that were not repeated. Return how many violate ``expect``."""
    counterparts = {other.key: config for config, other in _match_configurations(fresh, reference)}
    # Only fits that a stored command can repeat are expected, which excludes imported labels.
    commands = [one for one in read_commands(source.folder) if one.caller is not Caller.INTERACTIVE]
    missing, absent_settings, other_data, exempt = 0, [], 0, 0
    for other in reference.configs:
        fits = reference.fits(other)
        if commands:
            is_expected = np.any(
                [match_command_fits(command, fits) for command in commands], axis=0
            )
            exempt += int((~is_expected).sum())
            fits = fits[is_expected]
        repeated = 0
        if other.key in counterparts:
            pairs = _pair_fits(fresh.fits(counterparts[other.key]), fits)
            repeated = len(pairs)
            other_data += int((pairs["fingerprint"] != pairs["fingerprint_reference"]).sum())
        missing += len(fits) - repeated
        if len(fits) and not repeated:
            absent_settings.append(f"{other.label} on {other.dataset}")

    keys = ["config_id", "problem", "trial"]
    failed = len(fresh.failures[keys].merge(reference.records[keys])) if len(fresh.failures) else 0
    if failed:
        print(f"{failed:,} fits failed that had succeeded in {source.folder}.")
    if other_data:
        print(
            f"{other_data:,} fits had different data (perhaps by rounding) than in {source.folder}."
        )
    if missing:
        print(f"{missing:,} fits of {source.folder} were not repeated.")
    if absent_settings:
        print(f"Not repeated at all: {'; '.join(absent_settings)}.")
    if exempt:
        print(f"{exempt:,} fits of {source.folder} have no stored command that could repeat them.")
    return failed + {"any": 0, "fits": missing, "settings": len(absent_settings)}[expect]
