"""Nearest neighbours by blocks of inner products, with ties broken alike on every processor."""

import numpy as np

_BLOCK = 2**20  # products at a time
# Distances tie if they differ by less than this, relative to the squared lengths. BLAS kernels
# round differently, so distances that are equal in exact arithmetic differ by about so much.
_TIE = {np.dtype(np.float32): 5e-7, np.dtype(np.float64): 1e-13}


def nearest(
    points: np.ndarray, others: np.ndarray, count: int, up_to_sign: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of each point's nearest ``others`` in order, and their squared distances.

    If ``others`` is ``points``, no point is its own neighbour. With ``up_to_sign``, a point and its
    negative count as one, as they do in a subspace.
    """
    near, squares = np.empty((len(points), count), np.intp), np.empty((len(points), count))
    halves = np.square(others).sum(axis=1) / 2
    step = max(1, _BLOCK // len(others))
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        scores = points[rows] @ others.T
        if up_to_sign:
            np.abs(scores, out=scores)
        np.subtract(halves, scores, out=scores)
        if points is others:
            np.fill_diagonal(scores[:, rows], np.inf)
        lengths = np.square(points[rows]).sum(axis=1, keepdims=True)
        near[rows] = smallest(scores, count, lengths)
        squares[rows] = lengths + 2 * np.take_along_axis(scores, near[rows], axis=1)
    return near, squares.clip(0)


def smallest(scores: np.ndarray, count: int, scale: np.ndarray | float = 0.0) -> np.ndarray:
    """Return the columns of each row's ``count`` smallest scores, in ascending order.

    Scores tie if they are equal up to rounding. ``scale`` is the size of the terms that each row's
    scores were computed from. Ties follow a fixed random order of the columns: NumPy's own order
    depends on the processor, and the columns' order would favour points sorted by class.
    """
    taken = min(count + 1, scores.shape[1])  # one more shows whether the last place is tied
    columns = np.argpartition(scores, taken - 1, axis=1)[:, :taken]
    values = np.take_along_axis(scores, columns, axis=1)
    order = np.argsort(values, axis=1)
    columns, values = (np.take_along_axis(array, order, axis=1) for array in (columns, values))
    last = values[:, count - 1 : count]
    tolerance = _TIE[scores.dtype] * (scale + np.abs(last))
    has_ties = (np.diff(values, axis=1) <= tolerance).any(axis=1)
    chosen = columns[:, :count]
    if has_ties.any():
        chosen[has_ties] = _with_ties(scores[has_ties], count, last[has_ties], tolerance[has_ties])
    return chosen


def _with_ties(
    scores: np.ndarray, count: int, last: np.ndarray, tolerance: np.ndarray
) -> np.ndarray:
    """Compute ``smallest`` for rows with ties. ``last`` is each row's ``count``-th lowest score."""
    n = scores.shape[1]
    priority = np.random.default_rng(0).permutation(n).astype(np.int32)
    # All clearly smaller scores are taken, and those that tie with the last fill the rest.
    keys = np.where(scores <= last + tolerance, priority, np.int32(n))
    keys[scores < last - tolerance] = -1
    columns = np.argpartition(keys, count - 1, axis=1)[:, :count]
    values = np.take_along_axis(scores, columns, axis=1)
    order = np.argsort(values, axis=1)
    columns, values = (np.take_along_axis(array, order, axis=1) for array in (columns, values))
    levels = np.cumsum(np.diff(values, axis=1, prepend=values[:, :1]) > tolerance, axis=1)
    return np.take_along_axis(columns, np.argsort(levels * n + priority[columns], axis=1), axis=1)
