"""The base class and helpers of the sparse-graph baselines, whose memory is linear in n_samples."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize

from rcur.base import Clusterer
from rcur.linalg import gram, points_as_columns, unit_rows
from rcur.options import check_integer
from rcur.progress import steps
from rcur.spectral.step import spectral_clustering
from rcur.validation import Matrix, Seed, check_n_clusters, check_points

_BLOCK = 256  # points whose products with all others are held at a time


class SparseGraphClusterer(Clusterer):
    """Base class of methods that scale the points to unit length and link each to a few others."""

    n_clusters: int
    random_state: Seed

    @abstractmethod
    def _affinity(self, points: np.ndarray) -> Matrix:
        """The sparse affinity of the rows."""

    def _fit(self, X: ArrayLike) -> None:
        points = check_points(self, X)
        n_clusters = check_n_clusters(self.n_clusters, len(points))
        self.affinity_matrix_ = self._affinity(unit_points(points))
        self.labels_ = spectral_clustering(
            self.affinity_matrix_,
            n_clusters,
            assign_labels="kmeans",
            random_state=self.random_state,
        )


def unit_points(X: np.ndarray) -> np.ndarray:
    """Return the rows at unit length, in at most n_samples coordinates. Angles are preserved."""
    if len(X) < X.shape[1]:
        squares, vectors = np.linalg.eigh(gram(points_as_columns(X)))
        X = vectors * np.sqrt(squares.clip(0)) * np.any(X, axis=1, keepdims=True)
    return unit_rows(np.ascontiguousarray(X, np.float64))


def blocks(n: int) -> Iterator[np.ndarray]:
    """The points' indices, a block at a time."""
    starts = range(0, n, _BLOCK)
    return (np.arange(start, min(start + _BLOCK, n)) for start in steps(starts, len(starts)))


def largest(scores: np.ndarray, count: int) -> np.ndarray:
    """The columns of each row's ``count`` largest scores, in no order."""
    return np.argpartition(scores, -count, axis=1)[:, -count:]


def from_rows(columns: np.ndarray, values: np.ndarray) -> Matrix:
    """Return the square sparse matrix whose row i has ``values[i]`` at ``columns[i]``."""
    n, count = columns.shape
    matrix = scipy.sparse.csr_array(
        (values.ravel(), columns.ravel(), count * np.arange(n + 1)), (n, n)
    )
    matrix.eliminate_zeros()
    return matrix


def coefficient_affinity(rows: Matrix, n_neighbors: int | None) -> Matrix:
    """|C| + |C|ᵀ for unit coefficient vectors, or the graph of their nearest neighbours."""
    C = normalize(rows)
    if n_neighbors is not None:
        C = kneighbors_graph(C, min(check_integer("n_neighbors", n_neighbors), C.shape[0] - 1))
    return scipy.sparse.csr_array(abs(C) + abs(C).T)
