"""Large-scale multi-view subspace clustering (Kang and others, 2020)."""

import warnings
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from rcur.base import Clusterer
from rcur.linalg import truncated_svd
from rcur.options import check_integer, check_positive
from rcur.spectral.step import k_means
from rcur.validation import Seed, check_n_clusters, dense, entropy
from rcur.views import checked_views

from .simplex import on_simplex

_MOST_STEPS, _TOLERANCE = 500, 1e-4


class LMVSC(Clusterer):
    """Large-scale multi-view subspace clustering (LMVSC).

    Each point is represented by a few anchors in each view, so the time is linear in the number
    of points.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_anchors : int or None, default=50
        The number of anchors that k-means finds in each view. None, or a value below
        ``n_clusters``, gives ``n_clusters`` anchors.
    alpha : float, default=1
        The weight of the ridge penalty on a point's weights.
    random_state : int, RandomState, Generator or None, default=0
        The seed of k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The leading left singular vectors of the views' weights, side by side.

    References
    ----------
    Kang and others. Large-scale multi-view subspace clustering in linear time. AAAI, 2020.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import LMVSC
    >>> from rcur.datasets import make_views
    >>> views, truth = make_views(3, random_state=0)  # simulated
    >>> clustering_error(truth, LMVSC(3).fit_predict(views))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_anchors: int | None = 50,
        alpha: float = 1,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_anchors = n_anchors
        self.alpha = alpha
        self.random_state = random_state

    def _fit(self, X: Any) -> None:
        views, rng = checked_views(X)[0], np.random.default_rng(entropy(self.random_state))
        n, alpha = views.shape[0], check_positive("alpha", self.alpha)
        count = check_n_clusters(self.n_clusters, n)
        asked = count if self.n_anchors is None else check_integer("n_anchors", self.n_anchors)
        weights = []
        for points in (dense(view).astype(np.float64) for view in views):
            model = KMeans(
                min(max(asked, count), n), n_init=1, random_state=int(rng.integers(2**31))
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # a view may repeat its points
                weights.append(anchor_weights(points, model.fit(points).cluster_centers_, alpha))
        self.embedding_ = truncated_svd(np.hstack(weights), count).left
        self.labels_ = k_means(self.embedding_, count, rng, starts=10)


def anchor_weights(points: np.ndarray, anchors: np.ndarray, alpha: float) -> np.ndarray:
    """Return for each point x the z on the simplex that minimises ‖x − Az‖² + α‖z‖², by ADMM."""
    centre = anchors.mean(axis=0)  # centring helps the solver; weights that sum to 1 are unchanged
    A = anchors - centre
    values, vectors = np.linalg.eigh(A @ A.T + alpha * np.eye(len(A)))
    penalty = np.sqrt(values[0] * values[-1])
    inverse = vectors / (values + penalty) @ vectors.T
    base = (points - centre) @ A.T @ inverse
    Z, dual = on_simplex(base), np.zeros_like(base)
    rows = np.arange(len(Z))  # the points that have not converged
    for _ in range(_MOST_STEPS):
        free = base[rows] + penalty * (Z[rows] - dual[rows]) @ inverse
        before, Z[rows] = Z[rows], on_simplex(free + dual[rows])
        dual[rows] += free - Z[rows]
        rows = rows[(np.abs(free - Z[rows]) + np.abs(before - Z[rows])).max(axis=1) > _TOLERANCE]
        if not len(rows):
            break
    return Z
