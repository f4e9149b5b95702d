"""A user's records beside the reference, which is the project's own stored results."""

import logging

import numpy as np
import pandas as pd

from ..records.code.versions import parsed
from ..records.configuration import Configuration, configurations
from ..records.file_format import KEY

# A fresh mean may differ from the reference by this many standard errors of the paired
# difference, plus this many points for single labels that rounding flips.
_ERRORS, _SLACK = 4.0, 0.25
_FEWEST_PAIRS = 5
_log = logging.getLogger(__name__)


def allowed_difference(fresh: pd.Series, reference: pd.Series) -> float:
    """How far apart the means of these paired errors may be if one method made both."""
    # A handful of pairs says little about the noise; the reference's own spread stands in.
    is_enough = len(fresh) >= _FEWEST_PAIRS
    spread = (fresh - reference).std() if is_enough else max(1.0, reference.std(ddof=0))
    return float(_ERRORS * spread / np.sqrt(len(fresh)) + _SLACK)


def with_reference(users: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Both. A user's fit displaces the same fit, and a user's method all that has its name."""
    own = configurations(users)
    reference = reference.assign(reference=True)
    rivals = reference[reference["method"].isin({config.method for config in own.values()})]
    shared = rivals[rivals["config_id"].isin(own)]
    taken = _taken_names(users, own, configurations(rivals)) | _departing(users, shared)
    for name in sorted(taken):
        _log.warning("Your %s is not the reference's, so the reference's is left out.", name)
    # Outdated fits, or those of another copy of a problem, are never filled up.
    keys = ["config_id", "problem"]
    met = shared.reset_index().merge(users[[*KEY, "outdated"]], on=keys, suffixes=("", "_user"))
    is_replaced = (met["trial"] == met["trial_user"]) | (
        met["fingerprint"] != met["fingerprint_user"]
    )
    dropped = reference.index.isin(met.loc[is_replaced, "index"]) | reference["method"].isin(taken)
    dropped |= reference["config_id"].isin(users.loc[users["outdated"], "config_id"].unique())
    return pd.concat([reference[~dropped], users], ignore_index=True)


def _taken_names(
    users: pd.DataFrame, own: dict[str, Configuration], ours: dict[str, Configuration]
) -> set[str]:
    """The names of the reference's methods that stand for another class or other defaults here."""

    def description(config: Configuration) -> tuple[str, ...]:
        return config.name, config.dataset, config.condition

    ids = {description(config): config.id for config in ours.values()}
    targets = {(config.method, config.settings["target"]) for config in ours.values()}
    codes = users.drop_duplicates("config_id").set_index("config_id")["code"]
    last_run = {c.method: c.row["ran_at"] for c in sorted(own.values(), key=_recency)}
    taken = set()
    for config in own.values():
        if config.definition and config.row["ran_at"] < last_run[config.method]:
            continue
        target = config.settings["target"]
        is_object = target in parsed(codes[config.id])  # a program's, whose hash has that name
        has_other_class = (config.method, target) not in targets and "target" not in config.changed
        if is_object or has_other_class or ids.get(description(config), config.id) != config.id:
            taken.add(config.method)
    return taken & {method for method, _ in targets}


def _recency(config: Configuration) -> float:
    return float(config.row["ran_at"])


def _departing(users: pd.DataFrame, shared: pd.DataFrame) -> set[str]:
    """The built-in methods whose fits show that the user has changed what they compute."""
    fresh = users.loc[~users["outdated"], [*KEY, "method", "error_pct"]]
    pairs = fresh.merge(shared[[*KEY, "error_pct"]], on=KEY, suffixes=("", "_ref"))
    return {
        fits["method"].iloc[0]
        for _, fits in pairs.groupby("config_id")
        if abs((fits["error_pct"] - fits["error_pct_ref"]).mean())
        > allowed_difference(fits["error_pct"], fits["error_pct_ref"])
    }
