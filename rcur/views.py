"""Several views of the same points: a list of arrays, each with a row for every point.

A point that lacks a view has a row of NaN there. Data frames are aligned by their index.
"""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from rcur.neighbours import smallest
from rcur.row_matching import are_comparable, index_ids, match_ids, outer_join
from rcur.validation import Matrix, check_matrix, dense, unmasked

_DONORS = 10  # the number of similar points whose mean imputes a missing view
_BLOCK = 2**22  # products at a time


class Views(list):
    """A list of views, with the shape and the type that they would have side by side."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of points, and of features in all views."""
        return self[0].shape[0], sum(view.shape[1] for view in self)

    @property
    def dtype(self) -> np.dtype:
        """A type that holds the entries of every view."""
        return np.result_type(*(view.dtype for view in self))


def are_views(X: Any) -> bool:
    """Return whether X is a list of matrices. A list of rows is one matrix."""
    is_list = isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.dtype == object)
    return (
        is_list
        and len(X) > 0
        and all(len(getattr(x, "shape", None) or np.shape(x)) == 2 for x in X)
    )


def rows_of(X: Any, rows: Any) -> Any:
    """Return some points of a matrix, or of each view."""
    if rows is None:
        return X
    return Views(view[rows] for view in X) if isinstance(X, Views) else X[rows]


def take_rows(view: Matrix, rows: np.ndarray) -> Matrix:
    """Return the given rows of a view, with a row of NaN for each -1."""
    if rows.min() >= 0:
        return (scipy.sparse.csr_array(view) if scipy.sparse.issparse(view) else view)[rows]
    return np.where(rows[:, None] >= 0, dense(view)[rows], np.nan)


class AlignedViews(NamedTuple):
    """Views whose rows correspond, and the joined index of those that were data frames."""

    views: list[Any]
    index: Any  # a pandas Index, or None if no view is a data frame


def align_frames(views: Sequence[Any]) -> AlignedViews:
    """Reindex data frames to the first one's index, followed by the rows that it lacks.

    Arrays, and frames whose index says nothing about the rows, stay in their order.
    """
    frames = {number: view for number, view in enumerate(views) if _is_frame(view)}
    if not frames:
        return AlignedViews(list(views), None)
    first, *others = frames
    index = frames[first].index
    if all(frames[number].index.equals(index) for number in others):
        return AlignedViews(list(views), index)

    ids = index_ids(frames[first]) or []
    rows = {first: np.arange(len(ids))}
    for number in others:
        other_ids = index_ids(frames[number]) or []
        if are_comparable(ids, other_ids):
            sources = f"the index of view {first + 1}", f"the index of view {number + 1}"
            matches = match_ids(ids, other_ids, sources)
            rows[number] = outer_join(matches, len(other_ids)).second_rows
            extra = rows[number][len(ids) :]
            ids = ids + [other_ids[row] for row in extra]
            index = index.append(frames[number].index[extra])
        elif other_ids == ids:
            rows[number] = np.arange(len(ids))
    if all(np.array_equal(own, np.arange(len(ids))) for own in rows.values()):
        if len(rows) < len(frames):
            warnings.warn(
                "The views are paired by position, since one has the default index 0, 1, 2, … "
                "and another has different ids.",
                stacklevel=2,
            )
        return AlignedViews(list(views), index)
    if len(rows) < len(views):
        unnamed = min(set(range(len(views))) - set(rows))
        raise ValueError(
            f"the views' indexes differ, and view {unnamed + 1} has no ids to align it by; give "
            "every view an index of ids, or give arrays in the same order"
        )
    return AlignedViews(_reindex(views, rows, len(ids)), index)


def _is_frame(view: Any) -> bool:
    return hasattr(getattr(view, "index", None), "equals")


def _reindex(frames: Sequence[Any], rows: dict[int, np.ndarray], count: int) -> list[np.ndarray]:
    """Return each frame as an array of ``count`` rows, and warn of points that a frame lacks."""
    arrays = []
    is_complete = np.ones(count, bool)
    for number, frame in enumerate(frames):
        own = np.pad(rows[number], (0, count - len(rows[number])), constant_values=-1)
        is_complete &= own >= 0
        values = np.asarray(frame)
        if values.dtype.kind == "O":  # columns of several types, or of pandas' nullable types
            values = frame.to_numpy(np.float64, na_value=np.nan)
        arrays.append(take_rows(values, own))
    if not is_complete.all():
        warnings.warn(
            f"{np.count_nonzero(~is_complete)} of {count} points are absent from the index of "
            "some view, and are treated as lacking that view. Points that the first view lacks "
            "come last.",
            stacklevel=3,
        )
    return arrays


def as_views(X: Any) -> Views:
    """Return aligned views as arrays or in CSR form. Raises if their numbers of rows differ."""
    given = align_frames(X).views if are_views(X) else [X]
    views = Views(
        scipy.sparse.csr_array(view) if scipy.sparse.issparse(view) else np.asarray(unmasked(view))
        for view in given
    )
    if any(view.ndim != 2 or view.dtype.kind not in "biuf" for view in views):
        raise ValueError("each view must be a matrix of real numbers, with a point in each row")
    if len({view.shape[0] for view in views}) > 1:
        lengths = ", ".join(str(view.shape[0]) for view in views)
        raise ValueError(
            f"the views have {lengths} rows, and each must have a row for every point. A point "
            "that lacks a view has a row of NaN there"
        )
    if len(views) > 1 and len(none := np.flatnonzero(~presence(views).any(axis=1))):
        raise ValueError(
            f"{len(none)} of the points have no view, such as row {none[0]} (counted from 0); "
            "leave those out"
        )
    return views


def presence(views: Sequence[Matrix]) -> np.ndarray:
    """Return a boolean matrix of points × views, which is True where the point has the view."""

    def has(view: Matrix) -> np.ndarray:
        if view.dtype.kind != "f":
            return np.ones(view.shape[0], bool)
        if not scipy.sparse.issparse(view):
            return ~np.isnan(view).all(axis=1)
        rows, counts = view.tocoo().coords[0], np.diff(view.indptr)
        gaps = np.bincount(rows, np.isnan(view.data), len(counts))
        return (gaps < counts) | (counts == 0)

    return np.column_stack(list(map(has, views)))


def checked_views(X: Any, *, may_lack: bool = False) -> tuple[Views, np.ndarray]:
    """Return finite views, with zeros where a point lacks one, and their ``presence``."""
    views = as_views(X)
    has = presence(views)
    if not may_lack and not has.all():
        raise ValueError(
            "some points lack a view, which this method cannot take; rcur.views.filled fills them "
            "in"
        )
    if not has.any(axis=1).all():
        raise ValueError("X has a point with no view, whose row is all NaN")
    zeroed = map(_with_zeros, views, has.T)
    return Views(check_matrix(v, f"view {k}", sparse=True) for k, v in enumerate(zeroed, 1)), has


def _with_zeros(view: Matrix, has: np.ndarray) -> Matrix:
    if has.all():
        return view
    if not scipy.sparse.issparse(view):
        return np.where(has[:, None], view, 0)
    view = view.copy()
    view.data[~has[view.tocoo().coords[0]]] = 0
    view.eliminate_zeros()
    return view


def donors(
    guides: np.ndarray, has: np.ndarray, known: np.ndarray, known_has: np.ndarray
) -> np.ndarray:
    """Return for each point the indices of the most similar ``known`` points, over shared views.

    ``guides`` and ``known`` hold centred views of unit length side by side, with zeros for those
    that are missing.
    """
    count, step = min(_DONORS, len(known)), max(1, _BLOCK // len(known))
    found = []
    for start in range(0, len(guides), step):
        rows = slice(start, start + step)
        shared = has[rows].astype(np.float32) @ known_has.T.astype(np.float32)
        likeness = guides[rows] @ known.T / np.sqrt(shared.clip(1))
        found.append(smallest(-likeness, count, scale=1.0))
    return np.vstack(found)


def filled(X: Any) -> Views:
    """Return the views, with each missing row imputed as the mean of the ten nearest points."""
    from rcur.auto.preparation import column_scales
    from rcur.linalg import unit_rows

    views, has = checked_views(X, may_lack=True)
    views = Views(dense(view).astype(np.float64) for view in views)
    guides = []
    for view, own in zip(views, has.T, strict=True):
        scales = column_scales(view[own]) if own.any() else None
        unit = unit_rows(view if scales is None else view / scales)
        guides.append(unit_rows(unit - unit.sum(axis=0) / max(1, own.sum())) * own[:, None])
    joined = np.hstack(guides, dtype=np.float32)
    for view, own in zip(views, has.T, strict=True):
        if own.any() and not own.all():
            near = donors(joined[~own], has[~own], joined[own], has[own])
            view[~own] = view[own][near].mean(axis=1)
    return views
