"""Points from a file's items: which one holds them, and which way round."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from ..problem import DataError
from .columns import assign_roles, find_column
from .cubes import from_cube, guess_layout
from .doubts import warn_of_edges, warn_of_other_side
from .faces import face_matrix
from .files import File, on_disk
from .formats.base import Column, Contents, ReadOptions, Table
from .ids import IdColumn, builtin_ids, id_columns, vector_ids
from .label_files import read_labels
from .labels import find_item, is_named_as_labels, name_words, named_labels, vectors_of
from .one_hot import from_one_hot
from .points import Points
from .tables import from_table
from .track_arrays import from_track_array, is_mask_of, looks_like_tracks, squeezed
from .track_tables import tracks_in_table
from .tracks import from_struct, is_truth_file, track_fields, trajectories
from .views import from_views, view_names

_TRACK_IDS = re.compile(r"(?i)(.*[\W_])?(ids?|particles?|names?)")
_MOST_LISTED = 20  # arrays in a message
_log = logging.getLogger(__name__)


def from_contents(
    file: File, contents: Contents, how: ReadOptions, truth: np.ndarray | None
) -> Points:
    """``truth`` may settle which way round a matrix lies, but not which columns it keeps."""
    for name, item in contents.items.items():
        if is_named_as_labels(name) or name == how.label_column:
            contents.items[name] = item if name == how.array else from_one_hot(item)
    items = contents.items
    wanted = None if how.array is None else find_item(items, how.array)
    tracks = track_fields(items)
    if how.transpose is None and how.layout != "rows":
        if tracks and (how.array is None or wanted in tracks):
            _say_taken(items, key := wanted or tracks[0])
            return from_struct(file, items, key)
        if is_truth_file(items) and (how.array is None or wanted in ("x", "y")):
            _say_taken(items, key := wanted or "x")
            return Points(trajectories(items[key]), None, items["s"].ravel(), "motion")
        if how.array is None and how.label_column is None and (faces := face_matrix(items)):
            _say_taken(items, faces[2])
            # fea and gnd also hold objects, digits and documents.
            return _columns_chosen(
                file,
                Points(faces[0], None, faces[1], "other" if "fea" in items else "faces"),
                how,
                guess=False,
            )
    if not contents.points and (names := view_names(items, how.array)):
        views = {name: items[name] for name in names}
        _log.info("Taking %s as views.", _listed(views))
        sides = {side for view in views.values() for side in view.shape}
        vectors = {name: v for name, v in vectors_of(items).items() if len(v) in sides}
        labels = _chosen_labels(file, vectors, how.label_column)
        known = labels if truth is None else truth
        return from_views(file, views, labels, None if known is None else known.size, how)
    key = _the_matrix(file, contents, how.array)
    _say_taken(items, key)
    if isinstance(items[key], Table):
        tracked = tracks_in_table(file, items[key], how)
        return tracked or _as_laid_out(from_table(file, items[key], how, truth), how)
    may_be_tracks = (
        not contents.is_cube
        and how.layout in (None, "tracks")
        and (truth is None or truth.ndim == 1)
    )
    if may_be_tracks and looks_like_tracks(items[key]) and (contents.tracks or not contents.points):
        return _from_tracks(file, contents, key, how, truth)
    return _from_matrix(file, contents, key, how, truth)


def _from_tracks(
    file: File, contents: Contents, key: str, how: ReadOptions, truth: np.ndarray | None
) -> Points:
    items, sides = contents.items, squeezed(contents.items[key]).shape[:2]
    vectors = {name: v for name, v in vectors_of(items).items() if len(v) in sides}
    labels = _chosen_labels(file, vectors, how.label_column)
    if contents.tracks:
        how = replace(how, transpose=False)
    known = labels if truth is None else truth
    points = from_track_array(file, items, key, how, None if known is None else len(known))
    count = len(points.X)
    for name, vector in vectors.items():
        is_ids = vector.dtype.kind == "U" or _TRACK_IDS.fullmatch(name)
        if is_ids and len(set(vector)) == len(vector) == count and "frame" not in name.lower():
            points.names = [str(one).removesuffix(".0") for one in vector.tolist()]
    points.labels = labels if labels is not None and len(labels) == count else None
    return points


def _as_laid_out(points: Points, how: ReadOptions) -> Points:
    if how.layout == "cube":
        raise DataError("--layout cube needs an array of height × width × bands")
    return replace(points, kind="motion") if how.layout == "tracks" else points


def _listed(items: dict[str, Any]) -> str:
    shown = [f"{name} ({'×'.join(map(str, item.shape))})" for name, item in items.items()]
    if len(shown) > _MOST_LISTED:
        return f"{', '.join(shown[:_MOST_LISTED])} and {len(shown) - _MOST_LISTED} more"
    return ", ".join(shown)


def _say_taken(items: dict[str, Any], key: str) -> None:
    others = {name: item for name, item in items.items() if name != key and np.prod(item.shape) > 1}
    if key != "table":
        also = f"; the file also holds {_listed(others)}" if others else ""
        _log.info("Taking %s%s.", _listed({key: items[key]}), also)


def _the_matrix(file: File, contents: Contents, wanted: str | None) -> str:
    items = contents.items
    matrices = {
        name: item
        for name, item in items.items()
        if isinstance(item, Table)
        or (
            item.dtype.kind in "biufc"
            and sum(side > 1 for side in item.shape) > 1
            and all(item.shape)
        )
    }
    if contents.points == "image":
        raise DataError(f"{file} is one image, and so one point; give a folder of images")
    if wanted is None:
        # A cube may come with its map of labels.
        choices = [name for name in matrices if name != _map_of(items, matrices)]
        # Tracks may come with masks, and with the points at which they were asked for.
        if len(tracks := [name for name in choices if looks_like_tracks(items[name])]) == 1:
            beside = (name for name in choices if name not in tracks)
            choices = tracks + [
                n for n in beside if not is_mask_of(items[n], items[tracks[0]]) and "quer" not in n
            ]
        if contents.points or len(choices) == 1:
            return contents.points or choices[0]
    elif found := find_item(matrices, wanted):
        return found
    if not matrices:
        raise DataError(
            f"{file} holds no matrix of numbers; it holds: {_listed(items) or 'nothing'}"
        )
    problem = f"has no matrix {wanted!r}" if wanted else "holds several arrays"
    raise DataError(f"{file} {problem}; choose one with --array: {_listed(matrices)}")


def _map_of(items: dict[str, Any], among: dict[str, Any]) -> str | None:
    sides = {item.shape[:2] for item in among.values() if len(item.shape) == 3}
    return named_labels(
        {k: v for k, v in items.items() if isinstance(v, np.ndarray) and v.shape in sides}
    )


def _own_labels(
    file: File, items: dict[str, Any], key: str, wanted: str | int | None
) -> np.ndarray | None:
    """The file's vector or map of labels for this matrix, if it has one and no column is meant."""
    shape = items[key].shape
    fitting = {name: v for name, v in vectors_of(items).items() if len(v) in (shape[0], shape[-1])}
    if len(shape) == 3:
        fitting |= {name: v for name, v in items.items() if v.shape == shape[:2]}
    # Beside x_train, y_train is meant rather than y_test.
    of_same_part = {k: v for k, v in fitting.items() if name_words(k) & name_words(key)}
    if wanted is None and not named_labels(fitting) and named_labels(of_same_part):
        fitting = of_same_part
    return _chosen_labels(file, fitting, wanted)


def _chosen_labels(
    file: File, fitting: dict[str, np.ndarray], wanted: str | int | None
) -> np.ndarray | None:
    if wanted is None:
        found = named_labels(fitting)
    elif wanted == "none" or re.fullmatch(r"(\d*-)?\d+", str(wanted)):
        return None
    elif (found := find_item(fitting, wanted)) is None:
        raise DataError(f"{file} has no labels {wanted!r}; it has: {', '.join(fitting) or 'none'}")
    if found:
        _log.info("Taking %s as labels.", found)
    return fitting[found] if found else None


def _map_beside(file: File, shape: tuple[int, ...]) -> np.ndarray | None:
    """Cubes are published as NAME.mat or NAME_corrected.mat, with the labels in NAME_gt.mat."""
    path = Path(file.path)
    path = path.with_stem(re.sub("_corrected$", "", path.stem) + "_gt")
    if (
        file.archive is None
        and path.is_file()
        and (labels := read_labels(on_disk(path))).shape == shape[:2]
    ):
        _log.info("Taking %s as its map of labels.", path)
        return labels
    return None


def _from_matrix(
    file: File, contents: Contents, key: str, how: ReadOptions, truth: np.ndarray | None
) -> Points:
    items, X = contents.items, contents.items[key]
    stored_labels = _own_labels(file, items, key, how.label_column)
    if (
        X.ndim == 3
        and stored_labels is None
        and truth is None
        and how.layout in (None, "cube")
        and not how.transpose
    ):
        stored_labels = _map_beside(file, X.shape)
    labels, layout = stored_labels if truth is None else truth, how.layout
    is_map = labels is not None and labels.ndim == 2
    if contents.is_cube and layout is None:
        return from_cube(file, X, labels, bands_first=False)
    if (
        X.ndim == 3
        and layout is None
        and (is_map or (how.transpose is None and not contents.points))
    ):
        layout = guess_layout(file, X, labels, contents.column_major)
    if layout == "cube":
        return from_cube(file, X, labels, bands_first=bool(how.transpose or contents.points))
    by_labels = labels is not None and X.shape[0] != len(labels) == X.shape[-1]
    if how.transpose or (how.transpose is None and by_labels and not contents.points):
        if not how.transpose:
            _log.warning("Taking the last axis of %s as points, since the labels fit it.", key)
        X = X.T if X.ndim == 2 else np.moveaxis(X, -1, 0)
    elif labels is None and how.transpose is None and not contents.points:
        warn_of_other_side(key, X.shape, vectors_of(items))
    if layout == "tracks" and X.ndim == 3 and len(X) == 2 and X.shape[2] > 3:  # x and y come first
        return _from_tracks(file, Contents(items | {key: np.moveaxis(X, 0, -1)}), key, how, truth)
    count = X.shape[0]
    texts = {k: v for k, v in vectors_of(items).items() if v.dtype.kind == "U" and len(v) == count}
    names = texts.get(
        contents.names or "", next((v for v in texts.values() if len(set(v)) == count), None)
    )
    points = Points(
        scipy.sparse.csr_array(X) if scipy.sparse.issparse(X) else X.reshape(count, -1),
        None if names is None else names.tolist(),
        stored_labels if stored_labels is not None and stored_labels.shape == (count,) else None,
        "motion" if layout == "tracks" else "other",
    )
    if names is not None:
        points.id_candidates.append(builtin_ids(file, "the names", names.tolist()))
    vectors = {name: v for name, v in vectors_of(items).items() if len(v) == count}
    points.id_candidates += vector_ids(file, vectors, how)
    if points.kind == "other" and (X.ndim == 3 or X.shape[3:] == (3,)):
        points.image_shape = X.shape[1:]
    if stored_labels is not None:
        source = (k for k, v in vectors_of(items).items() if np.array_equal(v, stored_labels))
        points.labels_from = f"its array {next(source, 'of labels')}, paired by order"
    if stored_labels is not None and how.label_column is not None:
        how = replace(how, label_column=None)
    return _columns_chosen(
        file, points, how, guess=X.ndim == 2 and not contents.points and layout != "tracks"
    )


def _matrix_ids(
    file: File, columns: list[Column], features: list[Column], how: ReadOptions
) -> list[IdColumn]:
    """Return the columns of a matrix that may hold ids. Without titles, none surely does."""
    return [
        ids if ids.is_requested else replace(ids, is_declared=False)
        for ids in id_columns(file, columns, features, how)
        if ids.is_requested or (ids.is_leading and not ids.is_counter)
    ]


def _columns_chosen(file: File, points: Points, how: ReadOptions, guess: bool) -> Points:
    """Leave out the columns that the user names, and with ``guess``, row numbers and labels."""
    X, sparse = points.X, scipy.sparse.issparse(points.X)
    named = list(how.ignore)
    if how.label_column is not None and how.label_column != "none":
        named.append(how.label_column)
    guess = guess and not sparse and X.dtype.kind != "c"
    if not guess and not named:
        return points
    columns = [Column(j, None, None if sparse else X[:, j]) for j in range(X.shape[1])]
    if guess:
        warn_of_edges(file, columns)
        features, _, labels = assign_roles(
            file, columns, how.label_column, how.ignore, points.labels
        )
        points.id_candidates += _matrix_ids(file, columns, features, how)
    else:
        left_out = [find_column(columns, str(wanted)) for wanted in named]
        labels = left_out[-1] if len(named) > len(how.ignore) else None
        features = [column for column in columns if all(column is not other for other in left_out)]
    if not features:
        raise DataError(f"{file} has no column of numbers to cluster")
    if points.labels is None and labels is not None:
        points.labels = X[:, [labels.position]].toarray().ravel() if sparse else labels.values
        points.labels_from = f"its {labels}"
    if len(features) < len(columns):
        points.X = X[:, [feature.position for feature in features]]
    return points
