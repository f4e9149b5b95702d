"""Merge a user's records with the bundled results, which ship with the package."""

import logging

import numpy as np
import pandas as pd

from ..inputs.input import Input, Kind
from ..inputs.versions import parse_inputs
from ..records.configuration import configurations
from ..records.file_format import KEY
from .rows import Row, read_rows

# A fresh mean may differ from the bundled one by this many standard errors of the paired
# difference, plus this many percentage points for single labels that rounding errors flip.
_STANDARD_ERRORS, _SLACK = 4.0, 0.25
_FEWEST_PAIRS = 5
_log = logging.getLogger(__name__)


def allowed_difference(fresh: pd.Series, reference: pd.Series, noise: float | None = None) -> float:
    """Return the largest difference in mean error that two runs of one method may have.

    With only a few pairs, the standard deviation of the differences is unreliable. ``noise`` is
    then used instead, or by default the standard deviation of the reference errors.
    """
    if len(fresh) >= _FEWEST_PAIRS:
        spread = (fresh - reference).std()
    else:
        spread = max(1.0, reference.std(ddof=0) if noise is None else noise)
    return float(_STANDARD_ERRORS * spread / np.sqrt(len(fresh)) + _SLACK)


def with_reference(users: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Return a user's records together with the bundled records that they do not replace.

    If a user's method has a built-in name but is a different method, all bundled records of that
    name are dropped.
    """
    user_rows = read_rows(users)
    reference = reference.assign(reference=True)
    user_methods = {config.method for config in user_rows.values()}
    same_name = reference[reference["method"].isin(user_methods)]
    redefined = _find_redefined_names(users, user_rows, read_rows(same_name))
    redefined |= _find_modified_methods(users, same_name)
    for name in sorted(redefined):
        _log.warning("Your %s is not the built-in one, whose bundled results are left out.", name)
    is_superseded = reference.index.isin(find_superseded(same_name, users))
    dropped = is_superseded | reference["method"].isin(redefined)
    return pd.concat([reference[~dropped], users], ignore_index=True)


def find_superseded(
    bundled: pd.DataFrame, fresh: pd.DataFrame, all_trials: bool = False
) -> pd.Index:
    """Return the index of the bundled records that fresh records supersede.

    These are the records of the same fit (with ``all_trials``, of any trial of the same problem),
    the records of a different copy of a problem, and all records of a configuration that is stale
    or whose definition has changed under the same name.
    """
    overlap = bundled.reset_index().merge(fresh[KEY], on=KEY[:2], suffixes=("", "_fresh"))
    is_same_trial = overlap["trial"] == overlap["trial_fresh"]
    is_other_copy = overlap["fingerprint"] != overlap["fingerprint_fresh"]
    ids = {c.description: c.id for c in configurations(fresh).values()}
    superseded_ids = {
        c.id for c in configurations(bundled).values() if ids.get(c.description, c.id) != c.id
    }
    superseded_ids |= set(fresh.loc[fresh["outdated"], "config_id"])
    replaced = bundled.index.isin(overlap.loc[is_same_trial | is_other_copy | all_trials, "index"])
    return bundled.index[replaced | bundled["config_id"].isin(superseded_ids)]


def _find_redefined_names(
    users: pd.DataFrame, user_rows: dict[str, Row], bundled_rows: dict[str, Row]
) -> set[str]:
    """Return the names of bundled methods that the user has given another class or defaults."""
    ids = {config.description: config.id for config in bundled_rows.values()}
    targets = {(config.method, config.settings["target"]) for config in bundled_rows.values()}
    codes = users.drop_duplicates("config_id").set_index("config_id")["code"]
    current = {config.method for config in user_rows.values() if not config.old_version}
    redefined = set()
    for config in user_rows.values():
        if config.old_version and config.method in current:
            continue  # the method's up-to-date configurations decide
        target = config.settings["target"]
        # A target among the recorded inputs is an object that the user passed from Python.
        inputs = parse_inputs(codes[config.id])
        is_object = target in inputs or Input(Kind.GIVEN, target).key in inputs
        has_other_class = (config.method, target) not in targets and "target" not in config.changed
        has_other_defaults = ids.get(config.description, config.id) != config.id
        if is_object or has_other_class or has_other_defaults:
            redefined.add(config.method)
    return redefined & {method for method, _ in targets}


def _find_modified_methods(users: pd.DataFrame, bundled: pd.DataFrame) -> set[str]:
    """Return the built-in methods whose errors differ from the bundled errors beyond chance.

    Such a difference shows that the user has changed what the method computes.
    """
    fresh = users.loc[~users["outdated"], [*KEY, "method", "error_pct"]]
    pairs = fresh.merge(bundled[[*KEY, "error_pct"]], on=KEY, suffixes=("", "_ref"))
    methods = set()
    for _, fits in pairs.groupby("config_id"):
        errors, reference_errors = fits["error_pct"], fits["error_pct_ref"]
        if abs((errors - reference_errors).mean()) > allowed_difference(errors, reference_errors):
            methods.add(fits["method"].iloc[0])
    return methods
