"""Elastic net subspace clustering (You, Li, Robinson and Vidal, 2016), on growing active sets."""

import numpy as np

from rcur.kernels.elastic_net import solve_elastic_net
from rcur.options import check_integer, check_positive
from rcur.validation import Matrix, Seed

from .sparse_base import SparseGraphClusterer, blocks, coefficient_affinity, from_rows, largest

_GROWTH = 40  # atoms that may join a point's active set in a round
_ROUNDS = 100


def elastic_nets(points: np.ndarray, gamma: float, tau: float, most: int) -> Matrix:
    """Return each point's elastic net coefficients over the other points, as a sparse row.

    The coefficients c of a point x minimise τ‖c‖₁ + (1 − τ)/2 ‖c‖² + α/2 ‖x − Xc‖², where α is γτ
    divided by the largest absolute inner product of x with another point. An atom outside the
    active set must be added only if its inner product with α(x − Xc) exceeds τ, so one matrix
    product checks a whole block of points. Only the ``most`` largest coefficients are kept.
    """
    n, single = len(points), points.astype(np.float32)
    atoms, weights = np.zeros((n, most), np.intp), np.zeros((n, most))
    for block in blocks(n):
        nearest = np.abs(points[block] @ points.T)
        nearest[np.arange(len(block)), block] = 0
        alphas = gamma * tau / np.maximum(nearest.max(axis=1), 1e-12)
        duals = (alphas[:, None] * points[block]).astype(np.float32)
        solutions = [(np.empty(0, np.intp), np.empty(0))] * len(block)
        going = np.flatnonzero(nearest.max(axis=1) > 1e-12)
        for _ in range(_ROUNDS):
            scores, unfinished = np.abs(duals[going] @ single.T), []
            for k, own in zip(going, scores, strict=True):
                own[block[k]] = own[solutions[k][0]] = 0
                if len(new := np.flatnonzero(own > tau * (1 + 1e-4))):
                    new = new[largest(own[None, new], min(_GROWTH, len(new)))[0]]
                    solutions[k], duals[k] = _grown(
                        points, block[k], *solutions[k], new, alphas[k], tau
                    )
                    unfinished.append(k)
            if not len(going := np.array(unfinished, np.intp)):
                break
        for row, (support, c) in zip(block, solutions, strict=True):
            kept = np.argsort(-np.abs(c))[:most]
            atoms[row, : len(kept)], weights[row, : len(kept)] = support[kept], c[kept]
    return from_rows(atoms, weights)


def _grown(
    points: np.ndarray,
    row: int,
    support: np.ndarray,
    c: np.ndarray,
    new: np.ndarray,
    alpha: float,
    tau: float,
) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
    """Add the ``new`` atoms and solve again. Return the support and c, and the dual α(x − Xc)."""
    support, c = np.concatenate([support, new]), np.concatenate([c, np.zeros(len(new))])
    A = points[support]
    H = A @ A.T
    H *= alpha
    H.flat[:: len(H) + 1] += 1 - tau
    solve_elastic_net(H, alpha * (A @ points[row]), tau, c)
    return (support[c != 0], c[c != 0]), alpha * (points[row] - c @ A)


class EnSC(SparseGraphClusterer):
    """Elastic net subspace clustering (EnSC): self-representation with ℓ₁ and ridge penalties.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    gamma : float, default=50.0
        The weight of the data term, as a multiple of the smallest weight that gives the point a
        non-zero coefficient. Must be above 1.
    tau : float, default=0.9
        The ℓ₁ penalty's share, up to 1.
    n_nonzero : int, default=50
        The maximum number of coefficients that each point keeps.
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
    You, Li, Robinson and Vidal. Oracle based active set algorithm for scalable elastic net
    subspace clustering. CVPR, 2016.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import EnSC
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, EnSC(n_clusters=3).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        gamma: float = 50.0,
        tau: float = 0.9,
        n_nonzero: int = 50,
        n_neighbors: int | None = None,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.gamma = gamma
        self.tau = tau
        self.n_nonzero = n_nonzero
        self.n_neighbors = n_neighbors
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, points: np.ndarray) -> Matrix:
        gamma, tau = check_positive("gamma", self.gamma), check_positive("tau", self.tau)
        if gamma <= 1 or tau > 1:
            raise ValueError(f"gamma={gamma:g} must be above 1, and tau={tau:g} at most 1")
        most = min(check_integer("n_nonzero", self.n_nonzero), len(points))
        rows = elastic_nets(points, gamma, tau, most)
        self.coef_ = rows.T
        return coefficient_affinity(rows, self.n_neighbors)
