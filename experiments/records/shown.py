"""Select the records that tables show.

Tables show the up-to-date records. Where there are none, tables show the newest stale records,
marked as outdated.
"""

import json
from collections.abc import Collection
from typing import Any

import pandas as pd

from ..inputs.versions import version_labels
from .configuration import configurations
from .descriptions import describe_records
from .file_format import KEY, map_distinct
from .plan import Plan
from .staleness import StalenessChecker
from .store import Store, record_keys


def shown_records(
    store: Store, just_run: Collection[str] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the records that a folder's tables show, and the fits that failed."""
    if store.is_reference:  # the bundled results contain no stale records
        return store.read().assign(
            outdated=False, unchecked=False, old_version=""
        ), _build_failure_frame([])
    return select_shown_records(store, StalenessChecker(store), just_run)


def select_shown_records(
    store: Store, checker: StalenessChecker, just_run: Collection[str] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the records that tables show, and the fits that failed with the current inputs.

    Three columns are added. ``outdated`` marks stale records. ``unchecked`` marks records whose
    inputs cannot be verified on disk and are known only from the latest run, except for the methods
    in ``just_run``. ``old_version`` names the code version of a configuration whose records are all
    stale.
    """
    records = checker.records.assign(outdated=checker.changes_of_records().astype(bool))
    # Keep one record per fit. Prefer an up-to-date record, then one with graph measures, then one
    # with a history, and then the newest.
    fit_columns, preferences = (
        ["config_id", "problem", "trial"],
        ["graphs", "histories", "finished"],
    )
    ranked = records[fit_columns + preferences].assign(counts=~records["outdated"])
    best = (
        ranked.sort_values(["counts", *preferences]).drop_duplicates(fit_columns, keep="last").index
    )
    del ranked
    shown = records if len(best) == len(records) else records.loc[best.sort_values()]
    plans = {plan.configuration.id: plan for plan in checker.plans}
    if shown["outdated"].any():
        shown = shown[~shown["outdated"] | _find_unreplaced(shown, plans)]
    versions = _label_versions(shown)
    is_all_stale = shown.groupby("config_id")["outdated"].transform("all").astype(bool)
    shown = shown.assign(
        unchecked=checker.unchecked(shown) & ~shown["method"].isin(just_run),
        old_version=versions.where(is_all_stale, ""),
    )
    failures = _find_current_failures(store, checker, shown, plans)
    return describe_records(shown, checker.plans), failures


def _find_current_failures(
    store: Store, checker: StalenessChecker, shown: pd.DataFrame, plans: dict[str, Plan]
) -> pd.DataFrame:
    """Return the fits that failed with the current inputs and have no up-to-date record."""
    notes = store.failure_notes()
    succeeded = set(record_keys(shown[~shown["outdated"]])) if notes else set()
    failed = []
    for note in notes:
        key = tuple(note[column] for column in KEY)
        plan = plans.get(note["config_id"])
        if not plan or key in succeeded:
            continue
        config = plan.configuration
        code = json.dumps(note.get("code", plan.code))
        _, problem, fingerprint, _ = key
        if not checker.changes(config.id, config.identity.text, code, problem, fingerprint):
            texts = [config.columns[column] for column in ("config", "about")]
            cause = note["message"], note.get("kind", "failed")
            failed.append([*key, plan.method, note.get("group"), *cause, *texts])
    return _build_failure_frame(failed)


def _build_failure_frame(rows: list[list[Any]]) -> pd.DataFrame:
    columns = [*KEY, "method", "group", "message", "kind", "config", "about"]
    return pd.DataFrame(rows, columns=columns).drop_duplicates(KEY)


def _label_versions(records: pd.DataFrame) -> pd.Series:
    """Return a label for each record's code version. Up-to-date versions are labelled last."""
    codes = records[["outdated", "finished", "code"]]
    codes = codes.sort_values(["outdated", "finished"], ascending=[False, True])["code"].unique()
    return map_distinct(records["code"], version_labels(codes).get)


def _find_unreplaced(records: pd.DataFrame, plans: dict[str, Plan]) -> pd.Series:
    """Return a mask that selects the stale records with no up-to-date replacement.

    Records are grouped by configuration and, for a user's own data, by data set. In a group that is
    entirely stale, the newest code version is selected. All records of a configuration that was run
    with ``stale=keep`` are selected too.
    """
    is_own_set = records["config_id"].isin(
        [c.id for c in configurations(records).values() if c.data.separate_sets]
    )
    groups = [records["config_id"], records["problem"].where(is_own_set, "")]
    versions = _label_versions(records)
    by_time = versions.loc[records.sort_values(["graphs", "histories", "finished"]).index]
    is_newest = versions == by_time.groupby(groups).transform("last").loc[records.index]
    kept = [config_id for config_id, plan in plans.items() if plan.keeps_stale]
    is_all_stale = records["outdated"].groupby(groups).transform("all")
    return (is_all_stale & is_newest) | records["config_id"].isin(kept)
