"""Translate the names that `rcur compare` takes, such as ``lsr:lam=1``, to Hydra overrides."""

import re
from collections.abc import Collection

from ...conf.catalog import catalog, standard_set
from .keys import parse_key
from .paths import quoted

_GROUPS = ("dataset", "method")
# Top-level keys, not in a method's file, that a method's name may include.
_RUN_KEYS = ("features", "seed", "recipe")


def expand_names(override: str, config_dir: str | None) -> list[list[str]] | None:
    """Return a list of overrides for each data set or method that an override names.

    Return None if Hydra can handle the override as it is.
    """
    group, _, text = override.partition("=")
    if group not in _GROUPS or "(" in text:  # a Hydra function, such as glob()
        return None
    files = catalog(group, config_dir)
    # Split at the commas that are not inside square brackets.
    names = [name.strip().strip("'\"") for name in re.split(r",(?![^\[]*\])", text)]
    found = [_translate_name(group, name, files) for name in names]
    return found if any(len(overrides) > 1 for overrides in found) else None


def _translate_name(group: str, text: str, files: Collection[str]) -> list[str]:
    """Translate one name, such as ``orl`` or ``lsr:lam=1``, to overrides."""
    name, *pairs = text.split(":")
    overrides = [f"{group}={name}"]
    if group == "dataset" and name not in files:
        # A standard set, such as orl, has no YAML file: it is one group of a collection.
        location = standard_set(name)
        if location:
            overrides = [f"dataset={location[0]}", f"dataset.group={quoted(location[1])}"]
    for pair in pairs:
        if group == "method" and pair in ("tuned", "oracle"):
            overrides.append("grid=true")
        elif "=" not in pair:
            raise ValueError(f"{text!r} is not valid; write NAME, or NAME:KEY=VALUE")
        elif "." in parse_key(pair) or (group == "method" and parse_key(pair) in _RUN_KEYS):
            overrides.append(pair)
        else:
            overrides.append(f"{group}.{pair}")
    return overrides
