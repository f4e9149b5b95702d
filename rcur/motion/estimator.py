"""The RCURMotion estimator."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags

from rcur.base import Clusterer
from rcur.memory import require_memory
from rcur.motion.affine import AffineRoute
from rcur.motion.kernels import FEWEST_TRACKS
from rcur.motion.perspective import PerspectiveRoute
from rcur.motion.tracks import extended, standard_tracks
from rcur.options import check_integer, check_positive, check_range
from rcur.threads import single_threaded_blas
from rcur.validation import Seed, check_n_clusters, entropy

# The affine route's answer stands if its subspaces miss less than this share of the travel.
AFFINE_MISFIT = 0.004


class RCURMotion(Clusterer):
    """Groups tracked points by their rigid motion. This is our method, and not the paper's.

    X is points × 2F (x₁, y₁, x₂, …), points × 3F with a 1 after each x and y, or
    points × F × 2, for F frames. NaN marks where a track is unseen. Any units serve.

    Parameters
    ----------
    n_clusters : int or "auto", default=2
        The number of motions. "auto" chooses from 2 to ``max_clusters``.
    subspace_dim : int, default=4
        The dimension of one motion's tracks under an affine camera.
    rank_range : (int, int), optional
        The ranks of RCUR's similarity; by default 1 to 1.5 times ``subspace_dim * n_clusters``.
    n_draws : int, default=50
    power : float, default=4.5
        RCUR's N and τ. The similarity enters the product at half that power.
    max_clusters : int, default=8
    max_points : int, default=5000
    n_landmarks : int, default=3000
        Above ``max_points`` tracks, a uniform sample of ``n_landmarks`` is segmented, and each
        other track joins the one that it stays nearest to.
    random_state : int, RandomState, Generator or None
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_tracks,)
    n_clusters_ : int
    camera_ : {"affine", "perspective"}
        The route that gave the labels.
    affine_misfit_ : float
        The share of the tracks' travel that the affine route left unexplained.
    cluster_scores_ : dict
        With "auto", the evidence for each count; the largest count above 0 wins.
    landmarks_ : ndarray of int
        The tracks that were segmented. One that is too short to judge is not among them.
    affinity_matrix_ : ndarray of shape (len(landmarks_), len(landmarks_))
    """

    affinity_matrix_: np.ndarray
    affine_misfit_: float

    def __init__(
        self,
        n_clusters: int | str = 2,
        subspace_dim: int = 4,
        *,
        rank_range: tuple[int, int] | None = None,
        n_draws: int = 50,
        power: float = 4.5,
        max_clusters: int = 8,
        max_points: int = 5000,
        n_landmarks: int = 3000,
        random_state: Seed = None,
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
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        tracks, seed = standard_tracks(X), entropy(self.random_state)
        self.n_features_in_ = int(np.prod(np.shape(X)[1:]))
        estimates = isinstance(self.n_clusters, str) and self.n_clusters == "auto"
        count = check_n_clusters(2 if estimates else self.n_clusters, len(tracks))
        rows = np.flatnonzero(np.count_nonzero(~np.isnan(tracks[:, :, 0]), axis=1) >= 2)
        if len(rows) < max(FEWEST_TRACKS, count):
            raise ValueError(
                f"only {len(rows)} tracks are seen in two frames or more; "
                f"at least {max(FEWEST_TRACKS, count)} are needed"
            )
        size = max(check_integer("n_landmarks", self.n_landmarks), FEWEST_TRACKS * count)
        if len(rows) > max(size, check_integer("max_points", self.max_points)):
            rows = np.sort(np.random.default_rng([seed, 8]).choice(rows, size, replace=False))
        require_memory("RCURMotion", len(rows), lambda n: 44 * n * n + 20_000 * n)
        most = min(check_integer("max_clusters", self.max_clusters, 2), len(rows) // FEWEST_TRACKS)
        with single_threaded_blas():
            labels = self._segment(
                tracks[rows],
                range(2, max(most, 2) + 1) if estimates else range(count, count + 1),
                seed,
            )
        # The others were in no pair of frames.
        linked = np.count_nonzero(self.affinity_matrix_, axis=1) > 0
        if len(np.unique(labels[linked])) < self.n_clusters_:
            linked[:] = True
        self.landmarks_, self.labels_ = rows[linked], extended(tracks, rows[linked], labels[linked])
        if not linked.all():
            self.affinity_matrix_ = self.affinity_matrix_[np.ix_(linked, linked)]

    def _segment(self, tracks: np.ndarray, counts: range, seed: int) -> np.ndarray:
        self.camera_ = "affine"
        labels, bridged = self._by_affine_maps(tracks, counts, seed)
        if self.affine_misfit_ < AFFINE_MISFIT or counts[-1] == 1:
            return labels
        del self.affinity_matrix_
        route = PerspectiveRoute(bridged, seed)
        self.camera_, self.affinity_matrix_ = "perspective", route.graph
        if len(counts) > 1 and np.isnan(tracks).any():  # the affine evidence rests on a bad fill
            self._choose_count(route.evidence(counts), counts)
        return route.labels(route.candidates(self.n_clusters_))

    def _by_affine_maps(
        self, tracks: np.ndarray, counts: range, seed: int
    ) -> tuple[np.ndarray, np.ndarray]:
        dim = check_integer("subspace_dim", self.subspace_dim)
        draws, power = check_integer("n_draws", self.n_draws), check_positive("power", self.power)
        given = None if self.rank_range is None else check_range("rank_range", self.rank_range)
        route = AffineRoute(tracks, dim, draws, power, seed)

        def graph(count: int) -> tuple[np.ndarray, np.ndarray]:
            X = route.points(count)
            return X, route.graph(X, given or (dim * count, 3 * dim * count // 2))

        scores: dict[int, float] = {}
        for count in counts if len(counts) > 1 else ():
            scores[count] = route.evidence(*graph(count), count)
            if count > 3 and max(scores[count - 1], scores[count]) <= 0:
                break
        self._choose_count(scores, counts)
        X, self.affinity_matrix_ = graph(self.n_clusters_)
        labels = route.labels(X, self.affinity_matrix_, self.n_clusters_)
        self.affine_misfit_ = route.misfit(labels)
        return labels, route.bridged(X)

    def _choose_count(self, scores: dict[int, float], counts: range) -> None:
        self.cluster_scores_ = scores
        self.n_clusters_ = max((k for k in scores if scores[k] > 0), default=counts[0])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags
