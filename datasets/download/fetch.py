"""Downloading of data sets from the sources in their YAML files, with checksum verification."""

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

_SOURCE_NOTE = "SOURCE.txt"
# The note starts with this prefix if only the files that another data set needs were fetched.
_PARTIAL_PREFIX = "Part of "

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DownloadSpec:
    """The ``download`` key of a data set's YAML file; docs/data.md describes it."""

    title: str
    folder: str
    digests: Digests
    sources: list[dict[str, Any]]
    home: str
    only: Collection[str] | None = None  # the relative paths of the files to fetch; None for all

    @property
    def by_path(self) -> dict[str, str]:
        """The SHA-256 of each file to fetch, by relative path."""
        known = self.digests.by_path
        return known if self.only is None else {relative: known[relative] for relative in self.only}


def downloadable(config_dir: str | None = None) -> dict[str, dict[str, Any]]:
    """Return the YAML contents of each data set that has a ``download`` key, by name."""
    return {k: keys for k, keys in catalog("dataset", config_dir).items() if "download" in keys}


def _read_spec(name: str, config_dir: str | None) -> DownloadSpec:
    keys = downloadable(config_dir)[name]
    download_keys = keys["download"]
    try:
        paths = [
            Path(root, "dataset", download_keys["digests"])
            for root in (config_dir or FOLDER, FOLDER)
        ]
        digests = Digests(next((path for path in paths if path.exists()), paths[0]))
        return DownloadSpec(
            keys.get("title", name),
            download_keys["folder"],
            digests,
            download_keys["sources"],
            download_keys.get("home", "its authors"),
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
    """Return the folder of a data set, and download the data set first if it is absent.

    ``url``, or RCUR_<NAME>_URL, replaces the configured sources. An archive whose hash is
    ``sha256`` is installed even if its files differ from the published ones. RCUR_OFFLINE=1 forbids
    downloads. ``only`` lists the files that another data set needs; a later fetch adds the rest.
    """
    spec = replace(_read_spec(name, config_dir), only=only)
    if files := find_files(data_dir, spec.digests.has_name, name):
        note = _find_dataset_folder(spec, files) / _SOURCE_NOTE
        found = {file.path.name for file in files}
        is_partial = note.is_file() and note.read_text("utf-8").startswith(_PARTIAL_PREFIX)
        if not is_partial or all(
            PurePosixPath(relative).name in found for relative in spec.by_path
        ):
            return _verify_copy(spec, files)
    roots = data_roots(data_dir)
    # Download to the first root that is writable or does not exist yet.
    root = next((r for r in roots if not r.exists() or os.access(r, os.W_OK)), roots[-1])
    mirror = url or os.environ.get(f"RCUR_{name.upper()}_URL")
    reasons = []
    if is_offline():
        reasons.append("RCUR_OFFLINE forbids downloads")
    else:
        for source in _make_mirror_sources(mirror, spec) if mirror else spec.sources:
            provider = source.get("by") or source["url"]
            _log.info("Fetching %s from %s", spec.title, provider)
            try:
                _install(spec, source, sha256, root)
                return _verify_copy(
                    spec, find_files(root / spec.folder, spec.digests.has_name, name)
                )
            except (OSError, ValueError) as error:
                reasons.append(f"{source.get('url', provider)}: {error}")
                _log.warning("The download failed: %s", error)
    raise DataError(
        f"{spec.title} could not be fetched ({'; '.join(reasons)}). Get it from {spec.home} "
        f"and put the zip, or its {spec.folder} folder, in {root}."
    )


def _make_mirror_sources(url: str, spec: DownloadSpec) -> list[dict[str, Any]]:
    """Return the sources to try for a mirror's URL.

    The URL is tried as an archive. If the data set is downloaded file by file, the URL is then
    tried as the folder of those files.
    """
    by_file = any("files" in s or "{file}" in s["url"] for s in spec.sources)
    as_folder = by_file and "{file}" not in url and not url.lower().endswith(".zip")
    if as_folder:
        return [{"url": url}, {"url": url.rstrip("/") + "/{file}"}]
    return [{"url": url}]


def _find_dataset_folder(spec: DownloadSpec, files: list[File]) -> Path:
    depth = len(PurePosixPath(next(iter(spec.digests.by_path))).parts)
    return Path(files[0].path.parents[depth - 1])


def _verify_copy(spec: DownloadSpec, files: list[File]) -> Path:
    """Warn of missing or altered files in a copy, log its source, and return its folder."""
    if not files:
        raise DataError("the download holds none of the files")
    folder, total = _find_dataset_folder(spec, files), len(spec.by_path)
    names = {PurePosixPath(relative).name for relative in spec.by_path}
    originals = sum(spec.digests.is_original(file) for file in files if file.path.name in names)
    if n_bad := total - originals:
        _log.warning(
            "This copy of %s is not the published data: %d of its %d files are missing or "
            "differ. For a clean copy, fetch into another data_dir.",
            *(spec.title, n_bad, total),
        )
    if (folder / _SOURCE_NOTE).is_file():
        _log.info("%s", (folder / _SOURCE_NOTE).read_text("utf-8").strip())
    return folder


def _install(spec: DownloadSpec, source: dict[str, Any], sha256: str | None, root: Path) -> None:
    """Download from one source to a temporary folder, verify, and move the files to ``root``."""
    root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".fetch-", dir=root) as scratch:
        staged, places = Path(scratch, "staged"), set()
        for relative, content in _download_files(spec, source, sha256, Path(scratch)):
            if not (staged / relative).resolve().is_relative_to(staged.resolve()):
                raise DataError(f"the download contains the unsafe path {relative!r}")
            (staged / relative).parent.mkdir(parents=True, exist_ok=True)
            (staged / relative).write_bytes(content)
            places.add(relative)
        lacking = sorted(spec.by_path.keys() - places)
        if lacking and not (sha256 and places):
            total = len(spec.by_path)
            raise DataError(
                f"the download holds {total - len(lacking)} of the {total} files unchanged; "
                f"{lacking[0]} is missing or has another SHA-256"
            )
        provider = " ".join(filter(None, [source.get("by"), source.get("url")]))
        title = spec.title if spec.only is None else _PARTIAL_PREFIX + spec.title
        (staged / _SOURCE_NOTE).write_text(f"{title} was fetched from {provider}\n", "utf-8")
        _move(staged, root / spec.folder)
    shutil.rmtree(_get_resume_folder(spec, root), ignore_errors=True)


def _get_resume_folder(spec: DownloadSpec, root: Path) -> Path:
    """Return the folder that keeps finished files and partial downloads for the next attempt."""
    return root / f".{PurePosixPath(spec.folder).name}.partial"


def _download_resuming(url: str, target: Path, resume_folder: Path) -> None:
    """Download to ``target``. After a failure, ``resume_folder`` keeps the bytes received."""
    resume_folder.mkdir(exist_ok=True)
    part = resume_folder / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.part"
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
            resume_folder.rmdir()  # only if it is empty


def _move(source: Path, target: Path) -> None:
    """Rename ``source`` to ``target``, or merge the two if both are folders."""
    if source.is_dir() and target.is_dir():
        for child in list(source.iterdir()):
            _move(child, target / child.name)
    else:
        source.replace(target)


def _download_files(
    spec: DownloadSpec, source: dict[str, Any], sha256: str | None, scratch: Path
) -> Iterator[tuple[str, bytes]]:
    """Download from one source, and yield the relative path and content of each file."""
    digests, resume_folder = spec.digests, _get_resume_folder(spec, scratch.parent)
    if "files" in source or "{file}" in source["url"]:
        for relative, digest in spec.by_path.items():
            # Reuse an intact copy from an earlier attempt, or from a partial installation.
            kept = None
            for copy in (resume_folder / digest, scratch.parent / spec.folder / relative):
                if copy.is_file() and relative in digests.find_paths(copy.read_bytes()):
                    kept = copy
                    break
            if kept is None:
                kept = resume_folder / digest
                url = source["files"][relative] if "files" in source else source["url"]
                path = scratch / PurePosixPath(relative).name
                _download_resuming(url.replace("{file}", quote(relative)), path, resume_folder)
                content = on_disk(path).raw()
                refuse_impostor(f"the downloaded {relative}", content)
                if relative not in digests.find_paths(content):
                    raise DataError(f"the downloaded {relative} has another SHA-256")
                kept.parent.mkdir(exist_ok=True)
                path.replace(kept)
            yield relative, on_disk(kept).raw()
        return
    archive = scratch / f"{spec.folder}.zip"
    _download_resuming(source["url"], archive, resume_folder)
    content = archive.read_bytes()
    refuse_impostor("the download", content)
    if sha256 and (found := hashlib.sha256(content).hexdigest()) != sha256.lower():
        raise DataError(f"the download's SHA-256 is {found}, not {sha256}")
    if places := digests.find_paths(content):  # a data set that is one file
        yield places[0], content
        return
    example = PurePosixPath(next(iter(digests.by_path)))
    members = list(in_zip(archive))
    try:
        for file in members:
            parts = file.path.parts[-len(example.parts) :]
            if sha256 and file.path.suffix == example.suffix:
                # The user vouched for this archive, so accept any file with a safe name.
                if all(re.fullmatch(r"\w[\w+.-]*", part) for part in parts):
                    yield "/".join(parts), file.raw()
            elif digests.has_name(str(file)):
                if is_lfs_pointer(file.raw()):
                    raise DataError(f"{file.path.name} is a Git LFS pointer, not the data")
                yield from ((relative, file.raw()) for relative in digests.find_paths(file.raw()))
    finally:
        if members and members[0].archive:
            members[0].archive.close()  # Windows cannot delete an open file
