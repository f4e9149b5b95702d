"""Estimate the rank of data whose subspace dimension is not given."""

import math
from collections.abc import Sequence

import numpy as np

from rcur.kernels.power import soft_threshold
from rcur.linalg import inverse_lengths, truncated_svd, unit_rows
from rcur.spectral.dense import leading_eigenpairs

# In very few dimensions any data splits into clean clusters, but these are not its subspaces.
MIN_DIMENSION, MAX_DIMENSION = 4, 20
_MAX_POINTS = 1000
# Added to the Laplacian's eigenvalues, so that much smaller ones do not inflate the eigengap ratio.
_FLOOR = 0.01


def estimate_rank(D: np.ndarray, counts: Sequence[int]) -> tuple[int, int]:
    """Return the rank and the number of clusters at which D's columns separate most clearly.

    Singular values alone do not show the rank: on motions and faces they decay without a gap. So we
    build RSIM's graph at geometrically spaced ranks and compare the eigengaps, with a penalty on
    the dimension. If the data has exactly low rank, only that rank is tried.
    """
    m, n = D.shape
    size = max(_MAX_POINTS, 2 * MAX_DIMENSION * max(counts))
    if n > size:
        D = D[:, np.random.default_rng(0).choice(n, size, replace=False)]
        n = size
    top = min(m, n - 1, MAX_DIMENSION * max(counts))
    counts = [count for count in counts if count < n] or [n]
    if top <= min(counts):
        return max(top, 1), min(counts)
    V = truncated_svd(D * inverse_lengths(D), top + 1, left=False).right
    if V.shape[1] < min(top + 1, m // 2):
        ladder = [V.shape[1]]
    else:
        top = min(top, V.shape[1], max(min(counts), n // 2))
        low = min(top, MIN_DIMENSION * min(counts))
        top = min(top, max(low, m // 2))  # higher ranks would be mostly noise
        steps = 1 + math.ceil(math.log(top / low, 1.15))
        ladder = sorted({round(rank) for rank in np.geomspace(low, top, steps)})
    scores = {}
    for rank in ladder:
        rows = unit_rows(V[:, :rank]).astype(np.float32)
        W = soft_threshold(np.abs(rows @ rows.T), 4.5)
        allowed = [
            count
            for count in counts
            if MIN_DIMENSION * count <= rank or (len(ladder) == 1 and count <= rank)
        ] or [min(counts)]
        laplacian = 1 - leading_eigenpairs(W, max(allowed) + 1, self_loops=False)[0] + _FLOOR
        scores.update(
            {
                (rank, k): math.log(laplacian[k] / laplacian[k - 1]) / math.sqrt(rank / k)
                for k in allowed
            }
        )
    return max(scores, key=scores.__getitem__)


def default_ranks(D: np.ndarray, n_clusters: int) -> tuple[int, int]:
    """Return the default lowest and highest trial rank. The highest is the estimated rank.

    Above the estimated rank, a small cut no longer indicates a good labeling.
    """
    rank = estimate_rank(D, [n_clusters])[0]
    return max(min(n_clusters, rank), math.ceil(0.75 * rank)), rank
