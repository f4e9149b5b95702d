"""The YAML files of the methods and data sets, read without composing a Hydra config."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

FOLDER = Path(__file__).resolve().parent
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # the faster C loader, if available


def catalog(group: str, config_dir: str | None = None) -> dict[str, dict[str, Any]]:
    """Return the keys of each YAML file in a config group. A user's file overrides a built-in.

    Nothing is inherited or resolved, so a method that extends RCUR's file is not titled RCUR.
    """
    return _read_built_in(group) | (_read_folder(Path(config_dir, group)) if config_dir else {})


def standard_set(name: str) -> tuple[str, str] | None:
    """Return the collection and exact name of a built-in set, ignoring case and punctuation.

    If a single-view set and a multi-view set share the name, the single-view set is returned. An
    unknown name gives None.
    """
    for collection in ("suite", "wide", "multi_view"):
        keys = catalog("dataset")[collection]
        for set_name in keys.get("sets") or keys["totals"]:
            if _normalise_name(set_name) == _normalise_name(name):
                return collection, set_name
    return None


def _normalise_name(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


@cache
def _read_built_in(group: str) -> dict[str, dict[str, Any]]:
    return _read_folder(FOLDER / group)


def _read_folder(folder: Path) -> dict[str, dict[str, Any]]:
    found = {}
    for path in sorted(folder.glob("*.yaml")):
        try:
            keys = yaml.load(path.read_bytes(), _LOADER)
        except yaml.YAMLError:
            continue  # Hydra reports the error when the file is chosen
        found[path.stem] = keys if isinstance(keys, dict) else {}
    return found
