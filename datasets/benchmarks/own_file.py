"""A user's labelled files as data sets."""

import glob
import logging
import os
import re
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import DataError, Problem
from ..reading.files import in_folder, is_clutter, natural_order, on_disk
from ..reading.formats import SUFFIXES
from ..reading.formats.base import ReadOptions
from ..reading.formats.image import SUFFIXES as IMAGE_SUFFIXES
from ..reading.formats.image import is_image
from ..reading.load import TEXT_SUFFIXES, load_file, parquet_parts
from ..reading.points import Points

_ABOUT_THE_DATA = re.compile(r"(?i)read_?me|licen[cs]e|notice|citation|sha\d+sums")
_log = logging.getLogger(__name__)


def load_file_problem(path: str | None, truth: str | None = None, **options: Any) -> list[Problem]:
    """A problem for each labelled file, for ``dataset=file``.

    ``path`` is a file, a folder of files, or a pattern such as ``data/*.mat``. A folder of
    images, or one of 10x Genomics, is one problem.
    """
    if path is None:
        raise DataError("dataset=file needs path=FILE, or a folder or a pattern of files")
    files = sorted(_files(os.path.expanduser(path)), key=natural_order)
    paths = [os.path.abspath(file) for file in files]
    root = os.path.commonpath([os.path.dirname(file) for file in paths])
    return [
        _file_problem(Path(whole).relative_to(root).as_posix(), file, truth, options)
        for file, whole in zip(files, paths, strict=True)
    ]


def problem_of(name: str, group: str, points: Points, **more: Any) -> Problem:
    """Labelled points as a problem. Tracks take the form of Hopkins155."""
    assert points.labels is not None
    X = points.for_methods()
    return Problem(
        name, group, X, points.labels, scored=points.scored, labels_from=points.labels_from, **more
    )


def _file_problem(name: str, path: str, truth: str | None, options: dict[str, Any]) -> Problem:
    try:
        points = load_file(path, truth, **options)
    except DataError as error:
        raise type(error)(_with_keys(str(error))) from error
    if points.labels is None:
        raise DataError(
            f"{path} has no labels to score against; give dataset.truth=FILE, or use `rcur cluster`"
        )
    labels = os.path.realpath(truth) if truth is not None and os.path.isfile(truth) else truth
    variant = f"through {Path(options['features']).name}" if options.get("features") else ""
    views = np.ravel(options.get("views") or [])
    origin = os.path.realpath(path), str(labels), *map(os.path.realpath, views)
    return problem_of(
        name, name, points, origin=origin, variant=variant, image_shape=points.image_shape
    )


def _with_keys(message: str) -> str:
    """Return a reader's advice with the keys of a sweep in place of the flags of `rcur cluster`."""
    if "in a sweep" in message:
        return message
    message = re.sub(r"--no-(header|transpose)", r"dataset.\1=false", message)
    message = re.sub(r"--(header|transpose|colour)\b", r"dataset.\1=true", message)
    for key in ("truth", *(field.name for field in fields(ReadOptions))):
        flag = rf"--{key.replace('_', '-')}(?![\w-])"
        message = re.sub(
            rf"{flag} (?=[-\d.,]+|(COLUMN|none|fill|drop|rows|cube|tracks|dinov2)\b)",
            f"dataset.{key}=",
            message,
        )
        message = re.sub(
            flag, f"dataset.{key}=NAME" if key == "array" else f"dataset.{key}=", message
        )
    return message


def _files(path: str) -> list[str]:
    if not os.path.exists(path) and re.search(r"[*?[]", path):
        matches = sorted(glob.glob(path, recursive=True))
        if not (matches := [name for name in matches if not is_clutter(Path(name).name)]):
            raise DataError(f"{path} matches no file")
        return matches
    if not os.path.isdir(path):
        return [path]
    files = list(in_folder(Path(path), 4))
    data = [file for file in files if _is_data(file)]
    images = [file for file in files if not _is_data(file) and is_image(on_disk(file))]
    is_of_cells = any("barcodes.tsv" in file.name for file in files)
    is_of_parts = parquet_parts(Path(path)) and (
        Path(path).suffix == ".parquet"
        or any(f.name.startswith(("part", "_SUCCESS")) for f in files)
    )
    if is_of_cells or is_of_parts or len(images) > len(data) or (images and len(data) == 1):
        return [path]
    if not data:
        raise DataError(f"{path} holds no data file and no image")
    # A cube's map of labels lies beside it, and is read with it.
    stems = {file.with_name(file.stem.removesuffix("_corrected") + "_gt") for file in data}
    maps = [file for file in data if file.with_name(file.stem) in stems]
    if skipped := [file.name for file in files if file not in data]:
        _log.warning("Skipping what is no data file: %s.", ", ".join(skipped[:10]))
    return [str(file) for file in data if file not in maps]


def _is_data(file: Path) -> bool:
    suffix = Path(file.name.lower().removesuffix(".gz")).suffix
    is_known = suffix in (*SUFFIXES, *TEXT_SUFFIXES, ".zip") and suffix not in IMAGE_SUFFIXES
    return is_known and not _ABOUT_THE_DATA.match(file.name)
