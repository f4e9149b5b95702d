"""A user's records beside the bundled results, which are the project's own."""

import logging

import numpy as np
import pandas as pd

from ..inputs.input import Input, Kind
from ..inputs.versions import parse_inputs
from ..records.configuration import configurations
from ..records.file_format import KEY
from .rows import Row, read_rows

# A fresh mean may differ from the bundled one by this many standard errors of the paired
# difference, plus this many points for single labels that rounding flips.
_ERRORS, _SLACK = 4.0, 0.25
_FEWEST_PAIRS = 5
_log = logging.getLogger(__name__)


def allowed_difference(fresh: pd.Series, reference: pd.Series, noise: float | None = None) -> float:
    """Return how far apart the means of paired errors may be if one method made both.

    A handful of pairs says little about the spread of their differences. ``noise`` then stands in
    for that spread, or by default the spread of the reference's errors.
    """
    if len(fresh) >= _FEWEST_PAIRS:
        spread = (fresh - reference).std()
    else:
        spread = max(1.0, reference.std(ddof=0) if noise is None else noise)
    return float(_ERRORS * spread / np.sqrt(len(fresh)) + _SLACK)


def with_reference(users: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Return both. A user's method under a built-in name displaces all that has the name."""
    own = read_rows(users)
    reference = reference.assign(reference=True)
    rivals = reference[reference["method"].isin({config.method for config in own.values()})]
    taken = _taken_names(users, own, read_rows(rivals)) | _departing(users, rivals)
    for name in sorted(taken):
        _log.warning("Your %s is not the built-in one, whose bundled results are left out.", name)
    dropped = reference.index.isin(displaced(rivals, users)) | reference["method"].isin(taken)
    return pd.concat([reference[~dropped], users], ignore_index=True)


def displaced(bundled: pd.DataFrame, fresh: pd.DataFrame, all_trials: bool = False) -> pd.Index:
    """Return the bundled records whose place fresh ones take.

    Those are the same fits, or with ``all_trials``, every trial of the same problems; the fits of
    another copy of a problem; and a configuration that is outdated, or has changed under its name.
    """
    met = bundled.reset_index().merge(fresh[KEY], on=KEY[:2], suffixes=("", "_fresh"))
    is_same = (met["trial"] == met["trial_fresh"]) | (
        met["fingerprint"] != met["fingerprint_fresh"]
    )
    ids = {c.description: c.id for c in configurations(fresh).values()}
    gone = {c.id for c in configurations(bundled).values() if ids.get(c.description, c.id) != c.id}
    gone |= set(fresh.loc[fresh["outdated"], "config_id"])
    replaced = bundled.index.isin(met.loc[is_same | all_trials, "index"])
    return bundled.index[replaced | bundled["config_id"].isin(gone)]


def _taken_names(users: pd.DataFrame, own: dict[str, Row], ours: dict[str, Row]) -> set[str]:
    """Return the names of bundled methods that stand for another class or other defaults here."""
    ids = {config.description: config.id for config in ours.values()}
    targets = {(config.method, config.settings["target"]) for config in ours.values()}
    codes = users.drop_duplicates("config_id").set_index("config_id")["code"]
    current = {config.method for config in own.values() if not config.old_version}
    taken = set()
    for config in (c for c in own.values() if not c.old_version or c.method not in current):
        target = config.settings["target"]
        is_object = (
            not parse_inputs(codes[config.id])
            .keys()
            .isdisjoint([target, Input(Kind.GIVEN, target).key])
        )
        has_other_class = (config.method, target) not in targets and "target" not in config.changed
        has_other_defaults = ids.get(config.description, config.id) != config.id
        if is_object or has_other_class or has_other_defaults:
            taken.add(config.method)
    return taken & {method for method, _ in targets}


def _departing(users: pd.DataFrame, shared: pd.DataFrame) -> set[str]:
    """Return the built-in methods whose fits show that the user has changed what they compute."""
    fresh = users.loc[~users["outdated"], [*KEY, "method", "error_pct"]]
    pairs = fresh.merge(shared[[*KEY, "error_pct"]], on=KEY, suffixes=("", "_ref"))
    return {
        fits["method"].iloc[0]
        for _, fits in pairs.groupby("config_id")
        if abs((fits["error_pct"] - fits["error_pct_ref"]).mean())
        > allowed_difference(fits["error_pct"], fits["error_pct_ref"])
    }
