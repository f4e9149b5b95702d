"""Yu and Shi's discretisation."""

import numpy as np

from rcur.kernels import kernel, summing_kernel
from rcur.kernels.lapack import polar_factor


@summing_kernel
def on_sphere(vectors: np.ndarray) -> np.ndarray:
    """Rows scaled to length 1, and then columns. Zero ones stay zero."""
    points, squares = vectors.copy(), np.zeros(vectors.shape[1])
    for row in points:
        total = 0.0
        for x in row:
            total += x * x
        scale = 1 / np.sqrt(total) if total > 0 else 1.0
        for j in range(len(row)):
            row[j] *= scale
            squares[j] += row[j] * row[j]
    for j in range(len(squares)):
        squares[j] = 1 / np.sqrt(squares[j]) if squares[j] > 0 else 1.0
    for row in points:
        for j in range(len(row)):
            row[j] *= squares[j]
    return points


@summing_kernel
def _relabel(points: np.ndarray, scores: np.ndarray, labels: np.ndarray, sums: np.ndarray) -> bool:
    """Give each column the label of its best score, and add up each label's points in ``sums``.

    Returns whether a label changed.
    """
    changed, k = False, len(scores)
    sums[:] = 0
    for j in range(len(labels)):
        best = 0
        for i in range(1, k):
            if scores[i, j] > scores[best, j]:
                best = i
        changed |= best != labels[j]
        labels[j] = best
        for i in range(k):
            sums[i, best] += points[i, j]
    return changed


@kernel
def rotated_labels(points: np.ndarray, first: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's label and its scores, once a rotation no longer changes the labels.

    The rotation starts from the point ``first``, and from the points most orthogonal to those
    chosen so far.
    """
    k, n = points.shape
    rotation, sums, overlap = np.empty((k, k)), np.empty((k, k)), np.zeros(n)
    for axis in range(k):
        for i in range(k):
            rotation[i, axis] = points[i, first]
        first = 0
        for j in range(n):
            product = length = 0.0
            for i in range(k):
                product += rotation[i, axis] * points[i, j]
                length += abs(points[i, j])
            overlap[j] += abs(product) if length else np.inf
            if overlap[j] < overlap[first]:
                first = j
    labels, scores = np.full(n, -1), points
    for _ in range(30):
        scores = np.dot(rotation.T, points)
        if not _relabel(points, scores, labels, sums):
            break
        rotation = polar_factor(sums, rotation)
    return labels, scores
