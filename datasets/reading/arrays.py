"""Choose the array or table of a file that holds the points, and decide its orientation."""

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
from .doubts import warn_of_edges, warn_of_orientation
from .faces import face_matrix
from .files import File, on_disk
from .formats.base import Column, Contents, ReadOptions, Table
from .ids import IdColumn, builtin_ids, id_columns, vector_ids
from .label_files import read_labels
from .labels import find_item, find_label_array, flat_vectors, is_named_as_labels, name_words
from .one_hot import from_one_hot
from .points import Points
from .tables import from_table
from .track_arrays import from_track_array, is_mask_of, looks_like_tracks, squeeze_batch
from .track_tables import tracks_in_table
from .tracks import from_struct, is_truth_file, track_fields, trajectories
from .views import from_views, view_names

_TRACK_IDS = re.compile(r"(?i)(.*[\W_])?(ids?|particles?|names?)")
_MOST_LISTED = 20  # arrays in a message
_log = logging.getLogger(__name__)


def from_contents(
    file: File, contents: Contents, how: ReadOptions, truth: np.ndarray | None
) -> Points:
    """Return the points in a file's arrays or tables.

    ``truth`` holds labels from another file. Their shape may decide whether points are rows or
    columns, but they never influence which columns are features.
    """
    items = contents.items
    for name, item in items.items():
        holds_labels = is_named_as_labels(name) or name == how.label_column
        if holds_labels and name != how.array:
            items[name] = from_one_hot(item)
    wanted = None if how.array is None else find_item(items, how.array)
    tracks = track_fields(items)
    if how.transpose is None and how.layout != "rows":
        if tracks and (how.array is None or wanted in tracks):
            key = wanted or tracks[0]
            _log_chosen_item(items, key)
            return from_struct(file, items, key)
        if is_truth_file(items) and (how.array is None or wanted in ("x", "y")):
            key = wanted or "x"
            _log_chosen_item(items, key)
            return Points(trajectories(items[key]), None, items["s"].ravel(), "motion")
        if how.array is None and how.label_column is None and (faces := face_matrix(items)):
            images, subjects, key = faces
            _log_chosen_item(items, key)
            # The names fea and gnd are also used for objects, digits and documents.
            kind = "other" if "fea" in items else "faces"
            return _select_features(file, Points(images, None, subjects, kind), how, guess=False)
    if not contents.points and (names := view_names(items, how.array)):
        views = {name: items[name] for name in names}
        _log.info("Taking %s as views.", _list_items(views))
        sides = {side for view in views.values() for side in view.shape}
        vectors = {name: v for name, v in flat_vectors(items).items() if len(v) in sides}
        labels = _choose_labels(file, vectors, how.label_column)
        known = labels if truth is None else truth
        return from_views(file, views, labels, None if known is None else known.size, how)
    key = _choose_matrix(file, contents, how.array)
    _log_chosen_item(items, key)
    if isinstance(items[key], Table):
        tracked = tracks_in_table(file, items[key], how)
        return tracked or _apply_layout(from_table(file, items[key], how, truth), how)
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
    """Return the tracks in the array ``key``, with their labels and ids if the file has them."""
    items, sides = contents.items, squeeze_batch(contents.items[key]).shape[:2]
    vectors = {name: v for name, v in flat_vectors(items).items() if len(v) in sides}
    labels = _choose_labels(file, vectors, how.label_column)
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


def _apply_layout(points: Points, how: ReadOptions) -> Points:
    """Apply ``--layout`` to points that were read from a table."""
    if how.layout == "cube":
        raise DataError("--layout cube needs an array of height × width × bands")
    return replace(points, kind="motion") if how.layout == "tracks" else points


def _list_items(items: dict[str, Any]) -> str:
    """Return the items' names and shapes, for a message."""
    shown = [f"{name} ({'×'.join(map(str, item.shape))})" for name, item in items.items()]
    if len(shown) > _MOST_LISTED:
        return f"{', '.join(shown[:_MOST_LISTED])} and {len(shown) - _MOST_LISTED} more"
    return ", ".join(shown)


def _log_chosen_item(items: dict[str, Any], key: str) -> None:
    others = {name: item for name, item in items.items() if name != key and np.prod(item.shape) > 1}
    if key != "table":
        also = f"; the file also holds {_list_items(others)}" if others else ""
        _log.info("Taking %s%s.", _list_items({key: items[key]}), also)


def _may_hold_points(item: Any) -> bool:
    """Return whether an item is a table, or a numeric array with at least two long axes."""
    if isinstance(item, Table):
        return True
    long_axes = sum(side > 1 for side in item.shape)
    return item.dtype.kind in "biufc" and long_axes > 1 and all(item.shape)


def _choose_matrix(file: File, contents: Contents, wanted: str | None) -> str:
    """Return the name of the item that holds the points. Raises if there are several or none."""
    items = contents.items
    matrices = {name: item for name, item in items.items() if _may_hold_points(item)}
    if contents.points == "image":
        raise DataError(f"{file} is one image, and so one point; give a folder of images")
    if wanted is None:
        # A cube may come with its map of labels.
        choices = [name for name in matrices if name != _find_label_map(items, matrices)]
        # Tracks may come with masks, and with the tracker's query points.
        tracks = [name for name in choices if looks_like_tracks(items[name])]
        if len(tracks) == 1:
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
            f"{file} holds no matrix of numbers; it holds: {_list_items(items) or 'nothing'}"
        )
    problem = f"has no matrix {wanted!r}" if wanted else "holds several arrays"
    raise DataError(f"{file} {problem}; choose one with --array: {_list_items(matrices)}")


def _find_label_map(items: dict[str, Any], among: dict[str, Any]) -> str | None:
    """Return the name of the array that labels the pixels of a cube in ``among``, if any."""
    sides = {item.shape[:2] for item in among.values() if len(item.shape) == 3}
    return find_label_array(
        {k: v for k, v in items.items() if isinstance(v, np.ndarray) and v.shape in sides}
    )


def _stored_labels(
    file: File, items: dict[str, Any], key: str, wanted: str | int | None
) -> np.ndarray | None:
    """Return the file's vector or map of labels for the matrix ``key``, or None."""
    shape = items[key].shape
    fitting = {
        name: v for name, v in flat_vectors(items).items() if len(v) in (shape[0], shape[-1])
    }
    if len(shape) == 3:
        fitting |= {name: v for name, v in items.items() if v.shape == shape[:2]}
    # Beside x_train, y_train is meant rather than y_test.
    of_same_part = {k: v for k, v in fitting.items() if name_words(k) & name_words(key)}
    if wanted is None and not find_label_array(fitting) and find_label_array(of_same_part):
        fitting = of_same_part
    return _choose_labels(file, fitting, wanted)


def _choose_labels(
    file: File, fitting: dict[str, np.ndarray], wanted: str | int | None
) -> np.ndarray | None:
    """Return the array that ``wanted`` names, or by default the one that is named like labels.

    Returns None if ``wanted`` is "none" or a column number.
    """
    if wanted is None:
        found = find_label_array(fitting)
    elif wanted == "none" or re.fullmatch(r"(\d*-)?\d+", str(wanted)):
        return None
    elif (found := find_item(fitting, wanted)) is None:
        raise DataError(f"{file} has no labels {wanted!r}; it has: {', '.join(fitting) or 'none'}")
    if found:
        _log.info("Taking %s as labels.", found)
    return fitting[found] if found else None


def _read_adjacent_map(file: File, shape: tuple[int, ...]) -> np.ndarray | None:
    """Return a cube's labels from NAME_gt.mat, if that lies beside NAME[_corrected].mat."""
    path = Path(file.path)
    path = path.with_stem(re.sub("_corrected$", "", path.stem) + "_gt")
    if file.archive is not None or not path.is_file():
        return None
    labels = read_labels(on_disk(path))
    if labels.shape != shape[:2]:
        return None
    _log.info("Taking %s as its map of labels.", path)
    return labels


def _from_matrix(
    file: File, contents: Contents, key: str, how: ReadOptions, truth: np.ndarray | None
) -> Points:
    """Return the points in the array ``key``, which may be a matrix, images or a cube."""
    items, X = contents.items, contents.items[key]
    stored_labels = _stored_labels(file, items, key, how.label_column)
    may_be_cube = X.ndim == 3 and how.layout in (None, "cube") and not how.transpose
    if may_be_cube and stored_labels is None and truth is None:
        stored_labels = _read_adjacent_map(file, X.shape)
    labels = stored_labels if truth is None else truth
    layout = how.layout
    is_map = labels is not None and labels.ndim == 2
    if contents.is_cube and layout is None:
        return from_cube(file, X, labels, bands_first=False)
    is_orientation_open = how.transpose is None and not contents.points
    if X.ndim == 3 and layout is None and (is_map or is_orientation_open):
        layout = guess_layout(file, X, labels, contents.column_major)
    if layout == "cube":
        return from_cube(file, X, labels, bands_first=bool(how.transpose or contents.points))
    by_labels = labels is not None and X.shape[0] != len(labels) == X.shape[-1]
    if how.transpose or (is_orientation_open and by_labels):
        if not how.transpose:
            _log.warning("Taking the last axis of %s as points, since the labels fit it.", key)
        X = X.T if X.ndim == 2 else np.moveaxis(X, -1, 0)
    elif labels is None and is_orientation_open:
        warn_of_orientation(key, X.shape, flat_vectors(items))
    if layout == "tracks" and X.ndim == 3 and len(X) == 2 and X.shape[2] > 3:  # x and y come first
        return _from_tracks(file, Contents(items | {key: np.moveaxis(X, 0, -1)}), key, how, truth)
    count = X.shape[0]
    texts = {
        k: v for k, v in flat_vectors(items).items() if v.dtype.kind == "U" and len(v) == count
    }
    names = texts.get(contents.names or "")
    if names is None:  # the format does not say, so take the first vector of distinct texts
        names = next((vector for vector in texts.values() if len(set(vector)) == count), None)
    points = Points(
        scipy.sparse.csr_array(X) if scipy.sparse.issparse(X) else X.reshape(count, -1),
        None if names is None else names.tolist(),
        stored_labels if stored_labels is not None and stored_labels.shape == (count,) else None,
        "motion" if layout == "tracks" else "other",
    )
    if names is not None:
        points.id_candidates.append(builtin_ids(file, "the names", names.tolist()))
    vectors = {name: v for name, v in flat_vectors(items).items() if len(v) == count}
    points.id_candidates += vector_ids(file, vectors, how)
    if points.kind == "other" and (X.ndim == 3 or X.shape[3:] == (3,)):
        points.image_shape = X.shape[1:]
    if stored_labels is not None:
        source = (k for k, v in flat_vectors(items).items() if np.array_equal(v, stored_labels))
        points.labels_from = f"its array {next(source, 'of labels')}, paired by order"
    if stored_labels is not None and how.label_column is not None:
        how = replace(how, label_column=None)
    return _select_features(
        file, points, how, guess=X.ndim == 2 and not contents.points and layout != "tracks"
    )


def _matrix_ids(
    file: File, columns: list[Column], features: list[Column], how: ReadOptions
) -> list[IdColumn]:
    """Return the columns of a matrix that may hold ids. Without titles, none is certain."""
    return [
        ids if ids.is_requested else replace(ids, is_declared=False)
        for ids in id_columns(file, columns, features, how)
        if ids.is_requested or (ids.is_leading and not ids.is_counter)
    ]


def _select_features(file: File, points: Points, how: ReadOptions, guess: bool) -> Points:
    """Drop the columns that the user names, and with ``guess`` also row numbers and labels."""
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
        features = [column for column in columns if column not in left_out]
    if not features:
        raise DataError(f"{file} has no column of numbers to cluster")
    if points.labels is None and labels is not None:
        points.labels = X[:, [labels.position]].toarray().ravel() if sparse else labels.values
        points.labels_from = f"its {labels}"
    if len(features) < len(columns):
        points.X = X[:, [feature.position for feature in features]]
    return points
