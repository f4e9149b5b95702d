"""Pairwise agreement between labelings of the same points."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse


def agreements(labelings: Sequence[np.ndarray]) -> np.ndarray:
    """The adjusted Rand index of every two labelings, from one product of their indicators."""
    labels = np.array(labelings)
    (count, n), width = labels.shape, labels.max() + 1
    columns = (labels + width * np.arange(count)[:, None]).T.ravel()
    B = scipy.sparse.csr_array(
        (np.ones(n * count), columns, count * np.arange(n + 1)), (n, count * width)
    )
    shared = (B.T @ B).tocoo()
    together = np.zeros((count, count))  # ordered pairs of points that both put in one cluster
    np.add.at(together, (shared.row // width, shared.col // width), shared.data * (shared.data - 1))
    pairs = together.diagonal()
    chance = np.outer(pairs, pairs) / max(n * (n - 1), 1)
    room = (pairs[:, None] + pairs) / 2 - chance
    return np.where(room > 0, (together - chance) / np.where(room > 0, room, 1), 1.0)
