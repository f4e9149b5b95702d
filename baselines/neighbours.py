"""scikit-learn's spectral clustering of nearest neighbours, on points of unit length."""

from typing import Any, Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import SpectralClustering
from sklearn.preprocessing import normalize


class UnitNeighbours(ClusterMixin, BaseEstimator):
    """Spectral clustering of the nearest-neighbour graph of points scaled to unit length.

    This is a common first choice for data of unknown structure.
    """

    def __init__(
        self, n_clusters: int = 2, *, n_neighbors: int = 10, random_state: int | None = 0
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Cluster the rows of X. ``y`` is ignored."""
        model = SpectralClustering(affinity="nearest_neighbors", **self.get_params()).fit(
            normalize(X)
        )
        self.labels_, self.affinity_matrix_ = model.labels_, model.affinity_matrix_
        return self
