"""Reduce a fit's graph or embedding to a small array that can be stored and plotted later."""

from typing import Any

import numpy as np
import scipy.sparse

from rcur.validation import dense

from ..methods.answer import Answer, anchor_factor
from ..records.side_files import sample_rows

_WALK_STEPS = 4  # the number of random walk steps on a graph
_DIMENSIONS = 50  # the maximum number of coordinates per point
_PICTURE_SIDE = 300


def coordinates(answer: Answer) -> np.ndarray | None:
    """Return coordinates for a sample of the points, from the embedding or else the graph.

    Return None if the answer has neither. In a graph, two points are close if random walks from
    them end at the same nodes. A random projection approximately preserves those distances, and
    needs no eigenvectors.
    """
    n, rng = len(answer.labels), np.random.default_rng(0)
    points: Any
    if answer.embedding is not None:
        points = answer.embedding[sample_rows(n)]
        if points.shape[1] > _DIMENSIONS:
            points = points @ rng.standard_normal((points.shape[1], _DIMENSIONS))
    elif answer.affinity is not None:
        W, points = abs(answer.affinity), rng.standard_normal((n, _DIMENSIONS))
        degrees = np.asarray(W.sum(axis=1), np.float64).reshape(n, 1).clip(1e-300)
        for _ in range(_WALK_STEPS):
            points = np.asarray(W @ points) / degrees
        points = points[sample_rows(n)]
    elif answer.anchors is not None:
        B, points = anchor_factor(answer.anchors), rng.standard_normal((n, _DIMENSIONS))
        points = (B @ (B.T @ points))[sample_rows(n)]
    else:
        return None
    return np.asarray(points, np.float32)


def affinity_picture(answer: Answer, rows: np.ndarray) -> np.ndarray:
    """Return a half-precision image of the affinity matrix among the points ``rows``.

    If there are more points than pixels per side, each pixel sums a block of the matrix.
    """
    count = min(len(rows), _PICTURE_SIDE)
    pixels = np.arange(len(rows)) * count // len(rows)
    pooling = scipy.sparse.csr_array(
        (np.ones(len(rows)), (pixels, rows)), (count, len(answer.labels))
    )
    if answer.affinity is None:
        B = pooling @ anchor_factor(answer.anchors)
        W = dense(B @ B.T)
    else:
        W = np.asarray(dense(pooling @ (pooling @ abs(answer.affinity)).T))
    np.fill_diagonal(W, 0)
    return (W / (W.max() or 1)).astype(np.float16)
