"""The shape interaction matrix (Costeira and Kanade, 1998)."""

import numpy as np

from rcur.dimension import default_ranks
from rcur.linalg import points_as_columns, truncated_svd
from rcur.options import check_integer
from rcur.validation import Seed

from .base import GraphClusterer


class SIM(GraphClusterer):
    """Shape interaction matrix (SIM): W = abs(V_r V_rᵀ), for r leading right singular vectors.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    rank : int, optional
        The rank r, clipped to that of the data.
    subspace_dim : int, optional
        Gives r = ``subspace_dim * n_clusters`` if ``rank`` is not set. With neither, r is
        the rank at which RSIM's graph separates most clearly into ``n_clusters`` clusters.
    random_state : int, RandomState, Generator or None, default=0
        The seed of the spectral step, which is the only random step.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The graph that was cut.
    rank_ : int
        The rank that was chosen.

    References
    ----------
    Costeira and Kanade. A multibody factorization method for independently moving objects.
    IJCV, 1998.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import SIM
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, SIM(n_clusters=3, subspace_dim=2).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        rank: int | None = None,
        subspace_dim: int | None = None,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.rank = rank
        self.subspace_dim = subspace_dim
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, D: np.ndarray) -> np.ndarray:
        if self.rank is not None:
            rank = check_integer("rank", self.rank)
        elif self.subspace_dim is not None:
            rank = check_integer("subspace_dim", self.subspace_dim) * self.n_clusters
        else:
            rank = default_ranks(D, self.n_clusters)[1]
        V = truncated_svd(points_as_columns(D.T), rank, left=False).right
        self.rank_ = V.shape[1]
        return np.abs(V @ V.T)
