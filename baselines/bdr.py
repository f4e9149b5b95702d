"""Subspace clustering by block diagonal representation (Lu et al., 2019)."""

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from rcur.kernels.block_diagonal import project
from rcur.linalg import truncated_svd, unit_rows
from rcur.options import check_choice, check_integer, check_positive
from rcur.progress import steps
from rcur.validation import Seed

from .base import GraphClusterer, History, keep_largest, note, symmetrised

_SPARE_VECTORS = 6
_MOST_SOLVES = 12
_SHIFT = 1e-4  # times the largest degree; added to make the Laplacian positive definite
_ACCURACY = 1e-3  # limit on an eigenvector's residual, relative to the gap to the spare eigenvalues


class Blocks(NamedTuple):
    """BDR's matrices Z and B, with the solver's iteration count and convergence flag."""

    Z: np.ndarray
    B: np.ndarray
    n_iter: int
    converged: bool


def solve_bdr(
    X: np.ndarray,
    n_clusters: int,
    *,
    lam: float,
    gamma: float,
    max_iter: int,
    tol: float,
    history: History | None = None,
) -> Blocks:
    """Minimise ½‖X − XZ‖² + (λ/2)‖Z − B‖² + γ × (the smallest eigenvalues of B's Laplacian).

    Columns of X are points. B is symmetric and not negative, with a zero diagonal. Each round
    takes the best Z, then the best B, then the Laplacian's eigenvectors.
    """
    n = X.shape[1]
    # Single precision is twice as fast, and its rounding error is far below the default tolerance.
    dtype: Any = np.float32 if tol >= 1e-4 else np.float64
    # The ridge system's solution is Z = B + P(I − B), and P = RRᵀ has only the rank of X.
    _, values, directions = truncated_svd(X, min(X.shape), left=False)
    R = np.ascontiguousarray(directions * values / np.sqrt(values**2 + lam), dtype)
    P = R @ R.T
    Z, B, laplacian = np.zeros((3, n, n), dtype)
    vectors = np.zeros((n, 0), dtype)
    for iteration in steps(range(1, max_iter + 1), max_iter):
        previous = Z
        Z = R @ (R.T - R.T @ B) if 2 * R.shape[1] < n else P - P @ B
        Z += B
        wanted = np.ascontiguousarray(vectors[:, :n_clusters].T)
        change = project(Z, np.ascontiguousarray(Z.T), wanted, gamma / lam, B, laplacian)
        if history is not None:
            squares = np.square(X - X @ Z).sum() + lam * np.square(Z - B).sum()
            lowest = np.linalg.eigvalsh(np.diag(B.sum(axis=1)) - B)[:n_clusters].sum()
            note(history, objective=squares / 2 + gamma * lowest, change=change)
        if change < tol and np.abs(Z - previous).max() < tol:
            return Blocks(Z.astype(np.float64), B.astype(np.float64), iteration, True)
        vectors = _lowest_eigenvectors(laplacian, n_clusters, vectors)
    return Blocks(Z.astype(np.float64), B.astype(np.float64), max_iter, False)


def _lowest_eigenvectors(laplacian: np.ndarray, count: int, earlier: np.ndarray) -> np.ndarray:
    """Return the eigenvectors of the ``count`` smallest eigenvalues and a few more, as columns.

    The Laplacian changes little in a round. So inverse iteration from the ``earlier`` vectors
    needs only a solve or two, and a Cholesky factor costs a tenth of a dense eigensolver.
    """
    n = len(laplacian)
    width = min(n, count + max(_SPARE_VECTORS, count // 2))
    if earlier.size and 4 * width < n:
        shifted = laplacian.copy()
        shifted.flat[:: n + 1] += _SHIFT * laplacian.diagonal().max()
        cholesky, solve = scipy.linalg.get_lapack_funcs(("potrf", "potrs"), (shifted,))
        factor, failed = cholesky(shifted.T, lower=True, clean=False, overwrite_a=True)
        V = earlier
        for _ in range(0 if failed else _MOST_SOLVES):
            Q = np.linalg.qr(solve(factor, V, lower=True)[0])[0]
            images = laplacian @ Q
            values, rotation = np.linalg.eigh(Q.T @ images)
            V = Q @ rotation
            residuals = np.linalg.norm(images @ rotation - V * values, axis=0)[:count]
            if residuals.max() < _ACCURACY * (values[-1] - values[count - 1]):
                return V
    vectors = scipy.linalg.eigh(laplacian, subset_by_index=(0, width - 1), check_finite=False)[1]
    if vectors.shape[1] < width:  # LAPACK's subset solver can lose repeated eigenvalues
        vectors = np.linalg.eigh(laplacian)[1][:, :width]
    return vectors


class BDR(GraphClusterer):
    """Subspace clustering by block diagonal representation (BDR).

    Each point is written as a combination of the others, and a penalty pushes the coefficient
    matrix towards block diagonal form. The defaults are the authors' settings for faces.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters, and so of blocks.
    lam : float, default=50
        The weight λ that ties the coefficients Z to the block diagonal matrix B.
    gamma : float, default=1
        The weight γ of the term that pushes B into blocks.
    rho : float, default=0.4
        The share of each point's ℓ₁ mass that the graph keeps.
    matrix : {"Z", "B"}, default="Z"
        Which of the two matrices the graph is made from.
    unit_length : bool, default=True
        Whether to scale the points to unit length first.
    max_iter : int, default=1000
        The maximum number of solver iterations.
    tol : float, default=1e-3
        The solver stops once no entry of Z or B moves by this much in an iteration.
    keep_history : bool, default=False
        Whether to keep two series in ``history_``, which takes time:
        the ``objective``, and the largest ``change`` of B.
    random_state : int, RandomState, Generator or None, default=0
        The seed of the spectral step. The solver is deterministic.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each point's cluster.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The graph that was cut.
    coef_ : ndarray of shape (n_samples, n_samples)
        Z or B. Column j represents point j.
    n_iter_ : int
        The number of solver iterations.
    converged_ : bool
        False if the solver stopped at ``max_iter``.

    References
    ----------
    Lu, Feng, Lin, Mei and Yan. Subspace clustering by block diagonal representation.
    IEEE TPAMI, 2019.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import BDR
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)
    >>> clustering_error(truth, BDR(n_clusters=3, rho=0.8).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        lam: float = 50.0,
        gamma: float = 1.0,
        rho: float = 0.4,
        matrix: str = "Z",
        unit_length: bool = True,
        max_iter: int = 1000,
        tol: float = 1e-3,
        keep_history: bool = False,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.gamma = gamma
        self.rho = rho
        self.matrix = matrix
        self.unit_length = unit_length
        self.max_iter = max_iter
        self.tol = tol
        self.keep_history = keep_history
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, D: np.ndarray) -> np.ndarray:
        rho = check_positive("rho", self.rho)
        matrix = check_choice("matrix", self.matrix, ("Z", "B"))
        D = D.astype(np.float64)
        if check_choice("unit_length", self.unit_length, (False, True)):
            D = unit_rows(D.T).T
        Z, B, self.n_iter_, self.converged_ = solve_bdr(
            D,
            self.n_clusters,
            lam=check_positive("lam", self.lam),
            gamma=check_positive("gamma", self.gamma),
            max_iter=check_integer("max_iter", self.max_iter),
            tol=check_positive("tol", self.tol),
            history=self._new_history(),
        )
        self.coef_ = Z if matrix == "Z" else B
        return symmetrised(keep_largest(self.coef_, rho))
