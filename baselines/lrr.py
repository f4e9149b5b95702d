"""Low-rank representation (Liu et al., 2013), by inexact ALM."""

from contextlib import suppress

import numpy as np

from rcur.kernels.admm import lrr_step
from rcur.linalg import truncated_svd, unit_rows
from rcur.options import check_choice, check_integer, check_positive
from rcur.progress import steps
from rcur.validation import Seed

from .base import GraphClusterer, History, Solution, angular_affinity, note, symmetrised

_MANY_POINTS = 1000


def solve_lrr(
    X: np.ndarray,
    lam: float,
    *,
    growth: float,
    max_iter: int,
    tol: float,
    history: History | None = None,
) -> Solution:
    """Minimise ‖Z‖_* + λ‖E‖₂,₁ with X = XZ + E. Columns of X are points.

    For X = UΣVᵀ the solution is Z = VW, and E lies in U's span. So the work is on r×n
    matrices, with ΣVᵀ = ΣW + E, and the linear system is diagonal.
    """
    _, values, V = truncated_svd(X, min(X.shape), left=False)
    B = np.ascontiguousarray(values[:, None] * V.T)
    state, A = np.zeros((4, *B.shape)), np.zeros_like(B)
    shrunk, penalty = _SingularValueShrinker(), 1e-6
    for iteration in steps(range(1, max_iter + 1), max_iter):
        A, following = shrunk(A, 1 / penalty), min(1e10, penalty * growth)
        residual = lrr_step(values, B, A, state, lam, penalty, following)
        if history is not None:
            errors = np.linalg.norm(B - values[:, None] * state[0], axis=0).sum()
            note(
                history, objective=np.linalg.norm(state[0], "nuc") + lam * errors, residual=residual
            )
        if residual < tol:
            return Solution(V @ state[0], iteration, True)
        penalty = following
    return Solution(V @ state[0], max_iter, False)


class _SingularValueShrinker:
    """The proximal operator of the nuclear norm, for a matrix that changes little between calls.

    If few singular values pass the threshold, one step of subspace iteration from the last
    call's vectors finds them. A full decomposition is made whenever too few spare vectors remain.
    """

    _SPARE = 16

    def __init__(self) -> None:
        self._right: np.ndarray | None = None

    def __call__(self, A: np.ndarray, amount: float) -> np.ndarray:
        if np.linalg.norm(A) <= amount:
            return np.zeros_like(A)
        if self._right is not None:
            with suppress(np.linalg.LinAlgError):
                Y = unit_rows(self._right @ A.T)
                Q = np.linalg.inv(np.linalg.cholesky(Y @ Y.T)) @ Y
                left, values, right = self._triplets(Q @ A, amount)
                if (kept := np.sum(values > amount)) <= len(Q) - self._SPARE // 2:
                    return (Q.T @ (left[:, :kept] * (1 - amount / values[:kept]))) @ right[:kept]
        left, values, right = self._triplets(A, amount)
        kept = np.sum(values > amount)
        if 3 * len(right) > len(A):
            self._right = None
        return (left[:, :kept] * (1 - amount / values[:kept])) @ right[:kept]

    def _triplets(self, A: np.ndarray, amount: float) -> tuple[np.ndarray, ...]:
        """Return U, Σ and ΣVᵀ for the singular values above ``amount``, and ``_SPARE`` more."""
        squares, U = np.linalg.eigh(A @ A.T)  # several times faster than an SVD
        count = np.sum(squares > amount**2) + self._SPARE
        U = U[:, ::-1][:, :count].copy()
        self._right = U.T @ A
        return U, np.sqrt(squares[::-1][:count].clip(0)), self._right


class LRR(GraphClusterer):
    """Low-rank representation (LRR): the points as low-rank combinations of each other.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    lam : float, default=4
        The weight λ of the errors. It depends on the scale of the data.
    heuristic : bool, default=False
        LRR-H: build the graph from the angles between rows of Z's factor U√Σ.
    growth : float, default=1.1
        The factor by which the penalty grows, from 1e-6.
    max_iter : int, default=1000
        The maximum number of solver iterations.
    tol : float, default=1e-8
        The solver stops once every constraint violation is below this tolerance.
    keep_history : bool, default=False
        Whether to keep two series in ``history_``, which takes time:
        the ``objective``, and the largest ``residual`` of the constraints.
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
    Liu, Lin, Yan, Sun, Yu and Ma. Robust recovery of subspace structures by low-rank
    representation. IEEE TPAMI, 2012.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import LRR
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, LRR(n_clusters=3).fit_predict(X))
    0.0
    """

    _assign_labels = "kmeans"

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        lam: float = 4.0,
        heuristic: bool = False,
        growth: float = 1.1,
        max_iter: int = 1000,
        tol: float = 1e-8,
        keep_history: bool = False,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.heuristic = heuristic
        self.growth = growth
        self.max_iter = max_iter
        self.tol = tol
        self.keep_history = keep_history
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, D: np.ndarray) -> np.ndarray:
        self.coef_, self.n_iter_, self.converged_ = solve_lrr(
            D,
            check_positive("lam", self.lam),
            growth=check_positive("growth", self.growth),
            max_iter=check_integer("max_iter", self.max_iter),
            tol=check_positive("tol", self.tol),
            history=self._new_history(),
        )
        if not check_choice("heuristic", self.heuristic, (False, True)):
            return symmetrised(self.coef_)
        if 2 * len(D) < D.shape[1] and D.shape[1] >= _MANY_POINTS:  # Z lies in the data's span
            V = truncated_svd(D, len(D), left=False).right
            squares, rotation = np.linalg.eigh((small := V.T @ self.coef_) @ small.T)
            U = V @ rotation
        else:
            squares, U = np.linalg.eigh(self.coef_ @ self.coef_.T)  # faster than an SVD
        values, U = np.sqrt(squares[::-1].clip(0)), U[:, ::-1]
        kept = values >= 1e-4 * values[0]
        return angular_affinity(U[:, kept], values[kept])
