"""The RCURPlus estimator."""

import math

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from rcur.base import Clusterer
from rcur.dimension import estimate_rank
from rcur.linalg import points_as_columns
from rcur.memory import require_memory
from rcur.options import check_integer, check_positive, check_range
from rcur.plus.count import cluster_scores
from rcur.plus.graphs import Graphs, rank_window, spread
from rcur.plus.subspaces import coordinates, fit_bases, mend, nearest_subspace
from rcur.ranks import clip_ranks
from rcur.streams import PLUS_SAMPLE_STREAM
from rcur.threads import single_threaded_blas, thread_count
from rcur.validation import Seed, check_n_clusters, check_points, dense, entropy


class RCURPlus(Clusterer):
    """A vote of RCUR graphs over several ranks. This is our method, and not the paper's.

    Parameters
    ----------
    n_clusters : int or "auto", default=2
        The number of clusters. "auto" chooses it, from 2 to ``max_clusters``.
    subspace_dim : int, optional
        The dimension of each subspace: 4 for motions, 9 for faces. By default estimated.
    rank_range : (int, int), optional
        The lowest and highest rank that vote. By default from half to one and a half times
        ``subspace_dim * n_clusters``.
    n_draws : int, default=50
        The number N of CUR decompositions behind each graph.
    power : float, default=4.5
        The exponent τ that sharpens each graph.
    max_clusters : int, default=12
        The largest count that "auto" considers.
    max_points : int, default=5000
        Above this size, the graphs are built on landmarks, and ``predict`` labels the rest.
    n_landmarks : int, default=2000
        The number of landmarks, which are sampled uniformly. Raised if necessary to 10 points for
        each dimension of each cluster.
    random_state : int, RandomState, Generator or None
        The seed. The same seed gives the same labels.
    n_jobs : int, optional
        The number of threads. Does not affect the labels.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    n_clusters_, subspace_dim_ : int
        As given, or as estimated.
    cluster_scores_ : dict
        The evidence for each count, with "auto"; the highest wins. Otherwise empty.
    rank_costs_ : dict
        The normalised cut at each rank that voted.
    rank_ : int
        The rank of least cost.
    affinity_matrix_ : ndarray, with a row and a column for each landmark
        The graph of that rank.
    landmarks_ : ndarray of int
        The rows of X that the graphs were built on: all of them, up to ``max_points``.
    bases_ : list of ndarray
        Each cluster's subspace, as orthonormal columns.

    References
    ----------
    Its graphs are those of Arian and Hamm. On matrix factorizations in subspace clustering.

    Examples
    --------
    >>> from rcur import RCURPlus, clustering_error
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)  # simulated
    >>> model = RCURPlus("auto", subspace_dim=2, random_state=0).fit(X)
    >>> model.n_clusters_, clustering_error(truth, model.labels_)
    (3, 0.0)
    """

    graphs_type = Graphs

    def __init__(
        self,
        n_clusters: int | str = 2,
        subspace_dim: int | None = None,
        *,
        rank_range: tuple[int, int] | None = None,
        n_draws: int = 50,
        power: float = 4.5,
        max_clusters: int = 12,
        max_points: int = 5000,
        n_landmarks: int = 2000,
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.rank_range = rank_range
        self.n_draws = n_draws
        self.power = power
        self.max_clusters = max_clusters
        self.max_points = max_points
        self.n_landmarks = n_landmarks
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        points = check_points(self, X, sparse=True)
        seed, n_draws = entropy(self.random_state), check_integer("n_draws", self.n_draws)
        dim = (
            None if self.subspace_dim is None else check_integer("subspace_dim", self.subspace_dim)
        )
        counts = self._counts(points.shape[0], dim)
        self.landmarks_ = self._landmarks(points.shape[0], counts[-1] * (dim or 1), seed)
        whole = len(self.landmarks_) == points.shape[0]
        D = points_as_columns(dense(points if whole else points[self.landmarks_]))
        threads = require_memory(
            "RCURPlus", D.shape[1], lambda n: 40 * n * n, thread_count(self.n_jobs)
        )
        graphs = self.graphs_type(D, n_draws, check_positive("power", self.power), seed, threads)
        with single_threaded_blas():
            size = dim or _estimate_dimension(D, counts)
            F = coordinates(D, graphs.scale)
            scores = cluster_scores(graphs, F, size, counts) if len(counts) > 1 else {}
            count = max(scores, key=scores.__getitem__, default=counts[0])
            if self.rank_range is None:
                ranks = rank_window(D, size * count, count)
            else:
                ranks = clip_ranks(D, *check_range("rank_range", self.rank_range))
            vote = graphs.vote(spread(ranks), count)
            self.n_clusters_, self.subspace_dim_, self.cluster_scores_ = (
                count,
                math.ceil(size),
                scores,
            )
            labels = mend(F, vote.labels, self.subspace_dim_)
            self.bases_ = fit_bases(D, graphs.scale, F, labels, self.subspace_dim_)
            self.labels_ = labels if whole else nearest_subspace(points, self.bases_)
        self.labels_[self.landmarks_] = labels
        self.affinity_matrix_, self.rank_ = vote.best.affinity, vote.best.rank
        self.rank_costs_ = vote.costs

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The cluster whose subspace is nearest to each row of X.

        On the points of ``fit`` this may differ from ``labels_``, which the graphs decide.
        """
        check_is_fitted(self)
        return nearest_subspace(check_points(self, X, reset=False, sparse=True), self.bases_)

    def _counts(self, n_points: int, dim: int | None) -> range:
        if not (isinstance(self.n_clusters, str) and self.n_clusters == "auto"):
            count = check_n_clusters(self.n_clusters, n_points)
            return range(count, count + 1)
        # Any dim points lie in a subspace of dimension dim, so a cluster needs many more than dim.
        most = min(
            check_integer("max_clusters", self.max_clusters, 2), n_points // (3 * (dim or 2))
        )
        return range(check_n_clusters(2, n_points), max(2, most) + 1)

    def _landmarks(self, n_points: int, total_dimension: int, seed: int) -> np.ndarray:
        size = max(check_integer("n_landmarks", self.n_landmarks), 10 * total_dimension)
        if n_points <= max(size, check_integer("max_points", self.max_points)):
            return np.arange(n_points)
        rng = np.random.default_rng([seed, *PLUS_SAMPLE_STREAM])
        return np.sort(rng.choice(n_points, size, replace=False))


def _estimate_dimension(D: np.ndarray, counts: range) -> float:
    rank, count = estimate_rank(D, counts)
    return max(1, rank / count)
