"""A guess at the program behind the paper's tables. It explains differences; use RCUR to cluster.

It departs from RCUR's defaults in four ways. Two were inferred from the tables: the cost is
cut over eigengap, and N is 25. Two are slips in the authors' public code: one of the N matrices
of the median is zero, and DEIM's second step subtracts a constant.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rcur.base import Clusterer
from rcur.estimator import peak_bytes
from rcur.kernels.median import median_gram
from rcur.kernels.power import soft_threshold
from rcur.linalg import points_as_columns, truncated_svd
from rcur.memory import require_memory
from rcur.options import (
    COSTS,
    SPELLINGS,
    check_choice,
    check_integer,
    check_positive,
    parse_kappa,
    parse_sampler,
)
from rcur.ranks import Candidate, best_rank, clustering_cost, trial_ranks
from rcur.sampling import Draws, Sampler, deim
from rcur.similarity import cur_factors
from rcur.spectral.step import Partition, partition
from rcur.threads import single_threaded_blas
from rcur.validation import Seed, check_n_clusters, check_points, entropy


def slipped_deim(vectors: np.ndarray) -> np.ndarray:
    """DEIM, but its second index is the farthest from the second vector's value at the first."""
    first = deim(vectors[:, :1])
    if vectors.shape[1] == 1:
        return first
    chosen = np.append(first, np.abs(vectors[:, 1] - vectors[first, 1]).argmax())
    if vectors.shape[1] == 2:
        return chosen
    # The later steps are DEIM's own, on what interpolation at these two rows leaves.
    weights = np.linalg.lstsq(vectors[chosen, :2], vectors[chosen, 2:])[0]
    return np.append(chosen, deim(vectors[:, 2:] - vectors[:, :2] @ weights))


class Replica(Clusterer):
    """RCUR with the authors' slips. Parameters and attributes are as for ``rcur.RCUR``."""

    spellings = SPELLINGS

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        sampler: str = "uniform",
        kappa: float = math.inf,
        ranks_per_cluster: tuple[int, int] | None = None,
        n_draws: int = 25,
        power: float = 4.5,
        cost: str = "cut_over_gap",
        random_state: Seed = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.sampler = sampler
        self.kappa = kappa
        self.ranks_per_cluster = ranks_per_cluster
        self.n_draws = n_draws
        self.power = power
        self.cost = cost
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        D = points_as_columns(check_points(self, X))
        n_clusters = check_n_clusters(self.n_clusters, D.shape[1])
        sampler, kappa = parse_sampler(self.sampler), parse_kappa(self.kappa)
        n_draws = check_integer("n_draws", self.n_draws, minimum=2)
        power = check_positive("power", self.power)
        check_choice("cost", self.cost, COSTS)
        seed = entropy(self.random_state)

        def try_rank(r: int) -> Candidate:
            rng = np.random.default_rng([seed, r])
            if sampler == "deim":
                draws = source.draw(r, kappa, 1, False, rng)._replace(rows=rows[None, :r])
                factors = cur_factors(D, draws)
            else:
                draws = source.draw(r, kappa, n_draws, False, rng)
                factors = cur_factors(D, draws)
                factors[:, 0] = 0
            W = soft_threshold(median_gram(factors, D.shape[1], signed=False), power)
            return Candidate(r, W, *self._judged(D, draws, W, rng))

        with single_threaded_blas():
            ranks = trial_ranks(D, n_clusters, None, self.ranks_per_cluster)
            require_memory("Replica", D.shape[1], partial(peak_bytes, n_draws, ranks[-1]))
            source = Sampler(D, "uniform" if sampler == "deim" else sampler, ranks[-1])
            if sampler == "deim":
                rows = slipped_deim(truncated_svd(D, ranks[-1]).left)
            best, self.rank_costs_ = best_rank(try_rank, ranks, threads=1)
        self.labels_ = best.partition.labels
        self.affinity_matrix_ = best.affinity
        self.rank_ = best.rank

    def _judged(
        self, D: np.ndarray, draws: Draws, W: np.ndarray, rng: np.random.Generator
    ) -> tuple[Partition, float]:
        clusters = partition(W, self.n_clusters, rng)
        return clusters, clustering_cost(W, clusters.labels, self.cost)
