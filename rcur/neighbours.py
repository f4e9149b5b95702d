"""The search for nearest neighbours, a block of products at a time."""

import numpy as np

_BLOCK = 2**20  # products at a time


def nearest(
    points: np.ndarray, others: np.ndarray, count: int, up_to_sign: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's nearest ``others`` in order, with squared distances.

    If they are the points themselves, none is its own neighbour. With ``up_to_sign``, a point and
    its negative count as one, as they do in a subspace.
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
        if count == 1:
            chosen = scores.argmin(axis=1, keepdims=True)
        else:
            chosen = np.argpartition(scores, count - 1, axis=1)[:, :count]
        values = np.take_along_axis(scores, chosen, axis=1)
        order = np.argsort(values, axis=1, kind="stable")
        near[rows] = np.take_along_axis(chosen, order, axis=1)
        lengths = np.square(points[rows]).sum(axis=1, keepdims=True)
        squares[rows] = lengths + 2 * np.take_along_axis(values, order, axis=1)
    return near, squares.clip(0)
