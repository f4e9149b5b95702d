"""The passes over the points in Yu and Shi's discretisation."""

import numpy as np

from rcur.kernels import summing_kernel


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
def relabel(points: np.ndarray, scores: np.ndarray, labels: np.ndarray, sums: np.ndarray) -> bool:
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
