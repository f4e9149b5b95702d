"""The RCURMotion estimator."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags

from rcur.base import Clusterer
from rcur.memory import require_memory
from rcur.motion.camera import describe_camera
from rcur.motion.count import count_scores
from rcur.motion.kernels import FEWEST_TRACKS
from rcur.motion.outliers import best_motions, trusted
from rcur.motion.scene import Scene, Settings
from rcur.motion.tracks import labels_of_nearest, standard_tracks
from rcur.options import check_choice, check_integer, check_positive, check_range
from rcur.streams import MOTION_SAMPLE_STREAM
from rcur.threads import single_threaded_blas
from rcur.validation import Seed, check_n_clusters, entropy

_USUAL_COUNT = 3  # gaps are filled as those of this many motions, if their number is unknown


class RCURMotion(Clusterer):
    """Groups tracked points by their rigid motion. This is our method, and not the paper's.

    X is points × 2F (x₁, y₁, x₂, …), points × 3F with a 1 after each x and y, or
    points × F × 2, for F frames. NaN marks where a track is unseen. The units do not matter.

    Parameters
    ----------
    n_clusters : int or "auto", default=2
        The number of motions. "auto" chooses from 1 to ``max_clusters``.
    subspace_dim : int, default=4
        The dimension of one motion's tracks under an affine camera.
    rank_range : (int, int), optional
        The ranks of RCUR's similarity; by default 1 to 1.5 times ``subspace_dim * n_clusters``.
    n_draws : int, default=50
        The number N of CUR decompositions behind RCUR's similarity.
    power : float, default=4.5
        RCUR's exponent τ. The similarity enters the product at half that power.
    max_clusters : int, default=8
        The largest count that "auto" considers.
    max_points : int, default=5000
        Above this number of tracks, only a sample is segmented.
    n_landmarks : int, default=3000
        The size of that uniform sample. Each other track joins the motion that predicts it best.
    reject_outliers : bool, default=False
        Whether a track that follows no motion, such as a lost one or a wrong match, gets the
        label -1. Otherwise it joins the motion that fits it best.
    random_state : int, RandomState, Generator or None
        The seed. The same seed gives the same labels.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_tracks,)
        The motion of each track.
    n_clusters_ : int
        The number of motions, as given or as chosen.
    camera_ : {"affine", "perspective"}
        Whether a distant camera explains the motions that were found, within the noise.
    affine_misfit_ : float
        The fraction of the tracks' squared displacement that the motions' subspaces do not explain.
    cluster_scores_ : dict
        With "auto", the evidence for each count; the highest wins.
    landmarks_ : ndarray of int
        The tracks of the graph: all that are seen in two frames or more, or a sample of them.
    affinity_matrix_ : ndarray, with a row and a column for each landmark
        The graph that gave the labels. A suspected outlier has no edges.

    References
    ----------
    It builds on the ordered residual kernel of Chin, Wang and Suter (2009), and on Xu, Cheong and
    Li, Motion segmentation by exploiting complementary geometric models, CVPR, 2018.

    Examples
    --------
    >>> from rcur import RCURMotion, clustering_error
    >>> from rcur.datasets import make_motion_scene
    >>> tracks, truth = make_motion_scene(2, 12, noise=1e-4, random_state=3)  # simulated
    >>> clustering_error(truth, RCURMotion(2, random_state=0).fit_predict(tracks))
    0.0
    """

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
        reject_outliers: bool = False,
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
        self.reject_outliers = reject_outliers
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        tracks, settings = standard_tracks(X), self._settings()
        self.n_features_in_ = int(np.prod(np.shape(X)[1:]))
        rejects = check_choice("reject_outliers", self.reject_outliers, (False, True))
        estimates = isinstance(self.n_clusters, str) and self.n_clusters == "auto"
        count = _USUAL_COUNT if estimates else check_n_clusters(self.n_clusters, len(tracks))
        most = check_integer("max_clusters", self.max_clusters, 2)
        with single_threaded_blas():
            landmarks = self._landmarks(tracks, count, settings.seed)
            is_good = _worth_segmenting(tracks[landmarks], count)
            rows = landmarks[is_good]
            scene = Scene(tracks[rows], count, settings)
            self.cluster_scores_: dict[int, float] = {}
            if estimates:
                self.cluster_scores_ = count_scores(
                    scene, max(2, min(most, len(rows) // FEWEST_TRACKS))
                )
                count = max(self.cluster_scores_, key=self.cluster_scores_.__getitem__)
            labels, graph = scene.segment(count)
            self.camera_, self.affine_misfit_ = describe_camera(
                scene.tracks, scene.graphs.points, labels, settings.dim
            )
            linked: np.ndarray = np.asarray(
                graph.any(axis=1)
            )  # the others were in no pair of frames
            if len(np.unique(labels[linked])) < count:
                linked[:] = True
            partial = np.full(len(tracks), -1)
            partial[rows[linked]] = labels[linked]
            if rejects or (partial < 0).any():
                partial, is_bad = best_motions(tracks, partial)
        self.labels_ = labels_of_nearest(
            tracks, np.flatnonzero(partial >= 0), partial[partial >= 0]
        )
        if rejects:
            self.labels_[is_bad] = -1
        self.n_clusters_, self.landmarks_ = count, landmarks
        self.affinity_matrix_ = np.zeros((len(landmarks), len(landmarks)), graph.dtype)
        self.affinity_matrix_[np.ix_(is_good, is_good)] = graph

    def _settings(self) -> Settings:
        return Settings(
            check_integer("subspace_dim", self.subspace_dim),
            None if self.rank_range is None else check_range("rank_range", self.rank_range),
            check_integer("n_draws", self.n_draws),
            check_positive("power", self.power),
            entropy(self.random_state),
        )

    def _landmarks(self, tracks: np.ndarray, count: int, seed: int) -> np.ndarray:
        """The tracks that are long enough, or a sample of them."""
        seen = ~np.isnan(tracks[:, :, 0])
        rows, fewest = np.flatnonzero(seen.sum(axis=1) >= 2), max(FEWEST_TRACKS, count)
        if len(rows) < fewest:
            raise ValueError(
                f"only {len(rows)} tracks are seen in two frames or more; "
                f"at least {fewest} are needed"
            )
        size = max(check_integer("n_landmarks", self.n_landmarks), FEWEST_TRACKS * count)
        if len(rows) > max(size, check_integer("max_points", self.max_points)):
            rng = np.random.default_rng([seed, MOTION_SAMPLE_STREAM])
            rows = np.sort(rng.choice(rows, size, replace=False))
        require_memory("RCURMotion", len(rows), lambda n: 48 * n * n + 20_000 * n)
        return rows

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags


def _worth_segmenting(tracks: np.ndarray, count: int) -> np.ndarray:
    """Return a mask of the tracks that are not suspected outliers.

    If no two frames share enough such tracks, the mask includes every track.
    """
    is_good = np.zeros(len(tracks), dtype=bool)
    is_good[trusted(tracks)] = True
    seen = ~np.isnan(tracks[is_good, :, 0])
    shared = seen.T.astype(np.float32) @ seen
    return is_good | (np.triu(shared, 1).max() < max(FEWEST_TRACKS, count))
