"""The eigengap of a graph: the distance between two successive eigenvalues of D⁻¹W."""

import math
from functools import lru_cache

import numpy as np

from rcur.kernels.davidson import davidson_gap, start_vectors
from rcur.kernels.graph import root_degrees
from rcur.kernels.simd import BLOCK
from rcur.spectral.dense import leading_eigenpairs

_MIN_POINTS = 100  # on fewer, the dense solver is as fast
_MIN_GAP = 1e-6  # single precision cannot resolve a smaller gap
_DEGREE = 3  # of the preconditioner's polynomial
_NOISE = np.float32(1e-3)


def exact_eigengap(W: np.ndarray, n_clusters: int) -> float:
    """Return λ_L − λ_{L+1} of D⁻¹W for L clusters, with the self-loops counted in D."""
    values, _ = leading_eigenpairs(W, n_clusters + 1, self_loops=True)
    return float(values[n_clusters - 1] - values[n_clusters])


def warm_eigengap(W: np.ndarray, n_clusters: int, vectors: np.ndarray, tolerance: float) -> float:
    """Return the eigengap to a relative ``tolerance``, starting from approximate eigenvectors.

    ``vectors`` are the spectral step's eigenvectors, which belong to W without its self-loops.
    """
    n = len(W)
    width = math.ceil((n_clusters + 2) / BLOCK) * BLOCK  # with at least one guard vector
    if n < max(_MIN_POINTS, 4 * width):
        return exact_eigengap(W, n_clusters)
    A = np.require(W, np.float32, ("C", "W"))
    diagonal = A.reshape(-1)[:: n + 1]
    loops = diagonal.copy()
    diagonal[:] = 0  # restored below, which costs less than a copy of the matrix
    try:
        links = np.square(root_degrees(A)[0])
        # A point with no weight at all has eigenvalue 0 in D⁻¹W, and so 1 in the Laplacian.
        links[links + loops == 0] = 1
        degrees = links + loops
        shares, roots = links / degrees, np.sqrt(degrees)
        known = np.ascontiguousarray(vectors.T[: 2 * width], np.float64)
        start = start_vectors(known, roots, shares, _noise(3 * width, n))
        gap = davidson_gap(A, 1 / roots, shares, start, n_clusters, _DEGREE, tolerance)
    finally:
        diagonal[:] = loops
    return gap if gap > _MIN_GAP else exact_eigengap(W, n_clusters)


@lru_cache(maxsize=8)
def _noise(count: int, n: int) -> np.ndarray:
    return _NOISE * np.random.default_rng(0).standard_normal((count, n), dtype=np.float32)
