"""Search for the benchmarks' files in the data folders."""

import os
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from ..problem import DataError
from ..reading.files import File, in_folder, in_zip, on_disk

Location = str | os.PathLike[str] | None

# Matched against the whole path. Both patterns exclude the stray files in the archives.
HOPKINS_FILE = re.compile(r"/([^/]+)/\1_truth\.mat$")
YALE_FILE = re.compile(r"/yaleB(\d\d)/yaleB\1_P00A[^/]\d{3}E[^/]\d\d\.pgm$")


def data_roots(data_dir: Location) -> list[Path]:
    """Return the folders to search: ``data_dir`` if given, otherwise RCUR_DATA and ./data."""
    places = [data_dir] if data_dir is not None else [os.environ.get("RCUR_DATA"), "data"]
    return [Path(location).expanduser() for location in places if location]


def is_offline() -> bool:
    """Return whether RCUR_OFFLINE forbids downloads."""
    return os.environ.get("RCUR_OFFLINE", "0").lower() not in ("", "0", "false", "no")


def describe_roots(data_dir: Location) -> str:
    """Return the searched folders as text, for error messages."""
    return " or ".join(str(root) for root in data_roots(data_dir))


def find_files(data_dir: Location, matches: Callable[[str], object], hint: str) -> list[File]:
    """Return the files whose paths match, from the first data root that has any.

    If a root holds several copies of a data set, only the largest copy is returned. A root may be a
    few levels above the data set, one level below, or a zip. A damaged zip raises an error only if
    the zip is the root or has ``hint`` in its name.
    """
    for root in data_roots(data_dir):
        for location in _list_search_locations(Path(os.path.abspath(root))):
            if files := _search(location, matches, hint):
                return _select_largest_copy(files)
    return []


def _list_search_locations(root: Path) -> list[Path]:
    """Return where to search: the root, or its parent too if the root is inside a benchmark."""
    if not root.is_dir():
        return [root] if root.exists() else []

    def holds_benchmark(depth: int) -> bool:
        paths = (path.as_posix() for path in in_folder(root, depth))
        return any(HOPKINS_FILE.search(path) or YALE_FILE.search(path) for path in paths)

    if holds_benchmark(0):  # one sequence's or one subject's folder
        return [root.parent]
    return [root, root.parent] if holds_benchmark(1) else [root]


def _search(location: Path, matches: Callable[[str], object], hint: str) -> list[File]:
    """Return the matching files on disk, or else those in the first zip that has any."""
    paths = list(in_folder(location, 4)) if location.is_dir() else [location]
    if files := [on_disk(path) for path in paths if matches(path.as_posix())]:
        return files
    for path in paths:
        if path.suffix.lower() == ".zip":
            try:
                files = [file for file in in_zip(path) if matches(str(file))]
            except DataError:
                if path == location or hint in path.name.lower():
                    raise
            if files:
                break
    return files


def _select_largest_copy(files: list[File]) -> list[File]:
    """Return the files under the grandparent folder that holds the most of them."""
    home = Counter(file.path.parent.parent for file in files).most_common(1)[0][0]
    return sorted((file for file in files if file.path.parent.parent == home), key=str)
