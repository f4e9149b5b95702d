"""Finds and imports the ``_target_`` names by which a YAML file refers to code."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from hydra.utils import get_object

from ..inputs.workspace import workspace


def is_ours(target: str) -> bool:
    """Return whether a dotted name refers to one of rcur's own estimators or loaders."""
    return target.startswith("rcur.") and not target.startswith("rcur.experiments.")


def import_target(target: str, owner: str) -> Any:
    """Import the object that a ``_target_`` names. A user's code goes in workspace ``owner``."""
    if is_ours(target):
        with suppress(ImportError):
            return get_object(target)
    return workspace(owner, True).import_object(target)


def find_target_nodes(value: Any) -> Iterator[dict[str, Any]]:
    """Yield every dict with a ``_target_`` key in nested dicts and lists."""
    if isinstance(value, dict):
        if "_target_" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from find_target_nodes(item)


def find_targets(values: Any) -> list[str]:
    """Return every ``_target_`` name in nested dicts and lists."""
    return [node["_target_"] for node in find_target_nodes(values)]
