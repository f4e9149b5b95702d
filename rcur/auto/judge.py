"""Measure how well low-dimensional subspaces fit the clusters of a labeling."""

import numpy as np

from rcur.auto.spaces import principal_axes, whitening
from rcur.linalg import unit_rows

DIMENSION = 4
# The strongest directions are often shared by all clusters, as lighting is by faces. So the
# points are whitened until this many leading directions have about equal weight.
FLATTENED = 30
_COORDINATES = 150


class Judge:
    """Measures labelings of the same points. A cluster is fitted by a subspace through 0."""

    def __init__(self, points: np.ndarray, n_clusters: int) -> None:
        unit = unit_rows(points)
        squares, directions = principal_axes(unit)
        ridge = squares[min(FLATTENED, len(squares) - 1)] + 1e-12
        self._Z = unit_rows(unit @ whitening(squares, directions, ridge))[:, :_COORDINATES].astype(
            np.float32
        )
        # A subspace of dimension d fits any d points, and any data of dimension d, so limit d.
        self._dim = max(1, min(DIMENSION, len(points) // (3 * n_clusters), len(squares) // 2))

    def misfit(self, labels: np.ndarray) -> float:
        """The mean squared distance of the points to their clusters' subspaces."""
        parts = (self._Z[labels == k] for k in np.unique(labels))
        rest = sum(np.linalg.eigvalsh(_small_gram(part))[: -self._dim].sum() for part in parts)
        return max(float(rest) / len(labels), 1e-6)  # smaller values are rounding error

    def merged(self, labels: np.ndarray, count: int) -> np.ndarray:
        """Repeatedly merge the two clusters that add the least misfit, until ``count`` are left.

        Cutting into a few extra clusters and then merging can correct a labeling that both splits
        one class and joins two others.
        """
        labels, parts = labels.copy(), labels.max() + 1
        sketches = np.array([self._sketch(labels == k) for k in range(parts)])
        losses, alive = np.full((parts, parts), np.inf), np.ones(parts, bool)
        for a in range(parts - 1):
            losses[a, a + 1 :] = self._losses(sketches[a], sketches[a + 1 :])
        for _ in range(parts - count):
            a, b = divmod(int(losses.argmin()), parts)
            labels[labels == b], alive[b] = a, False
            losses[[a, b]] = losses[:, [a, b]] = np.inf
            sketches[a] = self._sketch(labels == a)
            others = np.flatnonzero(alive & (np.arange(parts) != a))
            losses[a, others] = self._losses(sketches[a], sketches[others])
        return np.unique(labels, return_inverse=True)[1]

    def _losses(self, sketch: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Return the increase in residual from merging one cluster with each of the others."""
        both = np.concatenate([np.broadcast_to(sketch, others.shape), others], axis=1)
        apart = np.square(both).sum(axis=2).reshape(len(both), 2, len(sketch))[:, :, -self._dim :]
        joined = np.linalg.eigvalsh(both @ both.mT)[:, -self._dim :]
        return apart.sum(axis=(1, 2)) - joined.sum(axis=1)

    def _sketch(self, members: np.ndarray) -> np.ndarray:
        """A cluster's leading directions, weakest first, each as long as its singular value."""
        part, rows = self._Z[members], 2 * self._dim
        squares, vectors = np.linalg.eigh(_small_gram(part))
        if len(part) < part.shape[1]:
            sketch = vectors[:, -rows:].T @ part
        else:
            sketch = (vectors * np.sqrt(squares.clip(0)))[:, -rows:].T
        return np.pad(sketch, ((rows - len(sketch), 0), (0, 0)))


def residuals(points: np.ndarray, labels: np.ndarray, most: int) -> np.ndarray:
    """The squared distance of the points to their clusters' subspaces, at dimensions 1 to most."""
    totals = np.full(most, 1e-12 * len(points))  # smaller values are rounding error
    for k in np.unique(labels):
        squares = np.linalg.eigvalsh(_small_gram(points[labels == k])).clip(0)
        totals += [squares[:-dim].sum() for dim in range(1, most + 1)]
    return totals


def _small_gram(A: np.ndarray) -> np.ndarray:
    return A @ A.T if len(A) < A.shape[1] else A.T @ A
