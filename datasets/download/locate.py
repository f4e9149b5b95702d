"""Where the benchmarks' files are."""

import os
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from ..problem import DataError
from ..reading.files import File, in_folder, in_zip, on_disk

Location = str | os.PathLike[str] | None

# Matched against the whole path. Both skip the strays that the archives hold.
HOPKINS_FILE = re.compile(r"/([^/]+)/\1_truth\.mat$")
YALE_FILE = re.compile(r"/yaleB(\d\d)/yaleB\1_P00A[^/]\d{3}E[^/]\d\d\.pgm$")


def data_roots(data_dir: Location) -> list[Path]:
    """``data_dir`` alone if it is given; otherwise RCUR_DATA, then ./data."""
    places = [data_dir] if data_dir is not None else [os.environ.get("RCUR_DATA"), "data"]
    return [Path(place).expanduser() for place in places if place]


def is_offline() -> bool:
    """Return whether RCUR_OFFLINE forbids downloads."""
    return os.environ.get("RCUR_OFFLINE", "0").lower() not in ("", "0", "false", "no")


def describe_roots(data_dir: Location) -> str:
    """The places that a search covers, for messages."""
    return " or ".join(str(root) for root in data_roots(data_dir))


def find_files(data_dir: Location, matches: Callable[[str], object], hint: str) -> list[File]:
    """One copy of the files whose paths match, from the first root that has any.

    A root may be too high, a level too low, or a zip. A damaged zip is an error only if it
    is the root, or ``hint`` is in its name.
    """
    for root in data_roots(data_dir):
        for place in _places(Path(os.path.abspath(root))):
            if files := _search(place, matches, hint):
                return _largest_copy(files)
    return []


def _places(root: Path) -> list[Path]:
    if not root.is_dir():
        return [root] if root.exists() else []

    def holds_benchmark(depth: int) -> bool:
        paths = (path.as_posix() for path in in_folder(root, depth))
        return any(HOPKINS_FILE.search(path) or YALE_FILE.search(path) for path in paths)

    if holds_benchmark(0):  # one sequence's or one subject's folder
        return [root.parent]
    return [root, root.parent] if holds_benchmark(1) else [root]


def _search(place: Path, matches: Callable[[str], object], hint: str) -> list[File]:
    paths = list(in_folder(place, 4)) if place.is_dir() else [place]
    if files := [on_disk(path) for path in paths if matches(path.as_posix())]:
        return files
    for path in paths:
        if path.suffix.lower() == ".zip":
            try:
                files = [file for file in in_zip(path) if matches(str(file))]
            except DataError:
                if path == place or hint in path.name.lower():
                    raise
            if files:
                break
    return files


def _largest_copy(files: list[File]) -> list[File]:
    home = Counter(file.path.parent.parent for file in files).most_common(1)[0][0]
    return sorted((file for file in files if file.path.parent.parent == home), key=str)
