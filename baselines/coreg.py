"""Co-regularised multi-view spectral clustering (Kumar, Rai and Daumé, 2011)."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import lobpcg

from rcur.base import Clusterer
from rcur.linalg import unit_rows
from rcur.neighbours import nearest
from rcur.options import check_integer, check_positive
from rcur.spectral.quick import spectrum
from rcur.spectral.step import k_means
from rcur.validation import Matrix, Seed, check_n_clusters, dense, entropy
from rcur.views import checked_views

from .base import History, note
from .sparse_base import from_rows


class CoReg(Clusterer):
    """Co-regularised multi-view spectral clustering.

    Each view has a spectral embedding, which is pulled towards the other views' embeddings. The
    authors use a full Gaussian kernel. Here the kernel links only nearest neighbours, so that the
    graphs are sparse.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    lam : float, default=0.025
        The weight of the agreement between two views.
    n_neighbors : int, default=10
        The number of neighbours of each point in each view.
    max_iter : int, default=10
        The number of rounds through the views.
    random_state : int, RandomState, Generator or None, default=0
        The seed of the eigensolver and of k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    embedding_ : ndarray of shape (n_samples, n_views * n_clusters)
        The views' embeddings side by side, with rows of unit length.
    history_ : dict
        The maximised "objective" after each round.

    References
    ----------
    Kumar, Rai and Daumé. Co-regularized multi-view spectral clustering. NeurIPS, 2011.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import CoReg
    >>> from rcur.datasets import make_views
    >>> views, truth = make_views(3, random_state=0)  # simulated
    >>> clustering_error(truth, CoReg(3).fit_predict(views))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        lam: float = 0.025,
        n_neighbors: int = 10,
        max_iter: int = 10,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.n_neighbors = n_neighbors
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Any) -> None:
        views, rng = checked_views(X)[0], np.random.default_rng(entropy(self.random_state))
        count, lam = (
            check_n_clusters(self.n_clusters, views.shape[0]),
            check_positive("lam", self.lam),
        )
        links = min(check_integer("n_neighbors", self.n_neighbors), views.shape[0] - 1)
        graphs = [graph_of(view, links) for view in views]
        U = [spectrum(W, count, rng)[1].astype(np.float64) for W in graphs]
        kernels = list(map(normalised, graphs))
        self.history_: History = {}
        for _ in range(check_integer("max_iter", self.max_iter)):
            for v, K in enumerate(kernels):
                others = np.hstack([U[v][:, :0], *U[:v], *U[v + 1 :]])
                U[v] = _leading(K, np.sqrt(lam) * others, U[v])
            fit = sum(np.vdot(own, K @ own) for own, K in zip(U, kernels, strict=True))
            shared = sum(np.square(a.T @ b).sum() for k, a in enumerate(U) for b in U[:k])
            note(self.history_, objective=fit + lam * shared)
        self.embedding_ = unit_rows(np.hstack(U))
        self.labels_ = k_means(self.embedding_, count, rng, starts=10)


def graph_of(view: Matrix, links: int) -> Matrix:
    """Return a nearest-neighbour graph with a Gaussian kernel as wide as the median distance."""
    points = dense(view).astype(np.float64)
    near, squares = nearest(points, points, links)
    width = np.median(squares[squares > 0]) if squares.any() else 1.0
    weights = np.exp(-squares / (2 * width)).clip(1e-6)  # an outlier keeps its links
    W = from_rows(near, weights)
    return (W + W.T) / 2


def normalised(W: Matrix) -> Matrix:
    """Return D^-½ W D^-½."""
    scale = 1 / np.sqrt(W.sum(axis=1))
    return scipy.sparse.csr_array(W * scale[:, None] * scale)


def _leading(K: Matrix, B: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Return the leading eigenvectors of K + BBᵀ, iterating from the last round's ``start``."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # if not converged, the next round continues from here
        return lobpcg(lambda V: K @ V + B @ (B.T @ V), start, tol=1e-4, maxiter=15)[1]
