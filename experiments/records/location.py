"""The base directory of the relative paths that a results folder stores.

Records name the user's files relative to the base, which is at first the results folder itself.
If the whole project moves, the base moves with it. If only the results folder moves, the base
stays behind, so that the stored paths still lead to the same files. ``location.json`` has the
folder and its base as the last run found them.
"""

import json
import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ..inputs.input import Input, Inputs
from ..inputs.modules import Owner, find_owner
from .atomic import write_atomically
from .plan import Plan

_FILE_NAME = "location.json"
_CODE_SUFFIXES = (".py", ".m", ".yaml")


def input_path(name: str) -> str | None:
    """Return the path in the name of an input, or None if the input is not a file."""
    return Input.parse(name).path


def absolute_path(base: Path, stored: str) -> str:
    """Return a stored path as an absolute one. The base directory need not exist."""
    return os.path.normpath(os.path.join(base, stored))


def relative_path(base: Path, path: str | Path) -> str:
    """Return a path in its stored form."""
    try:
        return Path(os.path.relpath(path, base)).as_posix()
    except ValueError:  # on Windows, it may lie on another drive
        return os.path.abspath(path)


def find_base(folder: Path, read_plans: Callable[[], list[Plan]]) -> Path:
    """Return the base of a results folder. The plans are read only if the folder has moved."""
    candidates = _known_bases(folder)
    if len(candidates) == 1:
        return candidates[0]
    return _first_with_files(candidates, _stored_paths(read_plans())) or candidates[0]


def update_base(folder: Path, plans: list[Plan], run_inputs: Iterable[Inputs]) -> Path:
    """Return the base from which most stored paths lead to a run's inputs, which are absolute."""
    in_use = {path for path in _paths(run_inputs) if find_owner(path) is Owner.USER}
    candidates, stored = _known_bases(folder), _stored_paths(plans)
    if base := _first_with_files(candidates, stored):
        candidates.insert(0, base)  # it wins a tie
    else:
        # The project and the folder have both moved, or an earlier release stored no location.
        candidates += _matching_bases(stored, in_use)
    return max(
        dict.fromkeys(candidates),
        key=lambda one: sum(absolute_path(one, path) in in_use for path in stored),
    )


def save_base(folder: Path, base: Path) -> None:
    """Store where the folder and its base are now."""
    location = {"folder": os.path.abspath(folder), "base": str(base)}
    if location != _read_location(folder):
        write_atomically(folder / _FILE_NAME, json.dumps(location))


def _read_location(folder: Path) -> dict[str, str] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads((folder / _FILE_NAME).read_bytes())
        return {"folder": str(stored["folder"]), "base": str(stored["base"])}
    return None


def _known_bases(folder: Path) -> list[Path]:
    """Return the base if it has moved with the folder, and then the base if it has not."""
    here = Path(os.path.abspath(folder))
    location = _read_location(folder)
    if location is None or not os.path.isabs(location["base"]):  # as from another kind of system
        return [here]
    bases = [Path(location["base"])]
    with suppress(ValueError):  # on Windows, the two may lie on different drives
        offset = os.path.relpath(location["base"], location["folder"])
        bases.insert(0, Path(absolute_path(here, offset)))
    return list(dict.fromkeys(bases))


def _paths(all_inputs: Iterable[Inputs]) -> set[str]:
    names = {name for inputs in all_inputs for name in inputs}
    return {path for path in map(input_path, names) if path}


def _stored_paths(plans: list[Plan]) -> list[str]:
    all_inputs = []
    for plan in plans:
        all_inputs += [plan.code, plan.settings_files, *plan.data_files.values()]
    return sorted(_paths(all_inputs))


def _first_with_files(candidates: list[Path], stored: list[str]) -> Path | None:
    """Return the first base that leads to some of the user's code, or failing that, data."""
    code = [path for path in stored if path.endswith(_CODE_SUFFIXES)]
    for paths in (code, stored):
        for base in candidates:
            files = (absolute_path(base, path) for path in paths)
            if any(os.path.exists(file) and find_owner(file) is Owner.USER for file in files):
                return base
    return None


def _matching_bases(stored: list[str], in_use: Collection[str]) -> Iterator[Path]:
    """Yield each base from which a stored path leads to one of the files in use."""
    by_name = {os.path.basename(file): Path(file) for file in sorted(in_use)}
    for path in map(PurePosixPath, stored):
        levels = path.parts.count("..")
        tail = path.parts[levels:]
        file = by_name.get(path.name)
        if file is not None and file.parts[-len(tail) :] == tail:
            # Only the depth of the base matters, and not the names of its last folders.
            yield Path(*file.parts[: -len(tail)], *["results"] * levels)
