"""The base directory for the relative paths that a results folder stores.

Records name the user's files relative to the base, which is initially the results folder itself. If
the whole project moves, the base moves too. If only the results folder moves, the base stays
behind, so that the stored paths still point to the same files. ``location.json`` records the folder
and the base as of the last run.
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
    """Resolve a stored path against the base directory, which need not exist."""
    return os.path.normpath(os.path.join(base, stored))


def relative_path(base: Path, path: str | Path) -> str:
    """Return a path in its stored form: relative to the base, with forward slashes."""
    try:
        return Path(os.path.relpath(path, base)).as_posix()
    except ValueError:  # on Windows, the path may be on another drive
        return os.path.abspath(path)


def find_base(folder: Path, read_plans: Callable[[], list[Plan]]) -> Path:
    """Return a results folder's base directory. Plans are read only if the folder has moved."""
    candidates = _list_candidate_bases(folder)
    if len(candidates) == 1:
        return candidates[0]
    return _find_base_with_files(candidates, _collect_stored_paths(read_plans())) or candidates[0]


def update_base(folder: Path, plans: list[Plan], run_inputs: Iterable[Inputs]) -> Path:
    """Return the base under which the most stored paths resolve to the input files of a run.

    The paths in ``run_inputs`` are absolute.
    """
    in_use = {path for path in _collect_paths(run_inputs) if find_owner(path) is Owner.USER}
    candidates, stored = _list_candidate_bases(folder), _collect_stored_paths(plans)
    if base := _find_base_with_files(candidates, stored):
        candidates.insert(0, base)  # the first candidate wins a tie
    else:
        # The project and the folder have both moved, or an earlier release stored no location.
        candidates += _infer_bases(stored, in_use)
    return max(
        dict.fromkeys(candidates),
        key=lambda candidate: sum(absolute_path(candidate, path) in in_use for path in stored),
    )


def save_base(folder: Path, base: Path) -> None:
    """Write the current locations of the results folder and its base to ``location.json``."""
    location = {"folder": os.path.abspath(folder), "base": str(base)}
    if location != _read_location(folder):
        write_atomically(folder / _FILE_NAME, json.dumps(location))


def _read_location(folder: Path) -> dict[str, str] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads((folder / _FILE_NAME).read_bytes())
        return {"folder": str(stored["folder"]), "base": str(stored["base"])}
    return None


def _list_candidate_bases(folder: Path) -> list[Path]:
    """Return the candidate bases: first assuming the base moved with the folder, then not."""
    here = Path(os.path.abspath(folder))
    location = _read_location(folder)
    # A base that was stored on another operating system may not be an absolute path here.
    if location is None or not os.path.isabs(location["base"]):
        return [here]
    bases = [Path(location["base"])]
    with suppress(ValueError):  # on Windows, the folder and the base may be on different drives
        offset = os.path.relpath(location["base"], location["folder"])
        bases.insert(0, Path(absolute_path(here, offset)))
    return list(dict.fromkeys(bases))


def _collect_paths(all_inputs: Iterable[Inputs]) -> set[str]:
    names = {name for inputs in all_inputs for name in inputs}
    return {path for path in map(input_path, names) if path}


def _collect_stored_paths(plans: list[Plan]) -> list[str]:
    all_inputs = []
    for plan in plans:
        all_inputs += [plan.code, plan.settings_files, *plan.data_files.values()]
    return sorted(_collect_paths(all_inputs))


def _find_base_with_files(candidates: list[Path], stored: list[str]) -> Path | None:
    """Return the first base under which a stored code file exists, or failing that, any file.

    Only the user's own files count. The result is None if no candidate has any.
    """
    code = [path for path in stored if path.endswith(_CODE_SUFFIXES)]
    for paths in (code, stored):
        for base in candidates:
            files = (absolute_path(base, path) for path in paths)
            if any(os.path.exists(file) and find_owner(file) is Owner.USER for file in files):
                return base
    return None


def _infer_bases(stored: list[str], in_use: Collection[str]) -> Iterator[Path]:
    """Yield each base under which a stored path resolves to one of the files in use."""
    by_name = {os.path.basename(file): Path(file) for file in sorted(in_use)}
    for path in map(PurePosixPath, stored):
        levels = path.parts.count("..")
        tail = path.parts[levels:]
        file = by_name.get(path.name)
        if file is not None and file.parts[-len(tail) :] == tail:
            # Only the depth of the base matters, and not the names of its last folders.
            yield Path(*file.parts[: -len(tail)], *["results"] * levels)
