"""The records that tables show. Where none counts, those are the newest, marked as outdated."""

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
    if store.is_reference:  # the bundled results are made of records that count
        return store.read().assign(outdated=False, unchecked=False, old_version=""), _failures([])
    return select_shown_records(store, StalenessChecker(store), just_run)


def select_shown_records(
    store: Store, checker: StalenessChecker, just_run: Collection[str] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the records that tables show, and the fits that failed with the present inputs.

    ``outdated`` marks the records that do not count, and ``unchecked`` those whose inputs are
    known only from the latest run, unless that is of a method in ``just_run``. ``old_version``
    names the code of a configuration of which no record counts.
    """
    records = checker.records.assign(outdated=checker.changes_of_records().astype(bool))
    fit, merits = ["config_id", "problem", "trial"], ["graphs", "histories", "finished"]
    ranked = records[fit + merits].assign(counts=~records["outdated"])
    best = ranked.sort_values(["counts", *merits]).drop_duplicates(fit, keep="last").index
    del ranked
    shown = records if len(best) == len(records) else records.loc[best.sort_values()]
    plans = {plan.configuration.id: plan for plan in checker.plans}
    if shown["outdated"].any():
        shown = shown[~shown["outdated"] | _stands_in(shown, plans)]
    versions = _versions(shown)
    is_old = shown.groupby("config_id")["outdated"].transform("all").astype(bool)
    shown = shown.assign(
        unchecked=checker.unchecked(shown) & ~shown["method"].isin(just_run),
        old_version=versions.where(is_old, ""),
    )
    notes = store.failure_notes()
    done = set(record_keys(shown[~shown["outdated"]])) if notes else set()
    failed = []
    for note in notes:
        key, plan = tuple(note[column] for column in KEY), plans.get(note["config_id"])
        if plan and key not in done:
            config, code = plan.configuration, json.dumps(note.get("code", plan.code))
            if not checker.changes(config.id, config.identity.text, code, *key[1:3]):
                texts = [config.columns[column] for column in ("config", "about")]
                why = note["message"], note.get("kind", "failed")
                failed.append([*key, plan.method, note.get("group"), *why, *texts])
    return describe_records(shown, checker.plans), _failures(failed)


def _failures(rows: list[list[Any]]) -> pd.DataFrame:
    columns = [*KEY, "method", "group", "message", "kind", "config", "about"]
    return pd.DataFrame(rows, columns=columns).drop_duplicates(KEY)


def _versions(records: pd.DataFrame) -> pd.Series:
    """Return a name for the code of each record. That of the records which count comes last."""
    codes = records[["outdated", "finished", "code"]]
    codes = codes.sort_values(["outdated", "finished"], ascending=[False, True])["code"].unique()
    return map_distinct(records["code"], version_labels(codes).get)


def _stands_in(records: pd.DataFrame, plans: dict[str, Plan]) -> pd.Series:
    """Return a mask of the outdated records that are shown, since nothing newer has their place.

    A place is a configuration, or one of a user's own data sets within it.
    """
    is_own_set = records["config_id"].isin(
        [c.id for c in configurations(records).values() if c.data.separate_sets]
    )
    places = [records["config_id"], records["problem"].where(is_own_set, "")]
    versions = _versions(records)
    by_time = versions.loc[records.sort_values(["graphs", "histories", "finished"]).index]
    is_newest = versions == by_time.groupby(places).transform("last").loc[records.index]
    kept = [config_id for config_id, plan in plans.items() if plan.keeps_stale]
    is_empty = records["outdated"].groupby(places).transform("all")
    return (is_empty & is_newest) | records["config_id"].isin(kept)
