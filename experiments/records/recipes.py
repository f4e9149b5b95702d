"""Identify the recipe of an RCUR configuration. A recipe is a named set of RCUR's settings."""

from collections.abc import Mapping
from typing import Any

from ...conf.catalog import catalog

RECIPE = "recipe"  # the recipe's key in a configuration's settings
PAPER, RELEASED, PRINTED = "paper", "released", "printed"
ONLY_IN_PAPER = ("authors_bugs", "allow_empty_clusters", "gap_tol")


def recipe_name(params: Mapping[str, Any]) -> str:
    """Infer the recipe from a method's hashed parameters. Return "" if the method is not RCUR.

    Records do not store the recipe's name, so the inference also works for records of earlier
    releases. A user may have changed individual settings, so the closest recipe is returned.
    """
    if RECIPE in params or not {"aggregate", "cost", "n_draws"} <= params.keys():
        return ""
    if sum(bool(params.get(key)) for key in ONLY_IN_PAPER) >= 2:
        return PAPER
    is_printed = all(params[key] == value for key, value in catalog(RECIPE)[PRINTED].items())
    return PRINTED if is_printed else RELEASED


def base_recipe(name: str) -> str:
    """Return the recipe that supplies the defaults: ``released`` for ``printed``, else ``name``."""
    return RELEASED if name == PRINTED else name


def requested_settings(name: str) -> dict[str, Any]:
    """Return the settings that a configuration must have to match ``recipe=NAME``."""
    changes = catalog(RECIPE)[PRINTED] if name == PRINTED else {}
    return {RECIPE: name, **changes}
