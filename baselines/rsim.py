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
    """W = abs(V_r V_rᵀ)^τ with unit rows of V_r, at the rank of least cut over eigengap.

    Parameters
    ----------
    n_clusters : int, default=2
    rank_range : (int, int), optional
    ranks_per_cluster : (int, int), optional
    power : float, default=4.5
    random_state : int, RandomState, Generator or None
    n_jobs : int
        As for ``rcur.RCUR``. Only the discretisation's start is random.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_, affinity_matrix_, rank_, rank_costs_
        As for ``rcur.RCUR``.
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
