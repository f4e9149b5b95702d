"""The robust shape interaction matrix (Ji, Salzmann and Li, 2015), as Arian and Hamm run it."""

import numpy as np
from numpy.typing import ArrayLike

from rcur.base import Clusterer
from rcur.kernels.power import soft_threshold
from rcur.linalg import points_as_columns, truncated_svd, unit_rows
from rcur.memory import require_memory
from rcur.options import check_positive
from rcur.ranks import Candidate, best_rank, clustering_cost, trial_ranks
from rcur.spectral.step import partition
from rcur.threads import single_threaded_blas, thread_count
from rcur.validation import Seed, check_n_clusters, check_points, entropy


class RSIM(Clusterer):
    """Robust shape interaction matrix (RSIM).

    The affinity is W = abs(V_r V_rᵀ)^τ, where V_r holds the leading r right singular vectors with
    rows scaled to unit length. The chosen rank r minimises the cut divided by the eigengap.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    rank_range : (int, int), optional
        The lowest and highest rank to try, both included. By default estimated.
    ranks_per_cluster : (int, int), optional
        The rank range in multiples of ``n_clusters``, used if ``rank_range`` is not given.
    power : float, default=4.5
        The exponent τ that sharpens each graph.
    random_state : int, RandomState, Generator or None
        The seed of the spectral step, which is the only random step.
    n_jobs : int, optional
        The number of threads. Each thread works on one rank at a time.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The graph that was cut.
    rank_ : int
        The rank that was chosen.
    rank_costs_ : dict
        The cost of each rank that was tried.

    References
    ----------
    Ji, Salzmann and Li. Shape interaction matrix revisited and robustified. ICCV, 2015.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import RSIM
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> clustering_error(truth, RSIM(n_clusters=3, rank_range=(3, 9)).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        rank_range: tuple[int, int] | None = None,
        ranks_per_cluster: tuple[int, int] | None = None,
        power: float = 4.5,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.rank_range = rank_range
        self.ranks_per_cluster = ranks_per_cluster
        self.power = power
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        D = points_as_columns(check_points(self, X))
        n_clusters = check_n_clusters(self.n_clusters, D.shape[1])
        power, seed = check_positive("power", self.power), entropy(self.random_state)
        threads = require_memory(
            "RSIM", D.shape[1], lambda n: 28 * n * n, thread_count(self.n_jobs)
        )

        def try_rank(r: int) -> Candidate:
            rows = unit_rows(V[:, :r]).astype(np.float32)
            W = soft_threshold(rows @ rows.T, power)
            clusters = partition(W, n_clusters, np.random.default_rng([seed, r]))
            return Candidate(r, W, clusters, clustering_cost(W, clusters.labels, "cut_over_gap"))

        with single_threaded_blas():
            ranks = trial_ranks(D, n_clusters, self.rank_range, self.ranks_per_cluster)
            V = truncated_svd(D, ranks[-1], left=False).right
            ranks = range(min(ranks[0], V.shape[1]), V.shape[1] + 1)
            best, self.rank_costs_ = best_rank(try_rank, ranks, threads)
        self.labels_ = best.partition.labels
        self.affinity_matrix_ = best.affinity
        self.rank_ = best.rank
