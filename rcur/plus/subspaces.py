"""Fit a subspace to each cluster, to reassign misplaced points and to label new ones.

``F`` holds the points at unit length, as rows, in no more coordinates than there are points.
"""

import numpy as np

from rcur.linalg import gram, numerical_rank, row_blocks

# A point is reassigned only if its squared residual in another cluster is smaller by this factor.
_MARGIN = 2.0
# The ridge, as a share of the first squared singular value that a subspace does not explain.
_RIDGE = 0.003
_ROUNDS = 10
# If the subspaces leave more than this fraction of the data unexplained, keep the graph's labels.
_LOOSEST_FIT = 0.01
# Only a few points should move. If more than this fraction would, a large cluster is probably
# absorbing a small one that shares part of its subspace, as the parts of a joint do.
_MOST_MOVED = 0.04
_BLOCK_ENTRIES = 2**22


def coordinates(D: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Return the columns of D times ``scale`` as rows, in at most as many coordinates as points."""
    if len(D) <= D.shape[1]:
        return (D * scale).T
    squares, vectors = np.linalg.eigh(gram(D) * scale * scale[:, None])
    return vectors * np.sqrt(np.maximum(squares, 0))


def _cluster_svds(F: np.ndarray, labels: np.ndarray) -> list[tuple[np.ndarray, ...]]:
    return [np.linalg.svd(F[labels == k], full_matrices=False) for k in range(labels.max() + 1)]


def residual(F: np.ndarray, labels: np.ndarray, dim: int) -> float:
    """The squared distance of all points to their clusters' subspaces."""
    parts = (F[labels == k] for k in range(labels.max() + 1))
    total = sum(np.sum(np.linalg.svd(part, compute_uv=False)[dim:] ** 2) for part in parts)
    return max(float(total), 1e-12 * len(F))


def mend(F: np.ndarray, labels: np.ndarray, dim: int) -> np.ndarray:
    """Move the points that another cluster represents clearly better than their own does.

    Each cluster represents a point by ridge regression. A point is left out of its own
    cluster for this, or it would explain itself.
    """
    if residual(F, labels, dim) > _LOOSEST_FIT * len(F):
        return labels
    squares = np.einsum("ij,ij->i", F, F)
    everyone, original = np.arange(len(F)), labels
    for _ in range(_ROUNDS):
        svds = _cluster_svds(F, labels)
        noise = np.median([s[dim] if dim < len(s) else s[-1] for _, s, _ in svds]) ** 2
        ridge = _RIDGE * noise + 1e-10
        misfit = np.column_stack(
            [squares - np.square(F @ Vt.T) @ (s**2 / (s**2 + ridge)) for _, s, Vt in svds]
        ).clip(0)
        at_home = misfit[everyone, labels]
        at_home = np.minimum(
            at_home / np.maximum(1 - at_home / ridge, 1e-12), squares
        )  # Sherman-Morrison
        misfit[everyone, labels] = at_home
        moved = np.where(
            _MARGIN * misfit.min(axis=1) + 1e-12 < at_home, misfit.argmin(axis=1), labels
        )
        if np.array_equal(moved, labels) or len(np.unique(moved)) < len(svds):
            break
        labels = moved
    return labels if np.mean(labels != original) <= _MOST_MOVED else original


def fit_bases(
    D: np.ndarray, scale: np.ndarray, F: np.ndarray, labels: np.ndarray, dim: int
) -> list[np.ndarray]:
    """An orthonormal basis of each cluster's subspace, in the coordinates of D's columns."""
    dim = max(1, min(dim, len(D) - 1))  # the whole space would fit every point
    weights = []
    for k, (U, s, _) in enumerate(_cluster_svds(F, labels)):
        rank = max(1, min(dim, numerical_rank(s**2, U.shape)))
        weights.append(np.zeros((len(F), rank)))
        weights[-1][labels == k] = U[:, :rank] / np.maximum(s[:rank], 1e-8)
    combined = np.hstack(weights) * scale[:, None]
    stacked = np.vstack([block @ combined for block in row_blocks(D)])
    return np.split(stacked, np.cumsum([w.shape[1] for w in weights[:-1]]).astype(int), axis=1)


def nearest_subspace(X: np.ndarray, bases: list[np.ndarray]) -> np.ndarray:
    """For each row of X, the basis that it is closest to. Linear in the number of rows."""
    stacked = np.hstack(bases)
    starts = np.cumsum([0, *(basis.shape[1] for basis in bases[:-1])])
    step = max(1, _BLOCK_ENTRIES // max(stacked.shape))
    energies = (
        np.add.reduceat(np.square(X[first : first + step] @ stacked), starts, axis=1)
        for first in range(0, X.shape[0], step)
    )
    return np.concatenate([energy.argmax(axis=1) for energy in energies])
