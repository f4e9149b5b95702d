"""Thresholding-based subspace clustering (Heckel and Bölcskei, 2015)."""

import math

import numpy as np

from rcur.neighbours import nearest
from rcur.options import check_integer
from rcur.validation import Matrix, Seed

from .sparse_base import SparseGraphClusterer, from_rows


class TSC(SparseGraphClusterer):
    """Thresholding-based subspace clustering (TSC).

    Each point is linked to its nearest neighbours by angle, with the weight exp(−2 · angle).

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_neighbors : int, optional
        The number of neighbours of each point. By default a twentieth of the mean cluster size,
        and at least 3.
    random_state : int, RandomState, Generator or None, default=0
        The seed of the spectral step, which is the only random step.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    affinity_matrix_ : sparse matrix of shape (n_samples, n_samples)
        The graph that was cut.

    References
    ----------
    Heckel and Bölcskei. Robust subspace clustering via thresholding. IEEE Transactions on
    Information Theory, 2015.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import TSC
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, TSC(n_clusters=3, n_neighbors=8).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_neighbors: int | None = None,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, points: np.ndarray) -> Matrix:
        n, count = len(points), self.n_neighbors
        count = max(3, math.ceil(n / self.n_clusters / 20)) if count is None else count
        count = max(1, min(check_integer("n_neighbors", count), n - 1))
        # A zero point would be nearer than a point at a wide angle, so an extra coordinate moves
        # the zero points far away.
        placed = np.column_stack([points, 2.0 * ~points.any(axis=1)])
        near = nearest(placed, placed, count, up_to_sign=True)[0]
        cosines = np.abs(np.column_stack([np.vecdot(points, points[of]) for of in near.T]))
        # A zero point has no angle to any other.
        W = from_rows(near, np.exp(-2 * np.arccos(cosines.clip(0, 1))) * (cosines > 0))
        return W + W.T
