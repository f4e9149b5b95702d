"""Sparse subspace clustering (Elhamifar and Vidal, 2013), by ADMM."""

import math

import numpy as np

from rcur.kernels.admm import add_sparse_product, outlier_step
from rcur.linalg import truncated_svd
from rcur.options import check_choice, check_integer, check_positive
from rcur.progress import steps
from rcur.validation import Seed

from .base import GraphClusterer, History, Solution, keep_largest, note, shrink, symmetrised

_SINGLE_FROM = 1000  # points; single precision then saves minutes, with errors far below 1e-4


def ssc_weights(X: np.ndarray, alpha: float, outliers: bool) -> tuple[float, float]:
    """The weight of the data term, and the weight g of the outliers' ℓ₁ norm."""
    g = alpha / (np.abs(X).sum(axis=0).max() or 1)
    products = np.abs(X.T @ X)
    np.fill_diagonal(products, 0)
    nearest = products.max(axis=0)
    if outliers:
        nearest = np.maximum(nearest, np.abs(X).max(axis=0) / g)
    # A zero point, or one orthogonal to all others, cannot be represented at any weight.
    nearest = nearest[nearest > 1e-12 * nearest.max()]
    return alpha / (nearest.min() if nearest.size else 1), g


def solve_ssc(
    X: np.ndarray,
    alpha: float,
    *,
    affine: bool,
    outliers: bool,
    max_iter: int,
    tol: float,
    history: History | None = None,
) -> Solution:
    """Minimise ‖C‖₁ + (w/2)‖X − XC‖², or ‖C‖₁ + g‖X − XC‖₁ with outliers, for diag C = 0.

    Columns of X are points; w and g are those of ``ssc_weights``. ADMM splits the unknown
    into Z, which fits the data, and C, which is sparse. Here both have a row for each point.
    """
    weight, g = ssc_weights(X, alpha, outliers)
    is_single = X.shape[1] >= _SINGLE_FROM and tol >= 1e-4
    fit = (
        _Outliers(X, alpha, alpha / weight, g, tol)
        if outliers
        else _Noise(X, alpha / weight, is_single)
    )
    direction = fit.cheapest / (fit.cheapest.sum() or 1)
    C = previous = dual = np.zeros((X.shape[1],) * 2, direction.dtype)
    for iteration in steps(range(1, max_iter + 1), max_iter):
        Z = fit.coefficients(C, previous, dual)
        if affine:
            Z += np.outer(1 - Z.sum(axis=1), direction)
        fit.follow(Z)
        Z += dual
        previous, C = C, shrink(Z, 1 / alpha)
        np.fill_diagonal(C, 0)
        Z -= C
        if history is not None:
            misfit = X - X @ C.T
            cost = g * np.abs(misfit).sum() if outliers else weight / 2 * np.square(misfit).sum()
            note(history, objective=np.abs(C).sum() + cost, change=np.abs(C - previous).max())
        # The cheapest test comes first.
        if np.abs(C - previous).max() < tol and np.abs(Z - dual).max() < tol and fit.is_settled():
            return Solution(C.T.astype(np.float64), iteration, True)
        dual = Z
    return Solution(C.T.astype(np.float64), max_iter, False)


class _Noise:
    """ADMM's data step for dense noise: argmin ‖X − XZ‖² + ridge·‖Z − (C − dual)‖²."""

    def __init__(self, X: np.ndarray, ridge: float, is_single: bool) -> None:
        _, s, self._V = truncated_svd(X, min(X.shape), left=False)
        self._fitted: np.ndarray = (self._V * (s**2 / (s**2 + ridge))).T
        # The direction in which a point's coefficients change their sum at least cost.
        self.cheapest = 1 - self._V.sum(axis=0) @ self._fitted
        if is_single:  # twice as fast
            parts = self._V, self._fitted, self.cheapest
            self._V, self._fitted, self.cheapest = (part.astype(np.float32) for part in parts)

    def coefficients(self, C: np.ndarray, previous: np.ndarray, dual: np.ndarray) -> np.ndarray:
        M = C - dual
        return M + (self._V - M @ self._V) @ self._fitted

    def follow(self, Z: np.ndarray) -> None:
        """Do nothing: the dense noise model has no outlier term to update."""

    def is_settled(self) -> bool:
        return True


class _Outliers:
    """ADMM's data step for sparse outliers F: the dictionary is [X, I/g], subject to X = XZ + F.

    With H = (XᵀX + cI)⁻¹, the duals cancel from ADMM's step, which leaves
    Z = HXᵀ(X + F − 2F′) + cH(2C′ − C) for two successive outliers F and coefficients C.
    Both are sparse, so XZ is the one dense product of an iteration.
    """

    def __init__(self, X: np.ndarray, alpha: float, ridge: float, g: float, tol: float) -> None:
        c = ridge + 1 / g**2
        squares, V = np.linalg.eigh(X.T @ X)
        H = (V / (squares.clip(0) + c)) @ V.T
        # Single precision is enough if its rounding, as H magnifies it, is far below tol.
        single = 1e-7 * math.sqrt(1 + squares[-1] / c) < tol / 100 and 1e-20 < c < 1e20
        dtype = np.float32 if single else np.float64
        self._X, self._XH, self._cH = (np.ascontiguousarray(A, dtype) for A in (X.T, X @ H, c * H))
        self._K, self._F, self._change = self._X.copy(), *np.zeros((2, *self._X.shape), dtype)
        self._numbers = np.array([1 / (c * g**2), 1 / (alpha * g)], dtype)
        self._tol, self._Z = tol, self._cH
        self.cheapest = self._cH.sum(axis=0)

    def coefficients(self, C: np.ndarray, previous: np.ndarray, dual: np.ndarray) -> np.ndarray:
        Z = np.eye(len(C), dtype=C.dtype) - self._cH
        add_sparse_product(2 * C - previous, self._cH, Z)
        add_sparse_product(self._change, self._XH, Z)
        return Z

    def follow(self, Z: np.ndarray) -> None:
        self._Z = Z.copy()
        outlier_step(
            self._X, np.matmul(Z, self._X, out=self._change), self._K, self._F, self._numbers
        )

    def is_settled(self) -> bool:
        """Return whether every point satisfies X = XZ + F within the relative tolerance."""
        misfit = np.linalg.norm(self._X - np.matmul(self._Z, self._X) - self._F, axis=1)
        return bool((misfit <= self._tol * np.linalg.norm(self._X, axis=1)).all())


class SSC(GraphClusterer):
    """Sparse subspace clustering (SSC): each point is a sparse combination of the others.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    alpha : float, default=20
        The weight of the data term, as a multiple of the smallest weight that gives every point a
        non-zero coefficient. Also used as ADMM's penalty.
    affine : bool, default=False
        Whether each point's coefficients sum to 1.
    outliers : bool, default=False
        Whether errors are sparse entries, in place of dense noise.
    rho : float, default=1
        The share of each point's ℓ₁ mass that the graph keeps.
    max_iter : int, default=200
        The maximum number of solver iterations.
    tol : float, default=2e-4
        The solver stops once every coefficient change and constraint violation is below this.
    keep_history : bool, default=False
        Whether to keep two series in ``history_``, which takes time:
        the ``objective``, and the largest ``change`` of a coefficient.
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
        False if the solver stopped at ``max_iter``, as is usual with the authors' settings.

    References
    ----------
    Elhamifar and Vidal. Sparse subspace clustering: algorithm, theory, and applications.
    IEEE TPAMI, 2013.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import SSC
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, SSC(n_clusters=3).fit_predict(X))
    0.0
    """

    _assign_labels = "kmeans"

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        alpha: float = 20.0,
        affine: bool = False,
        outliers: bool = False,
        rho: float = 1.0,
        max_iter: int = 200,
        tol: float = 2e-4,
        keep_history: bool = False,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.affine = affine
        self.outliers = outliers
        self.rho = rho
        self.max_iter = max_iter
        self.tol = tol
        self.keep_history = keep_history
        self.random_state = random_state
        self.verbose = verbose

    def _affinity(self, D: np.ndarray) -> np.ndarray:
        rho = check_positive("rho", self.rho)
        self.coef_, self.n_iter_, self.converged_ = solve_ssc(
            np.ascontiguousarray(D, np.float64),
            check_positive("alpha", self.alpha),
            affine=check_choice("affine", self.affine, (False, True)),
            outliers=check_choice("outliers", self.outliers, (False, True)),
            max_iter=check_integer("max_iter", self.max_iter),
            tol=check_positive("tol", self.tol),
            history=self._new_history(),
        )
        return symmetrised(keep_largest(self.coef_, rho))
