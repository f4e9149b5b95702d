"""SHA-256 checksums of a data set's files, stored beside its YAML file in `sha256sum` format."""

import hashlib
from functools import cache
from pathlib import Path, PurePosixPath

from ...conf.catalog import FOLDER
from ..reading.files import File


class Digests:
    """The checksums of a data set's files, by path relative to the data set's folder."""

    def __init__(self, path: Path) -> None:
        pairs = [line.split(maxsplit=1) for line in path.read_text("utf-8").splitlines() if line]
        self.by_path = {relative.lstrip("*"): digest.lower() for digest, relative in pairs}
        self._names = {PurePosixPath(relative).name for relative in self.by_path}
        self._by_digest: dict[str, list[str]] = {}
        for relative, digest in self.by_path.items():
            self._by_digest.setdefault(digest, []).append(relative)

    def has_name(self, path: str) -> bool:
        """Return True if the path's file name is the name of one of the data set's files."""
        return path.rpartition("/")[2] in self._names

    def find_paths(self, content: bytes) -> list[str]:
        """Return the relative paths of the data set's files that have this content."""
        return self._by_digest.get(hashlib.sha256(content).hexdigest(), [])

    def is_original(self, file: File) -> bool:
        """Return True if the file's checksum matches the published file of the same name."""
        return any(p.rpartition("/")[2] == file.path.name for p in self.find_paths(file.raw()))


@cache
def load_digests(name: str) -> Digests:
    """Load the checksums of a built-in data set."""
    return Digests(FOLDER / "dataset" / f"{name}.sha256")
