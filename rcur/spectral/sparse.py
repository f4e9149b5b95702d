"""The few largest eigenpairs of a sparse graph, which may have many components."""

from contextlib import suppress

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, lobpcg

from rcur.spectral.dense import leading_eigenpairs
from rcur.validation import Matrix

_TOLERANCE = 1e-5


def sparse_eigenpairs(W: Matrix, count: int, *, self_loops: bool) -> tuple[np.ndarray, np.ndarray]:
    """Compute ``leading_eigenpairs`` of a sparse graph, in memory linear in the number of edges.

    Each connected component has an eigenvalue 1, and Lanczos' method may miss the repeats. Those
    eigenvectors are known, so the solver looks only for the others.
    """
    n = W.shape[0]
    if n < max(200, 5 * count):
        return leading_eigenpairs(W.toarray(), count, self_loops=self_loops)
    A = scipy.sparse.csr_array(W, dtype=np.float64)
    A = A - scipy.sparse.diags_array(A.diagonal() * (not self_loops))
    A.eliminate_zeros()
    degrees = A.sum(axis=1)
    scale = 1 / np.sqrt(np.where(degrees > 0, degrees, 1))
    parts = connected_components(A, directed=False)[1]
    volumes = np.bincount(parts, degrees)
    largest = np.argsort(-np.bincount(parts), kind="stable")[: min(count, np.sum(volumes > 0))]
    known = (parts[:, None] == largest) * np.sqrt(degrees[:, None] / volumes[largest])
    values, vectors = np.ones(len(largest)), known
    if len(largest) < count:
        A = (A * scale[:, None] * scale).tocsr()
        more, directions = _largest(A, known, count - len(largest))
        order = np.argsort(-more)
        values, vectors = np.r_[values, more[order]], np.hstack([known, directions[:, order]])
    return values, vectors * scale[:, None]


def _largest(A: Matrix, known: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return A's largest eigenpairs, excluding the ``known`` eigenvectors."""

    def product(V: np.ndarray) -> np.ndarray:
        return A @ V - known @ (2 * (known.T @ V))  # their eigenvalue becomes -1

    operator = LinearOperator(A.shape, product, matmat=product, dtype=np.float64)
    start = np.random.default_rng(0).standard_normal((A.shape[0], count))  # so it is repeatable
    with suppress(ArpackError):
        size = min(A.shape[0], max(40, 2 * count + 10))
        return eigsh(
            operator, count, which="LA", v0=start[:, 0], ncv=size, tol=_TOLERANCE, maxiter=500
        )
    return lobpcg(operator, start, tol=_TOLERANCE, maxiter=500)
