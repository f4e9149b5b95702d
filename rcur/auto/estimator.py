"""The RCURAuto estimator."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from rcur.auto.islands import ISLANDS_FIRST
from rcur.auto.prediction import NeighbourVote
from rcur.auto.preparation import first_copies, prepared, row_keys, shared_by_copies
from rcur.auto.search import SUBSPACES, Search
from rcur.base import Clusterer
from rcur.near_empty import NearEmptyClusterWarning
from rcur.options import check_integer, check_positive
from rcur.streams import AUTO_SAMPLE_STREAM
from rcur.threads import single_threaded_blas
from rcur.validation import Matrix, Seed, check_n_clusters, check_points, dense, entropy

_PREDICT_ROWS = 5000
_FEWEST_MEMBERS = 5  # the smallest mean cluster size that "auto" considers


class RCURAuto(Clusterer):
    """Builds several kinds of graph, judges them without labels, and combines the best.

    This is our method, and not the paper's. It takes sparse input without making it dense.
    Equal points get equal labels, so there are at most as many clusters as distinct points.

    Parameters
    ----------
    n_clusters : int or "auto", default=2
        The number of clusters. "auto" chooses it, from 2 to ``max_clusters``.
    subspace_dim : int, optional
        The dimension of each subspace, for ``RCURPlus``. By default estimated. ``RCURPlus`` is
        tried if the data may lie on subspaces, and always if this or ``rank_range`` is given.
    rank_range : (int, int), optional
        The lowest and highest rank of the graphs of ``RCURPlus``. By default they lie around
        ``subspace_dim * n_clusters``.
    n_draws : int, default=50
        The number of CUR decompositions behind each graph of ``RCURPlus``.
    power : float, default=4.5
        The exponent that sharpens those graphs.
    max_clusters : int, default=100
        The largest count that "auto" considers.
    max_points : int, default=10000
        With more points, a uniform sample of this size is clustered. ``predict`` labels the rest.
    n_landmarks : int, default=2000
        The size of the sample on which ``RCURPlus`` builds its graphs, above 5,000 points.
    random_state : int, RandomState, Generator or None, default=None
        The seed. The same seed gives the same labels.
    n_jobs : int, default=-1
        The number of threads. Does not affect the labels.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    n_clusters_ : int
        The number of clusters, as given or as chosen.
    suggested_counts_ : list of int
        With "auto", at most three counts that the data supports, the chosen one first.
    count_evidence_ : dict
        With "auto", the three scores behind the suggestions, by name, with a value for each count.
    structure_ : {"subspaces", "local structure"}
        The kind of structure that was found in the data.
    confidence_ : float
        The mean adjusted Rand index between the result and the best graphs' own cuts: 1 if
        they all agree with it. This is not a probability, and the graphs may all be wrong.
    summary_ : str
        ``structure_`` and ``confidence_``, described in words.
    candidate_scores_ : dict
        Each candidate's modularity in one common graph, the highest first.
    cluster_scores_ : dict
        The evidence for each count, with "auto"; the highest wins. Otherwise empty.
    affinity_matrix_ : array or sparse matrix, with a row and a column for each landmark
        The best candidate's graph.
    landmarks_ : ndarray of int
        The rows of X that the graph was built on. Duplicate rows are represented by the first.

    References
    ----------
    Judging several graphs without labels is an idea of Fan, Tu, Zhang, Zhao and Zhang, "A simple
    approach to automated spectral clustering", NeurIPS 2022.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> from rcur import RCURAuto, clustering_error
    >>> X, truth = make_blobs(90, 20, centers=3, random_state=0)
    >>> model = RCURAuto("auto", random_state=0).fit(X)
    >>> model.suggested_counts_[0], clustering_error(truth, model.labels_)
    (3, 0.0)
    """

    def __init__(
        self,
        n_clusters: int | str = 2,
        subspace_dim: int | None = None,
        *,
        rank_range: tuple[int, int] | None = None,
        n_draws: int = 50,
        power: float = 4.5,
        max_clusters: int = 100,
        max_points: int = 10_000,
        n_landmarks: int = 2000,
        random_state: Seed = None,
        n_jobs: int | None = -1,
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
        points, seed = check_points(self, X, sparse=True), entropy(self.random_state)
        n = points.shape[0]
        estimates = isinstance(self.n_clusters, str) and self.n_clusters == "auto"
        least = check_n_clusters(min(2, n) if estimates else self.n_clusters, n)
        limit = check_integer("max_clusters", self.max_clusters, 2)
        check_integer("n_draws", self.n_draws)
        check_positive("power", self.power)
        size = max(check_integer("max_points", self.max_points), 10 * least)
        rng = np.random.default_rng([seed, AUTO_SAMPLE_STREAM])
        rows = np.sort(rng.permutation(n)[:size])
        sample = points if len(rows) == n else points[rows]
        firsts = first_copies(sample)
        if (n_distinct := len(np.unique(firsts))) < least:
            message = f"There are only {n_distinct} distinct points, and so as many clusters."
            warnings.warn(message, NearEmptyClusterWarning, stacklevel=3)
            least = n_distinct
        with single_threaded_blas(), warnings.catch_warnings():
            warnings.simplefilter("ignore", NearEmptyClusterWarning)  # raised by single candidates
            distinct, taken, self._scales = prepared(sample, firsts, least, rng)
            self._used: Any = slice(None)
            if scipy.sparse.issparse(distinct):  # drop empty columns, such as unused words
                self._used = np.union1d(distinct.indices, [0])
                distinct = distinct[:, self._used]
            most = max(least, min(limit, len(taken) // _FEWEST_MEMBERS))
            count = None if estimates and len(taken) > 1 else least
            search = Search(distinct, count, most, self.get_params(), seed)
            self._learn_to_predict(search)
        self._describe(search, limit)
        self.landmarks_ = rows[taken if search.plus is None else taken[search.plus.landmarks_]]
        labels = shared_by_copies(search.choice.labels, taken, firsts)
        self.labels_ = labels if len(rows) == n else self._spread(points, sample, labels)

    def _spread(self, points: Matrix, sample: Matrix, labels: np.ndarray) -> np.ndarray:
        """Predict labels for all points. A duplicate of a sampled point gets the same label."""
        known, predicted = dict(zip(row_keys(sample), labels, strict=True)), self._predict(points)
        pairs = zip(row_keys(points), predicted, strict=True)
        return np.fromiter((known.get(key, label) for key, label in pairs), int, len(predicted))

    def _keeps_small_clusters(self) -> bool:
        return ISLANDS_FIRST in self.candidate_scores_

    def _describe(self, search: Search, limit: int) -> None:
        choice = search.choice
        self.n_clusters_, self.cluster_scores_ = int(choice.labels.max()) + 1, search.count_scores
        self.suggested_counts_, self.count_evidence_ = [self.n_clusters_], {}
        if search.evidence is not None:
            self.suggested_counts_ = search.evidence.suggestions(self.n_clusters_)
            self.count_evidence_ = search.evidence.by_name
        self.candidate_scores_ = dict(sorted(choice.scores.items(), key=lambda item: -item[1]))
        self.structure_, self.confidence_ = choice.structure, choice.agreement()
        way = "Clustered by nearest neighbours, as local structure"
        if self.structure_ == SUBSPACES:
            way = "Clustered as a union of subspaces"
        if search.is_smoothed:
            way = "Clustered as embeddings, each moved towards its nearest neighbours"
        self.summary_ = (
            f"{way}. The best graphs' clusters agree with the result at {self.confidence_:.2f}, "
            "where 1 means that they are all the same."
        )
        if self.cluster_scores_ and self.n_clusters_ == max(self.cluster_scores_) > 2:
            way = "raise max_clusters" if self.n_clusters_ == limit else "give their number"
            self.summary_ += (
                f" The search stopped at its limit of {self.n_clusters_} clusters; "
                f"{way} if there may be more."
            )
        if graph := choice.best.graph:
            self.affinity_matrix_ = graph.weights
        elif search.plus is not None:
            self.affinity_matrix_ = search.plus.affinity_matrix_

    def _learn_to_predict(self, search: Search) -> None:
        self._plus, self._directions = search.plus, None
        if search.plus is None:
            self._directions = search.coordinates.directions()
            self._vote = NeighbourVote(search.graphs, search.points, search.choice.labels)
        elif search.mixing is not None:
            self._directions = search.coordinates.directions() @ search.mixing

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The cluster of each row: that of the nearest subspace, or of its fitted neighbours."""
        check_is_fitted(self)
        return self._predict(check_points(self, X, reset=False, sparse=True))

    def _predict(self, X: Matrix) -> np.ndarray:
        labels = []
        for start in range(0, X.shape[0], _PREDICT_ROWS):
            block = X[start : start + _PREDICT_ROWS][:, self._used]
            block = block if self._scales is None else dense(block) / self._scales
            block = block if self._directions is None else block @ self._directions
            labels.append((self._vote if self._plus is None else self._plus).predict(block))
        return np.concatenate(labels)
