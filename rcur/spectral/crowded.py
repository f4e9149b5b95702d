"""Eigenpairs of a graph that is nearly disconnected, into more components than clusters."""

import numpy as np
import scipy.linalg

_SHIFT = 1e-9  # makes the Laplacian positive definite
_SPARE = 16  # vectors
_ROUNDS = 25
_TOLERANCE = 1e-3  # limit on a residual, relative to the gap to the later eigenvalues


def crowded_eigenpairs(W: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the ``count`` largest eigenpairs of D⁻¹W, or None to fall back on the dense solver.

    Eigenvalues that crowd near 1 lie far apart in the Laplacian's inverse. So a few products
    with it find them, and its Cholesky factor costs a fraction of the dense solver's work.
    """
    L = W.astype(np.float64)
    root = np.sqrt(L.sum(axis=1))
    scale = 1 / np.where(root > 0, root, 1)
    L *= -scale
    L *= scale[:, None]
    L.flat[:: len(L) + 1] += 1 + _SHIFT
    factor, failed = scipy.linalg.lapack.dpotrf(L.T, clean=False, overwrite_a=True)
    if failed:
        return None
    V = np.random.default_rng(0).standard_normal((len(L), min(len(L), 2 * count + _SPARE)))
    for _ in range(_ROUNDS):
        Q = scipy.linalg.qr(V, mode="economic", check_finite=False)[0]
        V = scipy.linalg.cho_solve((factor, False), Q, check_finite=False)
        values, rotation = np.linalg.eigh(Q.T @ V)
        values, rotation = values[::-1], rotation[:, : -count - 1 : -1]
        images = V @ rotation / values[:count]
        errors = np.linalg.norm(images - Q @ rotation, axis=0)
        if (errors < _TOLERANCE * np.maximum(1 - values[-1] / values[:count], 1e-2)).all():
            return 1 + _SHIFT - 1 / values[:count], images * scale[:, None]
    return None
