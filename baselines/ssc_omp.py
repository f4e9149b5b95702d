"""Sparse subspace clustering by orthogonal matching pursuit (You, Robinson and Vidal, 2016)."""

import numpy as np

from rcur.linalg import unit_rows
from rcur.options import check_integer, check_positive
from rcur.validation import Matrix, Seed

from .sparse_base import SparseGraphClusterer, blocks, coefficient_affinity, from_rows


def pursue(points: np.ndarray, count: int, tol: float) -> Matrix:
    """Return each point's coefficients over the other points, by orthogonal matching pursuit.

    Row i of the sparse result represents point i. Points are processed in blocks. The atoms are
    selected in single precision, since the selection is one large matrix product at each step.
    """
    n, single = len(points), points.astype(np.float32)
    atoms, weights = np.zeros((n, count), np.intp), np.zeros((n, count))
    for rows in blocks(n):
        residuals = points[rows]
        for step in range(count):
            going = np.linalg.norm(residuals, axis=1) > tol
            rows, residuals = rows[going], residuals[going]
            scores = unit_rows(residuals).astype(np.float32) @ single.T
            np.abs(scores, out=scores)
            np.put_along_axis(scores, np.column_stack([rows, atoms[rows, :step]]), 0, axis=1)
            best = scores.argmax(axis=1)
            going = scores[np.arange(len(rows)), best] > 1e-6  # else no atom can help
            rows = rows[going]
            atoms[rows, step] = best[going]
            A = points[atoms[rows, : step + 1]]
            fitted = np.linalg.solve(A @ A.mT + 1e-14 * np.eye(step + 1), A @ points[rows, :, None])
            weights[rows, : step + 1] = fitted[:, :, 0]
            residuals = points[rows] - (fitted.mT @ A)[:, 0]
    return from_rows(atoms, weights)


class SSCOMP(SparseGraphClusterer):
    """SSC by orthogonal matching pursuit: each point is fitted by a few others, chosen greedily.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_nonzero : int, default=5
        The maximum number of non-zero coefficients of each point.
    tol : float, default=1e-6
        A point's pursuit stops early once the norm of its residual is at most this.
    n_neighbors : int, optional
        If set, the graph links each point to this many neighbours, by coefficient vector.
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
    coef_ : sparse matrix of shape (n_samples, n_samples)
        Column j represents point j, with all points at unit length.

    References
    ----------
    You, Robinson and Vidal. Scalable sparse subspace clustering by orthogonal matching pursuit.
    CVPR, 2016.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import SSCOMP
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 5, 50, 30, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, SSCOMP(n_clusters=3, n_nonzero=5).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_nonzero: int = 5,
        tol: float = 1e-6,
        n_neighbors: int | None = None,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_nonzero = n_nonzero
        self.tol = tol
        self.n_neighbors = n_neighbors
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, points: np.ndarray) -> Matrix:
        rows = pursue(
            points, check_integer("n_nonzero", self.n_nonzero), check_positive("tol", self.tol)
        )
        self.coef_ = rows.T
        return coefficient_affinity(rows, self.n_neighbors)
