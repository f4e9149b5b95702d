"""Several views of the same points, from the arrays of one file or from several files."""

import logging
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import scipy.sparse

from rcur.row_matching import Join, outer_join
from rcur.validation import dense
from rcur.views import Views, as_views, presence, take_rows

from ..problem import DataError
from .columns import is_integer_column
from .files import File
from .formats.base import ReadOptions, Table
from .gaps import missing_error
from .ids import FIRST_ROW, IdColumn
from .labels import plain_label
from .pairing import FileRows, Pair, choose_ids, match_rows
from .points import Points

# The members of a cell, or arrays such as X1 and view_2.
_NUMBERED = re.compile(r"(.+)\{(\d+)\}|(?i:(.*\.)?(x|view|fea|data)_?)(\d+)")
_USUAL_CELLS = ("x", "data", "fea")

_log = logging.getLogger(__name__)


def view_names(items: dict[str, Any], wanted: str | None) -> list[str]:
    """Return the names of the arrays that are views, in order, or [] if there are none.

    Views are the members of a cell array, or numbered arrays such as X1 and X2. ``wanted`` may name
    the cell array.
    """
    families: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for name, item in items.items():
        is_matrix = not isinstance(item, Table) and item.ndim == 2 and item.dtype.kind in "biuf"
        if is_matrix and min(item.shape) > 1 and (parts := _NUMBERED.fullmatch(name)):
            families[parts[1] or (parts[3] or "") + parts[4]][int(parts[2] or parts[5])] = name
    found = {stem: names for stem, names in families.items() if len(names) > 1}
    if wanted is not None:
        stems = [] if wanted in items else [stem for stem in found if stem == wanted]
    else:
        stems = [stem for stem in found if stem.rpartition(".")[2].lower() in _USUAL_CELLS]
        members = {name for names in found.values() for name in names.values()}
        others = (item for name, item in items.items() if name not in members)
        if not stems and all(sum(side > 1 for side in item.shape) < 2 for item in others):
            stems = list(found)
    return [name for _, name in sorted(found[stems[0]].items())] if len(stems) == 1 else []


def from_views(
    file: File,
    views: dict[str, Any],
    labels: np.ndarray | None,
    count: int | None,
    how: ReadOptions,
) -> Points:
    """Return the points whose views are these arrays. ``count`` is the number of true labels."""
    shapes = [view.shape for view in views.values()]
    sides = [side for side in (0, 1) if len({shape[side] for shape in shapes}) == 1]
    fitting = [side for side in sides if shapes[0][side] == count]
    if how.transpose is not None:
        turned = [how.transpose] * len(shapes)
    elif not fitting and all(count in shape for shape in shapes):  # only some are transposed
        turned = [shape[0] != count for shape in shapes]
    else:
        # The points run along the axis that fits the labels, else one that all views share.
        point_axis = (fitting or sides or [0])[0]
        turned = [point_axis == 1] * len(shapes)
        if len(fitting or sides) > 1 and shapes[0][0] != shapes[0][1]:
            _log.warning(
                "Either side of the views may be the points. If they are the columns, give "
                "--transpose."
            )
    if any(turned):
        _log.info("Taking the columns of %s as points.", ", ".join(compress(views, turned)))
    X = [view.T if turn else view for view, turn in zip(views.values(), turned, strict=True)]
    if len({view.shape[0] for view in X}) > 1:
        lengths = ", ".join(f"{name} has {v.shape[0]}" for name, v in zip(views, X, strict=True))
        raise DataError(
            f"the views of {file} differ in their number of points: {lengths}. A point that lacks "
            "a view has NaN there. --array takes one of them alone"
        )
    fits = labels is not None and len(labels) == X[0].shape[0]
    return Points(Views(X), None, labels if fits else None)


def join_views(first: Points, second: Points, files: tuple[str, str], wanted_id: Any) -> Points:
    """Return the views of ``first`` followed by those of ``second``, with their rows matched.

    ``files`` names the two in messages, and ``wanted_id`` is the value of ``--id``.
    """
    sizes = first.X.shape[0], second.X.shape[0]
    pair = choose_ids(
        FileRows(files[0], sizes[0], first.id_candidates),
        FileRows(files[1], sizes[1], second.id_candidates),
        wanted_id,
    )
    if pair is not None:
        join = outer_join(match_rows(pair), sizes[1])
        _refuse_blank_ids(pair)
    elif sizes[0] == sizes[1]:
        _log.info("The rows of %s and %s are paired by their order.", *files)
        join = Join(np.arange(sizes[0]), np.arange(sizes[1]))
    else:
        raise DataError(
            f"the views differ in their number of points: {files[0]} has {sizes[0]}, {files[1]} "
            f"has {sizes[1]}. Give each file a column of ids, and name it with --id COLUMN"
        )
    views = Views(take_rows(view, join.first_rows) for view in _view_list(first))
    views += [take_rows(view, join.second_rows) for view in _view_list(second)]
    joined = Points(views, labels=_joined_labels(first, second, join, files[1]))
    _join_ids(joined, first, second, pair, join)
    return joined


def _view_list(points: Points) -> list[Any]:
    return points.X if isinstance(points.X, Views) else [points.X]


def _refuse_blank_ids(pair: Pair) -> None:
    if pair.first_ids == pair.second_ids:
        return
    for ids in (pair.first, pair.second):
        if "" in ids.ids:
            raise DataError(f"row {ids.ids.index('') + 1} has no id in {ids}; fill it in")


def _take_cells(cells: Sequence[str], rows: np.ndarray) -> list[str]:
    """Return the cells of the given rows, with an empty one for each -1."""
    return [cells[row] if row >= 0 else "" for row in rows]


def _merge_cells(first: list[str], second: list[str]) -> list[str]:
    return [own or other for own, other in zip(first, second, strict=True)]


def _agree(first: list[str], second: list[str]) -> bool:
    """Return whether two columns are equal wherever both are filled."""
    return all(own == other for own, other in zip(first, second, strict=True) if own and other)


def _join_ids(joined: Points, first: Points, second: Points, pair: Pair | None, join: Join) -> None:
    """Set the names and the candidate ids of the joined points, for the next file to match."""
    offset = len(_view_list(first))
    moved = {}
    for ids in first.id_candidates:
        moved[ids] = ids.with_cells(_take_cells(ids.column.label_text, join.first_rows))
    joined.matched_ids = list(first.matched_ids)
    for ids in second.id_candidates:
        cells = _take_cells(ids.column.label_text, join.second_rows)
        features = tuple((view + offset, number) for view, number in ids.features)
        added = replace(ids.with_cells(cells), features=features)
        is_key = pair is not None and ids is pair.second
        twin = pair.first if pair is not None and is_key else _find_twin(added, moved)
        if twin is not None:
            merged = moved[twin].with_cells(_merge_cells(moved[twin].column.text, cells))
            moved[twin] = replace(merged, features=merged.features + features)
            if is_key:
                joined.matched_ids.append(moved[twin])
        elif not ids.is_index:  # a third file's row numbers refer to the first file
            moved[ids] = added
    joined.id_candidates = list(moved.values())

    has_extra_rows = join.first_rows.min() < 0
    if pair is not None and (has_extra_rows or not pair.first.is_index):
        first_names = _take_cells(pair.first.column.text, join.first_rows)
        second_names = _take_cells(pair.second.column.text, join.second_rows)
        joined.names = _merge_cells(first_names, second_names)
    else:
        joined.names = first.names or (second.names if pair is None else None)


def _find_twin(ids: IdColumn, others: dict[IdColumn, IdColumn]) -> IdColumn | None:
    """Return the key of the column in ``others`` that has the same title and the same values."""
    for key, other in others.items():
        if other.title == ids.title != "" and _agree(other.ids, ids.ids):
            return key
    return None


def _joined_labels(first: Points, second: Points, join: Join, file: str) -> np.ndarray | None:
    """Return each point's label from either file. Labels that differ reveal a wrong pairing."""
    columns = []
    for points, rows in ((first, join.first_rows), (second, join.second_rows)):
        if points.labels is None:
            columns.append([""] * len(rows))
        else:
            columns.append(_take_cells(list(map(plain_label, points.labels.tolist())), rows))
    if not _agree(*columns):
        raise DataError(f"{file} gives some points other labels than the views before it")
    labels = _merge_cells(*columns)
    return np.array(labels) if any(labels) else None


def drop_id_features(points: Points) -> Points:
    """Remove the features that have turned out to hold the ids, and forget the candidates."""
    used = [*points.matched_ids, *(ids for ids in points.id_candidates if ids.is_requested)]
    places = {place for ids in used for place in ids.features}
    descriptions = [ids.column.title or ids.description for ids in used if ids.features]
    for ids in points.id_candidates:
        if ids.features and places.isdisjoint(ids.features):
            _warn_if_like_ids(ids, _view_list(points)[ids.features[0][0]])
    points = replace(points, id_candidates=[], matched_ids=[])
    if not places:
        return points
    _log.info("Taking %s as ids, not as a feature.", " and ".join(dict.fromkeys(descriptions)))
    views = []
    for number, view in enumerate(_view_list(points)):
        kept = [k for k in range(view.shape[1]) if (number, k) not in places]
        if not kept:
            raise DataError(f"view {number + 1} has no column of numbers besides its ids")
        views.append(view if len(kept) == view.shape[1] else view[:, kept])
    if isinstance(points.X, Views):
        return replace(points, X=Views(views))
    feature_names = points.feature_names and [points.feature_names[k] for k in kept]
    return replace(points, X=views[0], feature_names=feature_names)


def _is_measurement(view: np.ndarray, feature: int) -> bool:
    """Return whether an unsorted feature closely follows another, as an area follows a length."""
    sample = np.nan_to_num(view[:1000]).astype(np.float64)
    steps = np.diff(sample[:, feature])
    if (steps > 0).all() or (steps < 0).all():
        return False  # sorted ids may follow the classes, and so the features
    centred = sample - sample.mean(axis=0)
    unit = centred / np.linalg.norm(centred, axis=0).clip(1e-300)
    correlations = np.delete(unit[:, feature] @ unit, feature)
    return bool((np.abs(correlations) > 0.9).any())


def _warn_if_like_ids(ids: IdColumn, view: np.ndarray) -> None:
    """Warn of a first feature that holds unique integers, if the other features have decimals."""
    has_decimals = view.dtype.kind == "f" and (view[:20] % 1 > 0).any()
    if not ids.is_leading or not has_decimals:
        return
    if ids.column.values is not None and not is_integer_column(ids.column):
        return  # the usual case, settled without converting the column to text
    is_unique = ids.numbers is not None and ids.unique_share == 1 and len(ids.distinct) > 9
    if is_unique and not _is_measurement(view, ids.features[0][1]):
        column = ids.column.title or ids.column.position + 1
        remedy = "--header" if ids.description == FIRST_ROW else f"--ignore {column}"
        _log.warning(
            "Warning: %s holds unique integers, and counts as a feature. If they are ids or row "
            "numbers, give %s.",
            *(ids, remedy),
        )


def validate_views(name: object, points: Points, missing: str | None) -> Points:
    """Raise DataError for a point with no view, or for NaN within a view unless ``missing``."""
    try:
        points.X = as_views(points.X)
    except ValueError as error:
        raise DataError(f"{name}: {error}") from error
    has, is_whole = presence(points.X), np.ones(points.X.shape[0], bool)
    for number, (view, own) in enumerate(zip(points.X, has.T, strict=True), 1):
        values = view[own].data if scipy.sparse.issparse(view) else view[own]
        if np.isinf(values).any():
            raise DataError(f"view {number} of {name} holds an infinite number")
        if np.isnan(values).any():
            if not missing:
                raise missing_error(f"view {number} of {name} has missing entries")
            points.X[number - 1] = dense(view)
            is_whole &= ~(np.isnan(points.X[number - 1]).any(axis=1) & own)
    if missing == "drop" and not is_whole.all():
        _log.warning("Leaving out %d points, which have missing entries.", (~is_whole).sum())
        return points.keeping(is_whole)
    return points
