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

_DOCUMENTATION_FILE = re.compile(r"(?i)read_?me|licen[cs]e|notice|citation|sha\d+sums")
_log = logging.getLogger(__name__)


def load_file_problem(path: str | None, truth: str | None = None, **options: Any) -> list[Problem]:
    """Load one problem from each labelled file, for ``dataset=file``.

    ``path`` is a file, a folder of files, or a pattern such as ``data/*.mat``. A folder of
    images, or one of 10x Genomics, is one problem.
    """
    if path is None:
        raise DataError("dataset=file needs path=FILE, or a folder or a pattern of files")
    files = sorted(_list_data_files(os.path.expanduser(path)), key=natural_order)
    paths = [os.path.abspath(file) for file in files]
    root = os.path.commonpath([os.path.dirname(file) for file in paths])
    return [
        _read_problem(Path(absolute).relative_to(root).as_posix(), file, truth, options)
        for file, absolute in zip(files, paths, strict=True)
    ]


def points_to_problem(name: str, group: str, points: Points, **options: Any) -> Problem:
    """Convert labelled points to a problem. Tracks are given the layout of Hopkins155."""
    assert points.labels is not None
    X = points.for_methods()
    return Problem(
        name,
        group,
        X,
        points.labels,
        scored=points.scored,
        labels_from=points.labels_from,
        **options,
    )


def _read_problem(name: str, path: str, truth: str | None, options: dict[str, Any]) -> Problem:
    try:
        points = load_file(path, truth, **options)
    except DataError as error:
        raise type(error)(_replace_flags_with_keys(str(error))) from error
    if points.labels is None:
        raise DataError(
            f"{path} has no labels to score against; give dataset.truth=FILE, or use `rcur cluster`"
        )
    labels = os.path.realpath(truth) if truth is not None and os.path.isfile(truth) else truth
    variant = f"through {Path(options['features']).name}" if options.get("features") else ""
    views = np.ravel(options.get("views") or [])
    origin = os.path.realpath(path), str(labels), *map(os.path.realpath, views)
    return points_to_problem(
        name, name, points, origin=origin, variant=variant, image_shape=points.image_shape
    )


def _replace_flags_with_keys(message: str) -> str:
    """Replace the `rcur cluster` flags in an error message with the matching `dataset.*` keys."""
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


def _list_data_files(path: str) -> list[str]:
    """Expand a file, a folder or a glob pattern into one path per problem."""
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
    is_10x = any("barcodes.tsv" in file.name for file in files)
    is_partitioned_parquet = parquet_parts(Path(path)) and (
        Path(path).suffix == ".parquet"
        or any(f.name.startswith(("part", "_SUCCESS")) for f in files)
    )
    # These folders are a single data set. One data file among images holds the images' labels.
    if is_10x or is_partitioned_parquet or len(images) > len(data) or (images and len(data) == 1):
        return [path]
    if not data:
        raise DataError(f"{path} holds no data file and no image")
    # NAME_gt is the label map of the hyperspectral cube NAME, and is not a problem of its own.
    stems = {file.with_name(file.stem.removesuffix("_corrected") + "_gt") for file in data}
    label_maps = [file for file in data if file.with_name(file.stem) in stems]
    if skipped := [file.name for file in files if file not in data]:
        _log.warning("Skipping files that are not data files: %s.", ", ".join(skipped[:10]))
    return [str(file) for file in data if file not in label_maps]


def _is_data(file: Path) -> bool:
    suffix = Path(file.name.lower().removesuffix(".gz")).suffix
    is_known = suffix in (*SUFFIXES, *TEXT_SUFFIXES, ".zip") and suffix not in IMAGE_SUFFIXES
    return is_known and not _DOCUMENTATION_FILE.match(file.name)
