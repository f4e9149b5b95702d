"""Maps between two frames, fitted to many small samples at once, and every track's misfit.

``p`` and ``q`` are pairs × tracks × 3: the tracks as (x, y, 1) in the two frames of each pair.
``a`` and ``b`` are pairs × hypotheses × sample × 3: the tracks that each hypothesis is fitted
to. Misfits are squared, as pairs × tracks × hypotheses.
"""

import numpy as np

from rcur.kernels.tracks import null_vectors, sampson_errors, transfer_errors


def _adjugate(A: np.ndarray) -> np.ndarray:
    """Return each 3 × 3 matrix's adjugate (inverse times determinant), which always exists."""
    u, v = A[..., [1, 2, 0], :], A[..., [2, 0, 1], :]
    return (u[..., [1, 2, 0]] * v[..., [2, 0, 1]] - u[..., [2, 0, 1]] * v[..., [1, 2, 0]]).mT


def affine_misfits(p: np.ndarray, q: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return each track's squared transfer error under the affine maps fitted to 3 tracks."""
    return transfer_errors(p, q, _by_entry(_adjugate(a) @ b))


def homography_misfits(p: np.ndarray, q: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return each track's squared transfer error under the homographies fitted to 4 tracks.

    A homography describes the motion of a plane.
    """

    def basis(corners: np.ndarray) -> np.ndarray:
        """The map that takes the unit vectors, and their sum, to the four corners."""
        return corners[..., :3, :] * (corners[..., 3:, :] @ _adjugate(corners[..., :3, :])).mT

    return transfer_errors(p, q, _by_entry(_adjugate(basis(a)) @ basis(b)))


def epipolar_misfits(p: np.ndarray, q: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return each track's squared Sampson distance to the fundamental matrices fitted to 8 tracks.

    A fundamental matrix describes any rigid motion.
    """
    entries = null_vectors(products(a, b).reshape(-1, 8, 9))
    return sampson_errors(p, q, _by_entry(entries.reshape(*a.shape[:2], 3, 3)))


def products(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The coefficients of a fundamental matrix's nine entries in qFpᵀ."""
    return (q[..., None] * p[..., None, :]).reshape(*p.shape[:-1], 9)


def _by_entry(maps: np.ndarray) -> np.ndarray:
    """Reshape 3 × 3 maps to pairs × 9 × hypotheses, each scaled to a largest magnitude of 1."""
    entries = np.ascontiguousarray(maps.reshape(*maps.shape[:2], 9).mT)
    return entries / (np.abs(entries).max(axis=1, keepdims=True) + 1e-300)
