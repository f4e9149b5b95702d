"""Which recipe a configuration of RCUR follows. A recipe is a named set of RCUR's settings."""

from collections.abc import Mapping
from typing import Any

from ...conf.catalog import catalog

RECIPE = "recipe"  # the key among a configuration's settings
PAPER, RELEASED, PRINTED = "paper", "released", "printed"
ONLY_IN_PAPER = ("authors_bugs", "allow_empty_clusters", "gap_tol")


def recipe_name(params: Mapping[str, Any]) -> str:
    """Return the recipe that a method's hashed parameters follow, or "" if it is not RCUR.

    Records do not store the name, so this also holds for those of earlier releases. A user may
    have changed single settings, so the recipe is the nearest one.
    """
    if RECIPE in params or not {"aggregate", "cost", "n_draws"} <= params.keys():
        return ""
    if sum(key in params for key in ONLY_IN_PAPER) >= 2:
        return PAPER
    is_printed = all(params[key] == value for key, value in catalog(RECIPE)[PRINTED].items())
    return PRINTED if is_printed else RELEASED


def base_recipe(name: str) -> str:
    """Return the recipe whose settings count as the defaults. ``printed`` changes ``released``."""
    return RELEASED if name == PRINTED else name


def requested_settings(name: str) -> dict[str, Any]:
    """Return the settings that a configuration must have to match ``recipe=NAME``."""
    changes = catalog(RECIPE)[PRINTED] if name == PRINTED else {}
    return {RECIPE: name, **changes}
