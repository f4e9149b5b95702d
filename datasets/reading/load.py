"""``load_file``: read a user's points from any format that `rcur cluster` supports."""

import dataclasses
import logging
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from rcur.memory import available_bytes
from rcur.options import check_choice
from rcur.validation import dense
from rcur.views import Views

from ..problem import DataError
from .arrays import from_contents
from .cell_folders import from_cell_files
from .cubes import LAYOUTS
from .doubts import warn_of_graph, warn_of_missing_codes
from .files import MAX_BYTES, File, in_folder, in_zip, natural_order, on_disk
from .folders import from_images
from .formats import SUFFIXES, format_of, parquet, read_contents
from .formats.base import ReadOptions
from .formats.delimited.numbers import looks_numeric
from .formats.image import SUFFIXES as IMAGE_SUFFIXES
from .gaps import checked
from .graphs import read_graph
from .ids import builtin_ids
from .label_files import LabelFile, read_label_file
from .labels import with_scored
from .pairing import FileRows
from .points import Points
from .prose import EMBED, is_prose
from .shared_options import SharedOptions, refuse_options
from .views import drop_id_features, join_views, validate_views

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".data")
_OPTIONS = [field.name for field in dataclasses.fields(ReadOptions) if field.name != "of_labels"]
_GRAPH_OPTIONS = (
    "decimal",
    "array",
    "header",
    "ignore",
    "encoding",
    "truth_column",
    "label_column",
    "unlabelled",
    "id",
)
_IMAGE_OPTIONS = ("colour", "size", "features")

_log = logging.getLogger(__name__)


def load_file(
    path: str | os.PathLike[str],
    truth: str | os.PathLike[str] | None = None,
    *,
    sparse: bool = False,
    graph: bool = False,
    **options: Any,
) -> Points:
    """Read points from a table, an array file, or a folder or zip of images.

    Parameters
    ----------
    path : str or path
        The file or folder.
    truth : str or path, optional
        A file of true labels, or the name of a column or array in ``path``.
    sparse : bool, default=False
        Whether a sparse matrix stays sparse. One that is too large to be dense always does.
    graph : bool, default=False
        Whether the file holds edges or similarities. ``X`` is then their sparse matrix.
    **options
        The reading flags of `rcur cluster`, which are the fields of ``ReadOptions``. ``views``
        lists further files that are views of the same points, and ``X`` is then a list. ``id``
        names the column on which the rows of the files are matched. Missing entries are an error,
        except in tracks, unless ``missing`` is "keep" or "fill" (they are NaN) or "drop".

    Returns
    -------
    Points
        ``X``, with the points' ``names`` and true ``labels`` if the files have them.
    """
    path = Path(path).expanduser()
    for key in options:
        check_choice("option", key, _OPTIONS)
    labels, how = _read_truth(truth, ReadOptions(**options))
    check_choice("layout", how.layout, (None, *LAYOUTS))
    check_choice("missing", how.missing, (None, "keep", "fill", "drop"))
    if graph:
        refuse_options(path, how, tuple(key for key in _OPTIONS if key not in _GRAPH_OPTIONS))
        points = _with_builtin_ids(path, read_graph(on_disk(path), how))
    else:
        points = _read_views(path, how, None if labels is None else labels.shaped)
    if points.kind != "motion":
        refuse_options(path, how, ("visible", "occluded", "unseen", "track_column"))
    _apply_requested_id(points, how.id, labels)
    if labels is not None:
        _attach_labels(path, points, labels)
    points = with_scored(drop_id_features(points), how.unlabelled)
    if labels is not None and points.labels is None:
        raise DataError(f"{labels.file} has no label for any point: its labels are empty")
    if graph:
        return points
    if isinstance(points.X, Views):
        refuse_options(path, how, ("layout",) if how.views else ("layout", "ignore"))
        points.X = Views(_mask_missing_codes(view, how) for view in points.X)
        points = validate_views(path, points, how.missing)
        points.X = Views(view if sparse else _dense_if_small(view) for view in points.X)
        return points
    if scipy.sparse.issparse(points.X):
        points.X = scipy.sparse.csr_array(points.X)
    points.X = _mask_missing_codes(points.X, how)
    points = checked(path, points, how.missing)
    if points.kind == "other":
        warn_of_missing_codes(points)
        warn_of_graph(path, points.X)
    points.X = points.X if sparse else _dense_if_small(points.X)
    return points


def _read_truth(
    truth: str | os.PathLike[str] | None, how: ReadOptions
) -> tuple[LabelFile | None, ReadOptions]:
    """Read ``truth`` if it is a file. Otherwise it becomes the option ``label_column``."""
    column = how.truth_column
    if truth is None:
        return None, how if column is None else dataclasses.replace(how, label_column=str(column))
    if Path(truth).is_file():
        return read_label_file(on_disk(Path(truth)), column, how.encoding, how.id), how
    if Path(truth).suffix.lower() in (*TEXT_SUFFIXES, *SUFFIXES):
        raise DataError(f"{truth} cannot be read: no such file")
    if column is not None:
        raise DataError(f"{truth} is not a file, so --truth-column {column} does not apply")
    return None, dataclasses.replace(how, label_column=str(truth or column))


def _apply_requested_id(points: Points, wanted: str | int | None, labels: LabelFile | None) -> None:
    """Name the points by the column that ``--id`` names. Raises if no file has that column."""
    requested = [ids for ids in points.id_candidates if ids.is_requested]
    if requested and "" not in requested[0].ids and not points.matched_ids:
        points.names = requested[0].column.text
    is_found = bool(requested) or (labels is not None and labels.has_wanted_id)
    if wanted not in (None, "none") and not is_found:
        titles = [ids.column.title for ids in points.id_candidates if ids.column.title]
        hint = f"; these may hold ids: {', '.join(dict.fromkeys(titles))}" if titles else ""
        raise DataError(f"no file has a column {wanted!r} for --id{hint}")


def _attach_labels(path: Path, points: Points, labels: LabelFile) -> None:
    """Give the points the true labels of a separate file."""
    if points.map_shape is None:
        rows = FileRows(str(path), points.X.shape[0], points.id_candidates)
        points.labels, points.labels_from, ids = labels.for_points(rows, points.names)
        points.zero_is_unlabelled, points.missing_marks = False, None
        if ids is not None:
            if not points.matched_ids and "" not in ids.ids:
                points.names = ids.column.text
            points.matched_ids.append(ids)
    elif labels.table is not None:  # a label for each pixel of a cube, row by row
        pixel_labels, points.labels_from, _ = labels.in_file_order()
        points.labels = pixel_labels if points.kept is None else pixel_labels[points.kept]


def _dense_if_small(X: Any) -> Any:
    """Return a sparse matrix as an array, if that fits within the size limit."""
    is_small = 8 * np.prod(X.shape, dtype=float) <= min(MAX_BYTES, available_bytes() // 3)
    return X.toarray() if scipy.sparse.issparse(X) and is_small else X


def _read_views(path: Path, how: ReadOptions, labels: np.ndarray | None) -> Points:
    """Read the first file, and join each further view to it."""
    others = [how.views] if isinstance(how.views, str | os.PathLike) else how.views or []
    files = [Path(file).expanduser() for file in others]
    if len({path, *files}) <= len(files):
        raise DataError("a file is given twice as a view")
    shared = SharedOptions(how)
    points = _read_points(path, how, labels, shared)
    for file in files:
        points = _add_view(points, (path, file), how, shared)
    if files:
        shared.check_all_used()
    return points


def _add_view(
    points: Points, files: tuple[Path, Path], how: ReadOptions, shared: SharedOptions
) -> Points:
    """Join a further file to the points. It is left untransposed if only that fits them."""

    def join(how: ReadOptions) -> Points:
        view = _read_points(files[1], how, None, shared)
        return join_views(points, view, (str(files[0]), str(files[1])), how.id)

    try:
        return join(how)
    except DataError as error:
        if not how.transpose:
            raise
        try:
            joined = join(dataclasses.replace(how, transpose=None))
        except DataError:
            raise error from None
    _log.warning("Warning: %s is not transposed, since only its rows fit the points.", files[1])
    return joined


def _read_points(
    path: Path, how: ReadOptions, labels: np.ndarray | None, shared: SharedOptions
) -> Points:
    """Read one file or folder. The true ``labels`` may show whether points are rows or columns."""
    try:
        return _with_builtin_ids(path, _read(path, how, labels, shared))
    except DataError:
        _refuse_prose(path)
        raise


def _with_builtin_ids(path: Path, points: Points) -> Points:
    """Offer the points' names as ids, if the reader has offered no column."""
    if points.names and not points.id_candidates:
        points.id_candidates = [builtin_ids(path, "the names", points.names)]
    return points


def _read(path: Path, how: ReadOptions, labels: np.ndarray | None, shared: SharedOptions) -> Points:
    """Choose the reader for a file, a folder or a zip."""
    parts = parquet_parts(path)
    if path.is_dir() and not parts:
        return _from_files(path, [on_disk(file) for file in in_folder(path, 4)], how, shared)
    file = on_disk(path)
    if not parts and _is_plain_zip(path):
        members = list(in_zip(path))
        if len(members) != 1 or members[0].path.suffix.lower() in IMAGE_SUFFIXES:
            return _from_files(path, members, how, shared)
        [file] = members
    elif path.name.endswith(("matrix.mtx", "matrix.mtx.gz")) and how.transpose is None:
        beside = [on_disk(other) for other in path.parent.glob("*s.tsv*")]
        if cells := from_cell_files(path, [file, *beside], how.array):
            shared.record(how)
            return cells
    how = shared.without(path, how, _IMAGE_OPTIONS)
    contents = parquet.read_parts(file, parts) if parts else read_contents(file, how)
    return from_contents(file, contents, shared.record(shared.for_contents(how, contents)), labels)


def _from_files(path: Path, files: list[File], how: ReadOptions, shared: SharedOptions) -> Points:
    """Read the files of a folder or a zip as 10x Genomics cells, or else as images."""
    how = shared.without(path, how, ("transpose", "header", "ignore", "layout"))
    if cells := from_cell_files(path, files, how.array):
        shared.record(shared.without(path, how, _IMAGE_OPTIONS))
        return cells
    how = shared.without(path, how, ("array", "colour", "size") if how.features else ("array",))
    return from_images(path, files, shared.record(how))


def parquet_parts(path: Path) -> list[File]:
    """Return the Parquet files of a folder that holds nothing else, in their order."""
    files = [f for f in in_folder(path, 4) if not f.name.startswith("_")] if path.is_dir() else []
    is_table = all(file.suffix in parquet.SUFFIXES for file in files)
    return list(map(on_disk, sorted(files, key=natural_order))) if is_table else []


def _mask_missing_codes(X: Any, how: ReadOptions) -> Any:
    """Return the points with NaN in place of each number that stands for a missing value."""
    if not (codes := [float(code) for code in how.missing_codes if looks_numeric(code)]):
        return X
    X = dense(X)
    return np.where(np.isin(X, np.array(codes, np.result_type(X, "f4"))), np.nan, X)


def _refuse_prose(path: Path) -> None:
    """Raise a clear error for a file of sentences, whose parsing errors would mislead."""
    if path.suffix.lower() in TEXT_SUFFIXES and path.is_file():
        with path.open(errors="replace") as stream:
            lines = stream.read(2**15).splitlines()
        if (
            len(lines) > 2
            and is_prose(lines)
            and not any(re.search(r"[,;\t][-\d.]+$", s) for s in lines)
        ):
            raise DataError(f"{path} holds text, which cannot be clustered as it is. {EMBED}")


def _is_plain_zip(path: Path) -> bool:
    """Return whether a file is a zip of other files, and not a format such as npz or xlsx."""
    if path.suffix.lower() != ".zip":
        return False
    return format_of(on_disk(path).raw()) is None
