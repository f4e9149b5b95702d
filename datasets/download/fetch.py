"""Gets a data set from the sources that its YAML file names, and checks each file's content."""

import hashlib
import logging
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

from ...conf.catalog import FOLDER, catalog
from ..problem import DataError
from ..reading.files import File, in_zip, is_lfs_pointer, on_disk, refuse_impostor
from .digests import Digests
from .locate import Location, data_roots, find_files, is_offline
from .transfer import download

_NOTE = "SOURCE.txt"
_PART = "Part of "  # starts the note in a folder that has only the files of another data set

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Download:
    """The ``download`` key of a data set's YAML file; docs/data.md describes it."""

    title: str
    folder: str
    digests: Digests
    sources: list[dict[str, Any]]
    home: str
    only: Collection[str] | None = None  # the places of the files to get, if not all

    @property
    def places(self) -> dict[str, str]:
        """The SHA-256 of each file to get, by its place."""
        known = self.digests.places
        return known if self.only is None else {place: known[place] for place in self.only}


def downloadable(config_dir: str | None = None) -> dict[str, dict[str, Any]]:
    """The YAML files of the data sets that name sources."""
    return {k: keys for k, keys in catalog("dataset", config_dir).items() if "download" in keys}


def _download_of(name: str, config_dir: str | None) -> Download:
    keys = downloadable(config_dir)[name]
    download_keys = keys["download"]
    try:
        paths = [
            Path(root, "dataset", download_keys["digests"])
            for root in (config_dir or FOLDER, FOLDER)
        ]
        digests = Digests(next((path for path in paths if path.exists()), paths[0]))
        return Download(
            keys.get("title", name),
            download_keys["folder"],
            digests,
            download_keys["sources"],
            download_keys.get("home", "its makers"),
        )
    except (KeyError, TypeError) as error:
        raise DataError(f"download: in {name}.yaml needs folder, digests and sources") from error


def fetch(
    name: str,
    data_dir: Location = None,
    *,
    url: str | None = None,
    sha256: str | None = None,
    config_dir: str | None = None,
    only: Collection[str] | None = None,
) -> Path:
    """The folder of a data set, downloaded first if it is absent.

    ``url``, or RCUR_<NAME>_URL, names the only address to try. An archive with the hash
    ``sha256`` is installed whatever it holds. RCUR_OFFLINE=1 forbids downloads.
    ``only`` names the files that another data set needs; a later fetch adds the rest.
    """
    wanted = replace(_download_of(name, config_dir), only=only)
    if files := find_files(data_dir, wanted.digests.names, name):
        note, found = _folder_of(wanted, files) / _NOTE, {file.path.name for file in files}
        is_part = note.is_file() and note.read_text("utf-8").startswith(_PART)
        if not is_part or all(PurePosixPath(place).name in found for place in wanted.places):
            return _checked(wanted, files)
    roots = data_roots(data_dir)
    root = next((r for r in roots if not r.exists() or os.access(r, os.W_OK)), roots[-1])
    mirror = url or os.environ.get(f"RCUR_{name.upper()}_URL")
    reasons = []
    if is_offline():
        reasons.append("RCUR_OFFLINE forbids downloads")
    else:
        for source in _at(mirror, wanted) if mirror else wanted.sources:
            whose = source.get("by") or source["url"]
            _log.info("Fetching %s from %s", wanted.title, whose)
            try:
                _install(wanted, source, sha256, root)
                return _checked(
                    wanted, find_files(root / wanted.folder, wanted.digests.names, name)
                )
            except (OSError, ValueError) as error:
                reasons.append(f"{source.get('url', whose)}: {error}")
                _log.warning("That failed: %s", error)
    raise DataError(
        f"{wanted.title} could not be fetched ({'; '.join(reasons)}). Get it from {wanted.home} "
        f"and put the zip, or its {wanted.folder} folder, in {root}."
    )


def _at(url: str, wanted: Download) -> list[dict[str, Any]]:
    """An address is an archive, or else the folder of a data set that comes file by file."""
    by_file = any("files" in s or "{file}" in s["url"] for s in wanted.sources)
    as_folder = by_file and "{file}" not in url and not url.lower().endswith(".zip")
    if as_folder:
        return [{"url": url}, {"url": url.rstrip("/") + "/{file}"}]
    return [{"url": url}]


def _folder_of(wanted: Download, files: list[File]) -> Path:
    depth = len(PurePosixPath(next(iter(wanted.digests.places))).parts)
    return Path(files[0].path.parents[depth - 1])


def _checked(wanted: Download, files: list[File]) -> Path:
    """The folder of a copy, once its faults and its source have been told."""
    if not files:
        raise DataError("it holds none of the files")
    folder, total = _folder_of(wanted, files), len(wanted.places)
    names = {PurePosixPath(place).name for place in wanted.places}
    originals = sum(wanted.digests.is_original(file) for file in files if file.path.name in names)
    if faults := total - originals:
        _log.warning(
            "This copy of %s is not the published data: %d of its %d files are missing or "
            "differ. For a clean copy, fetch into another data_dir.",
            *(wanted.title, faults, total),
        )
    if (folder / _NOTE).is_file():
        _log.info("%s", (folder / _NOTE).read_text("utf-8").strip())
    return folder


def _install(wanted: Download, source: dict[str, Any], sha256: str | None, root: Path) -> None:
    root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".fetch-", dir=root) as scratch:
        staged, places = Path(scratch, "staged"), set()
        for place, content in _contents(wanted, source, sha256, Path(scratch)):
            if not (staged / place).resolve().is_relative_to(staged.resolve()):
                raise DataError(f"it names the unsafe path {place!r}")
            (staged / place).parent.mkdir(parents=True, exist_ok=True)
            (staged / place).write_bytes(content)
            places.add(place)
        lacking = sorted(wanted.places.keys() - places)
        if lacking and not (sha256 and places):
            total = len(wanted.places)
            raise DataError(
                f"it holds {total - len(lacking)} of the {total} files unchanged; "
                f"{lacking[0]} is missing or has another SHA-256"
            )
        whose = " ".join(filter(None, [source.get("by"), source.get("url")]))
        title = wanted.title if wanted.only is None else _PART + wanted.title
        (staged / _NOTE).write_text(f"{title} was fetched from {whose}\n", "utf-8")
        _move(staged, root / wanted.folder)
    shutil.rmtree(_arrived(wanted, root), ignore_errors=True)


def _arrived(wanted: Download, root: Path) -> Path:
    """Return the folder that keeps finished files and unfinished downloads for the next try."""
    return root / f".{PurePosixPath(wanted.folder).name}.partial"


def _download_resuming(url: str, target: Path, arrived: Path) -> None:
    """Download to ``target``. A failure leaves the part that has come in ``arrived``."""
    arrived.mkdir(exist_ok=True)
    part = arrived / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.part"
    try:
        download(url, part, target.name)
        part.replace(target)  # so a part that proves to be damaged is not resumed again
    except DataError as error:
        if part.exists() and (size := part.stat().st_size):
            raise DataError(f"{error}; {size:,} bytes are kept for the next try") from error
        raise
    finally:
        with suppress(OSError):
            if part.exists() and not part.stat().st_size:
                part.unlink()
            arrived.rmdir()  # only if it is empty


def _move(source: Path, target: Path) -> None:
    """Rename, or merge into a folder that is there already."""
    if source.is_dir() and target.is_dir():
        for child in list(source.iterdir()):
            _move(child, target / child.name)
    else:
        source.replace(target)


def _contents(
    wanted: Download, source: dict[str, Any], sha256: str | None, scratch: Path
) -> Iterator[tuple[str, bytes]]:
    """The data set's files that a source has, each with its place."""
    digests, arrived = wanted.digests, _arrived(wanted, scratch.parent)
    if "files" in source or "{file}" in source["url"]:
        for place, digest in wanted.places.items():
            copies = (arrived / digest, scratch.parent / wanted.folder / place)
            sound = (
                p for p in copies if p.is_file() and place in digests.places_of(p.read_bytes())
            )
            kept = next(sound, None)
            if kept is None:
                kept = arrived / digest
                url = source["files"][place] if "files" in source else source["url"]
                path = scratch / PurePosixPath(place).name
                _download_resuming(url.replace("{file}", quote(place)), path, arrived)
                content = on_disk(path).raw()
                refuse_impostor(f"its {place}", content)
                if place not in digests.places_of(content):
                    raise DataError(f"its {place} has another SHA-256")
                kept.parent.mkdir(exist_ok=True)
                path.replace(kept)
            yield place, on_disk(kept).raw()
        return
    archive = scratch / f"{wanted.folder}.zip"
    _download_resuming(source["url"], archive, arrived)
    content = archive.read_bytes()
    refuse_impostor("it", content)
    if sha256 and (found := hashlib.sha256(content).hexdigest()) != sha256.lower():
        raise DataError(f"its SHA-256 is {found}, not {sha256}")
    if places := digests.places_of(content):  # a data set that is one file
        yield places[0], content
        return
    example = PurePosixPath(next(iter(digests.places)))
    members = list(in_zip(archive))
    try:
        for file in members:
            parts = file.path.parts[-len(example.parts) :]
            if sha256 and file.path.suffix == example.suffix:
                if all(re.fullmatch(r"\w[\w+.-]*", part) for part in parts):
                    yield "/".join(parts), file.raw()
            elif digests.names(str(file)):
                if is_lfs_pointer(file.raw()):
                    raise DataError(f"its {file.path.name} is a Git LFS pointer, not the data")
                yield from ((place, file.raw()) for place in digests.places_of(file.raw()))
    finally:
        if members and members[0].archive:
            members[0].archive.close()  # Windows cannot delete an open file
