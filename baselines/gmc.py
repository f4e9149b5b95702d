"""Graph-based multi-view clustering (Wang, Yang and Liu, 2020)."""

from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import LinearOperator, eigsh

from rcur.base import Clusterer
from rcur.neighbours import nearest
from rcur.options import check_integer
from rcur.validation import Matrix, check_n_clusters, dense
from rcur.views import checked_views

from .base import History, note
from .simplex import on_simplex

_EPS = np.finfo(np.float64).eps
_ZERO = 1e-10  # a sum of eigenvalues below this means that the graph has enough components


class GMC(Clusterer):
    """Graph-based multi-view clustering (GMC).

    GMC learns a sparse graph for each view, and a common graph with ``n_clusters`` connected
    components, which are the clusters. If the solver does not reach that number of components,
    there are more or fewer clusters. The method is deterministic.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_neighbors : int, default=15
        The number of neighbours of each point in each view.
    max_iter : int, default=20
        The maximum number of iterations.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The connected component of each point.
    affinity_matrix_ : sparse matrix of shape (n_samples, n_samples)
        The common graph.
    view_weights_ : ndarray of shape (n_views,)
        The weight of each view's graph.
    history_ : dict
        The distance of the views' graphs from the common one, in each round, as "objective".

    References
    ----------
    Wang, Yang and Liu. GMC: graph-based multi-view clustering. IEEE Transactions on Knowledge and
    Data Engineering, 2020.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import GMC
    >>> from rcur.datasets import make_views
    >>> views, truth = make_views(3, random_state=0)  # simulated
    >>> clustering_error(truth, GMC(3).fit_predict(views))
    0.0
    """

    def __init__(self, n_clusters: int = 2, *, n_neighbors: int = 15, max_iter: int = 20) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.max_iter = max_iter

    def _fit(self, X: Any) -> None:
        views = checked_views(X)[0]
        n, count = views.shape[0], check_n_clusters(self.n_clusters, views.shape[0])
        if n < 3:
            raise ValueError(f"GMC needs at least 3 points; n_samples={n}")
        reach = min(check_integer("n_neighbors", self.n_neighbors) + 1, n - 1)
        near, squares = map(np.array, zip(*(_neighbours(v, reach) for v in views), strict=True))
        # All graphs are held as rows over the same candidates: a point's neighbours in any view.
        columns, places = _candidates(near)
        points = np.arange(n)[:, None]

        def spread(S: np.ndarray) -> np.ndarray:
            wide = np.zeros((len(views), *columns.shape))
            np.put_along_axis(wide, places, S, axis=2)
            return wide

        U = spread(_links(squares)).mean(axis=0)
        U /= U.sum(axis=1, keepdims=True).clip(_EPS)
        F = _lowest(_symmetric(U, columns), count)[1]
        weights, lam = np.full(len(views), 1 / len(views)), 1.0
        self.history_: History = {}
        self.converged_ = False
        for _ in range(check_integer("max_iter", self.max_iter)):
            S = spread(_links(squares - 2 * weights[:, None, None] * U[points, places]))
            distances = np.sqrt(np.square(U - S).sum(axis=(1, 2)).clip(_EPS))
            weights = 0.5 / distances
            apart = np.column_stack([np.square(F - F[of]).sum(axis=1) for of in columns.T])
            target = S.mean(axis=0) - lam * apart * np.mean(0.5 / (len(views) * weights))
            is_linked = S.sum(axis=0) > 0
            U = np.zeros_like(U)
            rows = is_linked.any(axis=1)
            U[rows] = on_simplex(np.where(is_linked, target, -np.inf)[rows])
            note(self.history_, objective=distances.sum())
            values, vectors, parts = _lowest(_symmetric(U, columns), count)
            if values.sum() > _ZERO:
                lam, F = 2 * lam, vectors
            elif parts > count:
                lam /= 2
            else:
                self.converged_ = True
                break
        self.n_iter_, self.view_weights_ = len(self.history_["objective"]), weights
        self.affinity_matrix_ = _symmetric(U, columns)
        self.labels_ = connected_components(self.affinity_matrix_, directed=False)[1]


def _neighbours(view: Matrix, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """Standardise each point, and return its neighbours' indices and squared distances."""
    points = dense(view).astype(np.float64)
    points -= points.mean(axis=1, keepdims=True)
    points /= np.sqrt(np.square(points).sum(axis=1) / max(1, view.shape[1] - 1)).clip(_EPS)[:, None]
    return nearest(points, points, reach)


def _candidates(near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's neighbours in any view, and the positions of each view's among them."""
    listed = np.hstack(list(near))
    order = np.argsort(listed, axis=1, kind="stable")
    ordered = np.take_along_axis(listed, order, axis=1)
    slots = np.cumsum(np.diff(ordered, axis=1, prepend=-1) > 0, axis=1) - 1
    columns, places = np.zeros((len(listed), slots.max() + 1), np.intp), np.empty_like(slots)
    np.put_along_axis(columns, slots, ordered, axis=1)
    np.put_along_axis(places, order, slots, axis=1)
    return columns, np.array(np.hsplit(places, len(near)))


def _links(squares: np.ndarray) -> np.ndarray:
    """Return weights that fall with the distance, and reach 0 at the last neighbour."""
    gaps = squares[..., -1:] - squares
    return np.maximum(gaps / (gaps.sum(axis=-1, keepdims=True) + _EPS), 0)


def _symmetric(U: np.ndarray, columns: np.ndarray) -> Matrix:
    W = scipy.sparse.csr_array((U[U > 0], (np.nonzero(U > 0)[0], columns[U > 0])), (len(U),) * 2)
    return (W + W.T) / 2


def _lowest(W: Matrix, count: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the Laplacian's lowest eigenpairs, and the number of connected components.

    Each component gives an eigenvalue 0, and Lanczos' method would miss the repeats. Those
    eigenvectors are known, so the solver looks only for the others.
    """
    n, (parts, labels) = W.shape[0], connected_components(W, directed=False)
    sizes = np.bincount(labels)
    largest = np.argsort(-sizes, kind="stable")[:count]
    known = (labels[:, None] == largest) / np.sqrt(sizes[largest])
    if parts >= count:
        return np.zeros(count), known, parts
    L = scipy.sparse.csr_array(laplacian(W))
    top = 2 * L.diagonal().max()  # no eigenvalue is higher

    def mirrored(x: np.ndarray) -> np.ndarray:
        return top * (x - known @ (known.T @ x)) - L @ x

    operator = LinearOperator((n, n), mirrored, dtype=np.float64)
    start, room = np.random.default_rng(0).standard_normal(n), min(n, max(40, 2 * count + 10))
    vectors = eigsh(operator, count - parts, which="LA", v0=start, ncv=room, tol=1e-7)[1]
    return np.vecdot(vectors.T, (L @ vectors).T), np.hstack([known, vectors]), parts
