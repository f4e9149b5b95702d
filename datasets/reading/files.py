"""Read files from a folder or a zip through one interface, within size limits."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from rcur.memory import available_bytes

from ..problem import DataError

MAX_BYTES = 2 * 2**30  # of a file, or of all that an archive unpacks to
MAX_MEMBERS = 200_000


@dataclass(frozen=True)
class File:
    """A file on disk, or the ``member`` of a zip."""

    path: PurePosixPath
    stamp: str  # changes when the content does
    archive: zipfile.ZipFile | None = None
    member: str = ""

    def raw(self) -> bytes:
        """Return the bytes as they are stored, without decompressing gzip."""
        with self._reading():
            if self.archive is not None:
                return self.archive.read(self.member)
            check_size(self, os.stat(self.path).st_size)
            return Path(self.path).read_bytes()

    def start(self) -> bytes:
        """Return the first bytes, which identify the format."""
        with self._reading():
            if self.archive is not None:
                with self.archive.open(self.member) as member:
                    return member.read(200)
            with open(self.path, "rb") as stream:
                return stream.read(200)

    def read(self) -> bytes:
        """Return the content, gunzipped if needed. Raises for the remains of a failed download."""
        content = self.raw()
        if content[:2] == b"\x1f\x8b":
            with self._reading():
                content = _gunzip(self, content)
        refuse_impostor(self, content)
        return content

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Convert the errors of reading and decompressing to DataError."""
        try:
            yield
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise DataError(f"{self} cannot be read: {_reason(error)}") from error

    def __str__(self) -> str:
        return str(self.path)


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or f"it is damaged or cut off ({error})"


def _gunzip(file: File, content: bytes) -> bytes:
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        size = 0
        while block := stream.read(2**24):  # measure first, so a zip bomb uses no memory
            size += len(block)
            check_size(file, size)
    return gzip.decompress(content)


def check_size(name: object, size: int) -> None:
    """Raise DataError if ``size`` bytes exceed the limit, or a third of the free memory."""
    # Small files are the common case, and skip the query of the free memory.
    limit = MAX_BYTES if size < 2**26 else min(MAX_BYTES, available_bytes() // 3)
    if size > limit:
        raise DataError(
            f"{name} holds at least {size / 2**30:.1f} GiB; the limit is {limit / 2**30:.1f} GiB "
            f"({MAX_BYTES / 2**30:g} GiB, or a third of the free memory). Use a part of it."
        )


def is_lfs_pointer(content: bytes) -> bool:
    """Return whether the content is a Git LFS pointer in place of the real file."""
    return content[:200].lstrip().startswith(b"version https://git-lfs")


def refuse_impostor(name: object, content: bytes) -> None:
    """Raise DataError for an empty file, a Git LFS pointer or an HTML error page."""
    start = content[:200].lstrip().lower()
    if not content:
        raise DataError(f"{name} is empty")
    if is_lfs_pointer(content):
        raise DataError(f"{name} is a Git LFS pointer, not the data; run `git lfs pull`")
    is_graph = b"<graphml" in content[:2000] or b"<gexf" in content[:2000]
    if start.startswith((b"<!doctype html", b"<html", b"<?xml", b"<head")) and not is_graph:
        raise DataError(f"{name} is an HTML page, not the data; the download probably failed")


def on_disk(path: Path) -> File:
    """Return the ``File`` for a path, stamped with its size and modification time."""
    try:
        status = path.stat()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}") from error
    return File(PurePosixPath(path.as_posix()), f"{status.st_size}:{status.st_mtime_ns}")


def natural_order(name: object) -> list[int | str]:
    """Return a key that sorts n20 before n100."""
    return [int(part) if k % 2 else part for k, part in enumerate(re.split("([0-9]+)", str(name)))]


def is_clutter(name: str) -> bool:
    """Return whether a name is that of a hidden file, or of the folder macOS adds to zips."""
    return name.startswith(".") or name == "__MACOSX"


def open_zip(path: Path) -> zipfile.ZipFile:
    """Open a zip, after checking the number and the total size of its members."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        with path.open("rb") as stream:
            refuse_impostor(path, stream.read(200))
        raise DataError(f"{path} is not a zip archive, or is cut off") from error
    members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise DataError(f"{path} has {len(members):,} files; the limit is {MAX_MEMBERS:,}")
    check_size(path, sum(member.file_size for member in members))
    return archive


def in_zip(path: Path) -> Iterator[File]:
    """Yield the files of a zip, except hidden ones."""
    archive = open_zip(path)
    for member in archive.infolist():
        parts = PurePosixPath(member.filename.replace("\\", "/").lstrip("/")).parts
        if not member.is_dir() and not any(is_clutter(part) for part in parts):
            stamp = f"{member.file_size}:{member.CRC}"
            yield File(PurePosixPath(path.as_posix(), *parts), stamp, archive, member.filename)


def in_folder(folder: Path, depth: int) -> Iterator[Path]:
    """Yield the files down to ``depth`` levels of subfolders, sorted, except hidden ones."""
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except PermissionError:
        return
    for entry in entries:
        if is_clutter(entry.name):
            continue
        if not entry.is_dir():
            yield Path(entry.path)
        elif depth:
            yield from in_folder(Path(entry.path), depth - 1)
