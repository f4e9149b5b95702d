"""Least squares regression (Lu et al., 2012), with a zero diagonal."""

import numpy as np

from rcur.linalg import truncated_svd, unit_rows
from rcur.options import check_choice, check_positive
from rcur.validation import Seed

from .base import GraphClusterer, symmetrised


class LSR(GraphClusterer):
    """Least squares regression (LSR): each point is fitted to the others by ridge regression.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    lam : float, default=0.1
        The weight λ of the ridge penalty.
    unit_length : bool, default=True
        Whether to scale the points to unit length first.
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

    References
    ----------
    Lu, Min, Zhao, Zhu, Huang and Yan. Robust and efficient subspace segmentation via least squares
    regression. ECCV, 2012.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import LSR
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, LSR(n_clusters=3).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        lam: float = 0.1,
        unit_length: bool = True,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.unit_length = unit_length
        self.random_state = random_state
        self.verbose = verbose

    _assign_labels = "kmeans"

    def _affinity(self, D: np.ndarray) -> np.ndarray:
        lam = check_positive("lam", self.lam)
        if check_choice("unit_length", self.unit_length, (False, True)):
            D = unit_rows(D.T.astype(np.float64)).T
        # For P = (G + λI)⁻¹, C_ij = −P_ij / P_jj; and λP is I minus the hat matrix.
        _, s, V = truncated_svd(D, min(D.shape), left=False)
        C = (V * (s**2 / (s**2 + lam))) @ V.T
        C /= np.maximum(1 - C.diagonal(), 1e-15)
        np.fill_diagonal(C, 0)
        self.coef_ = C
        return symmetrised(C)
