"""Efficient dense subspace clustering (Ji, Salzmann and Li, 2014)."""

import numpy as np
from scipy.linalg import lapack

from rcur.linalg import truncated_svd
from rcur.options import check_choice, check_integer, check_positive
from rcur.progress import steps
from rcur.validation import Seed

from .base import GraphClusterer, History, Solution, angular_affinity, note, symmetrised


def solve_edsc(X: np.ndarray, lam: float, *, affine: bool) -> Solution:
    """Minimise ½‖C‖² + (λ/2)‖X − XC‖² in closed form. Columns of X are points."""
    _, s, V = truncated_svd(X, min(X.shape), left=False)
    C = (V * (lam * s**2 / (1 + lam * s**2))) @ V.T
    if affine:
        # Move each column along (I + λXᵀX)⁻¹1 = (I − C)1 until it sums to 1.
        shortfall = 1 - C.sum(axis=0)
        if shortfall.sum() > 0:
            C += np.outer(shortfall, shortfall / shortfall.sum())
    return Solution(C, 1, True)


def solve_edsc_outliers(
    X: np.ndarray,
    lam: float,
    lam_outliers: float,
    *,
    growth: float,
    max_iter: int,
    tol: float,
    history: History | None = None,
) -> tuple[Solution, np.ndarray]:
    """Minimise ½‖C‖² + (λ₁/2)‖X − D − E‖² + λ₂‖E‖₁ with D = DC. Also returns the clean D.

    The constraint is bilinear, so the augmented Lagrangian finds a local solution, and which one
    depends on the order of the updates. The authors' order, D then C then E, gives their results.
    """
    X = np.ascontiguousarray(X)
    amount, identity = lam_outliers / lam, np.eye(X.shape[1])
    shortcut = max_iter if history is None else 1  # a history needs each iteration in full
    first, penalty, rest, dual = _before_outliers(X, lam, amount, growth, shortcut, tol)
    kept, D, misfit = X.copy(), np.empty_like(X), np.empty_like(X)  # kept is X − E
    for iteration in steps(range(first, max_iter + 1), max_iter + 1 - first):
        inverse = _inverse(lam * identity + penalty * (rest @ rest.T))
        np.matmul(kept, lam * inverse, out=D)
        D -= np.matmul(dual, rest.T @ inverse, out=misfit)
        G = penalty * (D.T @ D)
        rest = _solve(identity + G, identity - D.T @ dual)
        np.clip(np.subtract(X, D, out=kept), -amount, amount, out=kept)
        kept += D
        np.matmul(D, rest, out=misfit)
        residual = max(misfit.max(), -misfit.min())
        if history is not None:
            squares = np.square(identity - rest).sum() + lam * np.square(kept - D).sum()
            objective = squares / 2 + lam_outliers * np.abs(X - kept).sum()
            note(history, objective=objective, residual=residual)
        if residual < tol:
            return Solution(identity - rest, iteration, True), D
        misfit *= penalty
        dual += misfit
        penalty = min(1e10, penalty * growth)
    return Solution(identity - rest, max_iter, False), D


def _solve(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    _, solution, failed = lapack.dposv(A, B)
    return np.linalg.solve(A, B) if failed else solution


def _inverse(A: np.ndarray) -> np.ndarray:
    factor, failed = lapack.dpotrf(A)
    if failed:  # A is positive definite, but rounding error made the Cholesky factorisation fail
        return np.linalg.inv(A)
    upper = lapack.dpotri(factor, overwrite_c=True)[0]
    return upper + np.triu(upper, 1).T


def _before_outliers(
    X: np.ndarray, lam: float, amount: float, growth: float, max_iter: int, tol: float
) -> tuple[int, float, np.ndarray, np.ndarray]:
    """Run the cheap early iterations. Return the next iteration's number, penalty, I − C and dual.

    While E is zero, every matrix is diagonal in the basis of X's singular vectors, and an
    iteration works on those diagonals alone.
    """
    squares, V = np.linalg.eigh(X.T @ X)
    XV, squares = X @ V, squares.clip(0)
    energies = np.square(XV)
    iteration, penalty, rest, dual = 1, 1e-6, np.ones(len(V)), np.zeros(len(V))
    while iteration < max_iter:
        clean = (lam - dual * rest) / (lam + penalty * rest**2)
        following = (1 - squares * clean * dual) / (1 + penalty * squares * clean**2)
        may_end = squares @ (clean * following) ** 2 < tol**2 * X.size
        may_shrink = (energies @ (1 - clean) ** 2).max() > amount**2
        if may_end or (may_shrink and np.abs(XV @ ((1 - clean)[:, None] * V.T)).max() > amount):
            break
        rest, dual = following, dual + penalty * clean * following
        iteration, penalty = iteration + 1, min(1e10, penalty * growth)
    return iteration, penalty, (V * rest) @ V.T, (XV * dual) @ V.T


class EDSC(GraphClusterer):
    """Efficient dense subspace clustering (EDSC): least-squares self-representation of the points.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    lam : float, default=120
        The weight λ (or λ₁) of dense noise. It depends on the scale of the data.
    lam_outliers : float, optional
        The weight λ₂ of sparse outliers. Setting it selects the iterative form.
    affine : bool, default=False
        Whether each point's coefficients sum to 1. Not for the iterative form.
    heuristic : bool, default=False
        EDSC-H: build the graph as LRR-H does, at rank ``subspace_dim * n_clusters + 1``.
    subspace_dim : int, default=4
        The dimension of each subspace. Only EDSC-H uses it.
    growth : float, default=3
        The factor by which the iterative form's penalty grows, from 1e-6.
    max_iter : int, default=100
        The maximum number of solver iterations.
    tol : float, default=1e-8
        The iterative form stops once every constraint violation is below this tolerance.
    keep_history : bool, default=False
        Whether to keep two series in ``history_``, which takes time:
        the ``objective`` and the ``residual`` of the form with outliers.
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
    coef_ : ndarray of shape (n_samples, n_samples)
        Column j represents point j.
    n_iter_ : int
        The number of solver iterations.
    converged_ : bool
        False if the solver stopped at ``max_iter``.

    References
    ----------
    Ji, Salzmann and Li. Efficient dense subspace clustering. WACV, 2014.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import EDSC
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, EDSC(n_clusters=3).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        lam: float = 120.0,
        lam_outliers: float | None = None,
        affine: bool = False,
        heuristic: bool = False,
        subspace_dim: int = 4,
        growth: float = 3.0,
        max_iter: int = 100,
        tol: float = 1e-8,
        keep_history: bool = False,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.lam_outliers = lam_outliers
        self.affine = affine
        self.heuristic = heuristic
        self.subspace_dim = subspace_dim
        self.growth = growth
        self.max_iter = max_iter
        self.tol = tol
        self.keep_history = keep_history
        self.random_state = random_state
        self.verbose = verbose

    def _solve(self, D: np.ndarray) -> Solution:
        lam = check_positive("lam", self.lam)
        affine = check_choice("affine", self.affine, (False, True))
        if self.lam_outliers is None:
            return solve_edsc(D, lam, affine=affine)
        if affine:
            raise ValueError("affine=True cannot be combined with lam_outliers")
        return solve_edsc_outliers(
            D.astype(np.float64, copy=False),
            lam,
            check_positive("lam_outliers", self.lam_outliers),
            growth=check_positive("growth", self.growth),
            max_iter=check_integer("max_iter", self.max_iter),
            tol=check_positive("tol", self.tol),
            history=self._new_history(),
        )[0]

    def _affinity(self, D: np.ndarray) -> np.ndarray:
        self.coef_, self.n_iter_, self.converged_ = self._solve(D)
        if not check_choice("heuristic", self.heuristic, (False, True)):
            return symmetrised(self.coef_)
        rank = check_integer("subspace_dim", self.subspace_dim) * self.n_clusters + 1
        C = (self.coef_ + self.coef_.T) / 2
        if self.lam_outliers is None and not self.affine and 2 * len(D) < len(C):
            vectors = truncated_svd(D, len(D), left=False).right  # these are also C's eigenvectors
            values = np.einsum("ij,ij->j", vectors, C @ vectors)
        else:
            values, vectors = np.linalg.eigh(C)
        leading = np.argsort(-np.abs(values))[:rank]
        return angular_affinity(vectors[:, leading], np.abs(values[leading]))
