"""Algorithm 1 of Arian and Hamm, and its scikit-learn estimator."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rcur.authors_bugs import AuthorsSampler
from rcur.base import Clusterer
from rcur.kernels.power import soft_threshold
from rcur.linalg import points_as_columns
from rcur.memory import require_memory
from rcur.options import (
    AGGREGATES,
    COSTS,
    SPELLINGS,
    check_choice,
    check_integer,
    check_positive,
    parse_kappa,
    parse_sampler,
)
from rcur.ranks import Candidate, best_rank, clustering_cost, flat_candidate, is_flat, trial_ranks
from rcur.sampling import Draws, Sampler
from rcur.similarity import median_similarity
from rcur.spectral.step import partition
from rcur.threads import single_threaded_blas, thread_count
from rcur.validation import Seed, check_matrix, check_n_clusters, check_points, entropy

Threshold = Callable[[np.ndarray], np.ndarray]
FlatGraphRule = Callable[[int, Draws, np.ndarray, np.random.Generator], Candidate]


def algorithm_1(
    D: np.ndarray,
    n_clusters: int,
    ranks: range,
    *,
    sampler: str,
    kappa: float,
    n_draws: int,
    replace: bool,
    aggregate: str,
    threshold: Threshold,
    cost: str,
    seed: int,
    threads: int,
    authors_bugs: bool = False,
    allow_empty_clusters: bool = False,
    gap_tol: float | None = None,
    score_flat_graph: FlatGraphRule | None = None,
) -> tuple[Candidate, dict[int, float]]:
    """Robust CUR Similarity Matrix. Columns of D are points; comments give the paper's lines."""
    distributions = (AuthorsSampler if authors_bugs else Sampler)(D, sampler, max_rank=ranks[-1])

    def try_rank(r: int) -> Candidate:
        rng = np.random.default_rng([seed, r])  # a stream per rank, whichever thread runs it
        draws = distributions.draw(r, kappa, n_draws, replace, rng)  # 3: draw I and J, N times
        Xi = median_similarity(D, draws, aggregate)  # 4-9: Y = U⁺R, normalise, median of YᵀY
        Xi = threshold(Xi)  # 10: SoftThreshold
        if is_flat(Xi):
            if score_flat_graph is None:
                return flat_candidate(r, Xi, n_clusters)
            return score_flat_graph(r, draws, Xi, rng)
        clusters = partition(Xi, n_clusters, rng, gap_tol is not None)  # 11: SpectralClustering
        if allow_empty_clusters:
            clusters = clusters.without_empty_clusters()
        C = clustering_cost(Xi, clusters.labels, cost, clusters.vectors, gap_tol)
        return Candidate(r, Xi, clusters, C)

    return best_rank(try_rank, ranks, threads)  # 13: r_best = argmin C(r)


def peak_bytes(n_draws: int, rank: int, n: int) -> int:
    """Return the bytes that one trial rank needs on n points, for n×n matrices and CUR factors."""
    return 28 * n * n + 4 * n_draws * rank * n


class RCUR(Clusterer):
    """Subspace clustering by the median of many CUR similarity matrices.

    The defaults follow the authors' released code. Algorithm 1 as printed is
    ``aggregate="abs_median", cost="cut_over_gap"``. The paper's tables are reproduced by
    ``cost="cut_over_gap", n_draws=20, authors_bugs=True, allow_empty_clusters=True``.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    sampler : {"uniform", "lev", "len", "deim"}, default="uniform"
        How rows and columns of the paper's matrix (features and points) are chosen.
        DEIM makes one draw, and takes its columns uniformly.
    kappa : float, default=inf
        A draw of rank r has min(n, ⌈κr⌉) columns. At least 1; infinity takes them all.
    rank_range : (int, int), optional
        The lowest and highest rank to try, both included, clipped to the data's shape.
    ranks_per_cluster : (int, int), optional
        The rank range in multiples of ``n_clusters``, used if ``rank_range`` is not given. The
        paper uses (1, 4) for motions and (6, 10) for faces. With neither, the range ends at the
        rank whose graph separates most clearly into ``n_clusters`` clusters.
    n_draws : int, default=50
        The number N of CUR decompositions for each rank.
    power : float, default=4.5
        The exponent τ of the soft threshold.
    replace : bool, default=False
        Whether to sample with replacement.
    threshold : callable, optional
        A function to use instead of the power. It maps the n×n median to a non-negative n×n matrix,
        of which the symmetric part is used.
    aggregate : {"median_abs", "abs_median"}, default="median_abs"
        median(abs(YᵀY)) or abs(median(YᵀY)).
    cost : {"cut", "cut_over_gap", "ncut"}, default="cut"
        What the chosen rank minimises. A rank whose graph has equal weights everywhere has an
        infinite cost.
    authors_bugs : bool, default=False
        Whether to copy two bugs of the authors' code: one of the N matrices in the median is
        zero, and DEIM's second step subtracts a constant. Use it only to reproduce the paper.
    allow_empty_clusters : bool, default=False
        Whether a labeling with fewer than ``n_clusters`` clusters may be chosen, as in the
        authors' code. By default such a labeling ranks below the others, and every label is used.
    gap_tol : float, optional
        The relative tolerance of the eigengap, such as 0.002, which lets a faster solver find
        it. By default the gap has full single precision.
    random_state : int, RandomState, Generator or None
        The seed. The same seed gives the same labels.
    n_jobs : int, optional
        The number of threads, each working on one rank at a time. Does not affect the labels.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The thresholded similarity of the chosen rank, in float32.
    rank_ : int
        The rank that was chosen.
    rank_costs_ : dict
        The cost of each rank that was tried.

    References
    ----------
    Aldroubi, Hamm, Koku and Sekmen. CUR decompositions, similarity matrices, and subspace
    clustering. Frontiers in Applied Mathematics and Statistics 4:65, 2019. They proposed it.

    Arian and Hamm. On matrix factorizations in subspace clustering. This is their Algorithm 1,
    with the variations that they study.

    Examples
    --------
    >>> from rcur import RCUR, clustering_error
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> model = RCUR(3, sampler="lev", kappa=5, rank_range=(6, 6), random_state=0).fit(X)
    >>> clustering_error(truth, model.labels_), model.rank_
    (0.0, 6)
    """

    spellings = SPELLINGS

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        sampler: str = "uniform",
        kappa: float = math.inf,
        rank_range: tuple[int, int] | None = None,
        ranks_per_cluster: tuple[int, int] | None = None,
        n_draws: int = 50,
        power: float = 4.5,
        replace: bool = False,
        threshold: Threshold | None = None,
        aggregate: str = "median_abs",
        cost: str = "cut",
        authors_bugs: bool = False,
        allow_empty_clusters: bool = False,
        gap_tol: float | None = None,
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.sampler = sampler
        self.kappa = kappa
        self.rank_range = rank_range
        self.ranks_per_cluster = ranks_per_cluster
        self.n_draws = n_draws
        self.power = power
        self.replace = replace
        self.threshold = threshold
        self.aggregate = aggregate
        self.cost = cost
        self.authors_bugs = authors_bugs
        self.allow_empty_clusters = allow_empty_clusters
        self.gap_tol = gap_tol
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        D = points_as_columns(check_points(self, X))
        n_clusters = check_n_clusters(self.n_clusters, D.shape[1])
        n_draws = check_integer("n_draws", self.n_draws)
        with single_threaded_blas():
            ranks = trial_ranks(D, n_clusters, self.rank_range, self.ranks_per_cluster)
            threads = require_memory(
                "RCUR",
                D.shape[1],
                partial(peak_bytes, n_draws, ranks[-1]),
                thread_count(self.n_jobs),
            )
            best, self.rank_costs_ = algorithm_1(
                D,
                n_clusters,
                ranks,
                sampler=parse_sampler(self.sampler),
                kappa=parse_kappa(self.kappa),
                n_draws=n_draws,
                replace=check_choice("replace", self.replace, (False, True)),
                aggregate=check_choice("aggregate", self.aggregate, AGGREGATES),
                threshold=self._threshold(),
                cost=check_choice("cost", self.cost, COSTS),
                seed=entropy(self.random_state),
                threads=threads,
                authors_bugs=check_choice("authors_bugs", self.authors_bugs, (False, True)),
                allow_empty_clusters=check_choice(
                    "allow_empty_clusters", self.allow_empty_clusters, (False, True)
                ),
                gap_tol=None if self.gap_tol is None else check_positive("gap_tol", self.gap_tol),
                score_flat_graph=partial(self._score_flat_graph, D),
            )
        self.labels_ = best.partition.labels
        self.affinity_matrix_ = best.affinity
        self.rank_ = best.rank

    def _score_flat_graph(
        self, D: np.ndarray, rank: int, draws: Draws, W: np.ndarray, rng: np.random.Generator
    ) -> Candidate:
        """Give a graph of equal weights an infinite cost. ``UnguardedReplica`` overrides this."""
        return flat_candidate(rank, W, self.n_clusters)

    def _threshold(self) -> Threshold:
        if self.threshold is None:
            return partial(soft_threshold, power=check_positive("power", self.power))
        if not callable(self.threshold):
            raise ValueError(f"threshold={self.threshold!r} is not valid; give a function or None")
        return partial(_checked_threshold, self.threshold)


def _checked_threshold(function: Threshold, Xi: np.ndarray) -> np.ndarray:
    W = check_matrix(function(Xi), "the result of threshold").astype(np.float32)
    if W.shape != Xi.shape or W.min() < 0:
        raise ValueError(
            f"threshold must return a non-negative matrix of shape {Xi.shape}; "
            f"it returned shape {W.shape} with minimum {W.min():g}"
        )
    return (W + W.T) / 2
