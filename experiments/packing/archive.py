"""Writes the zip of a pack atomically."""

import os
import shutil
import uuid
import zipfile
from contextlib import suppress
from pathlib import Path

_COMMENT = b"Written by rcur pack"  # distinguishes a pack from any other zip
_ALREADY_COMPRESSED = (".h5", ".npz", ".gz", ".zip", ".png", ".jpg", ".jpeg")


def check_target(path: Path) -> None:
    """Raise ValueError unless a path is free or holds an earlier pack."""
    if not os.path.lexists(path):
        return
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        if archive.comment == _COMMENT:
            return
    raise ValueError(f"{path} exists and is not a pack, so it is not replaced; choose another out=")


def write_zip(folder: Path, path: Path) -> None:
    """Write the files of a folder as a zip, without their owners and times."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with zipfile.ZipFile(partial, "w") as archive:
            archive.comment = _COMMENT
            for file in sorted(entry for entry in folder.rglob("*") if entry.is_file()):
                _add(archive, file, file.relative_to(folder).as_posix())
        check_target(path)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _add(archive: zipfile.ZipFile, file: Path, name: str) -> None:
    entry = zipfile.ZipInfo(name)
    status = file.stat()
    entry.file_size = status.st_size  # zipfile needs it beforehand to allow for a large file
    entry.external_attr = (0o100755 if status.st_mode & 0o100 else 0o100644) << 16
    if file.suffix not in _ALREADY_COMPRESSED:
        entry.compress_type = zipfile.ZIP_DEFLATED
    with file.open("rb") as source, archive.open(entry, "w") as target:
        shutil.copyfileobj(source, target)
