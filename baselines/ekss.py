"""Ensembles of K-subspaces (Lipor et al., 2021), and plain K-subspaces."""

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import ArrayLike

from rcur.base import Clusterer
from rcur.linalg import unit_rows
from rcur.memory import require_memory
from rcur.options import check_choice, check_integer
from rcur.progress import steps
from rcur.spectral.step import spectral_clustering
from rcur.validation import Seed, check_n_clusters, check_points, entropy

from .sparse_base import from_rows, largest, unit_points


def k_subspaces(points: np.ndarray, bases: np.ndarray, rounds: int) -> tuple[np.ndarray, float]:
    """Give each point to the nearest subspace, refit the subspaces, and repeat.

    ``bases`` has the shape clusters × dimension × features, and holds the initial subspaces.
    Returns the labels, and the share of the points' squared length that their subspaces explain.
    """
    bases = bases.astype(points.dtype, order="C")
    explained = _explained(points, bases)
    labels = explained.argmax(axis=1)
    for _ in range(rounds):
        for cluster in np.unique(labels):  # a subspace without points stays as it is
            bases[cluster] = _leading_directions(points[labels == cluster], bases.shape[1])
        explained = _explained(points, bases)
        previous = labels
        labels = explained.argmax(axis=1)
        if np.array_equal(labels, previous):
            break
    return labels, float(explained.max(axis=1).sum() / (np.square(points).sum() or 1))


def _explained(points: np.ndarray, bases: np.ndarray) -> np.ndarray:
    """The squared length of each point's projection on each subspace."""
    coordinates = points @ bases.reshape(-1, points.shape[1]).T
    return np.square(coordinates).reshape(len(points), len(bases), -1).sum(axis=2)


def _leading_directions(members: np.ndarray, dim: int) -> np.ndarray:
    """Return the ``dim`` leading right singular vectors of a cluster's points, as rows.

    If the points span fewer than ``dim`` directions, the remaining rows are zero.
    """
    is_wide = len(members) < members.shape[1]
    gram = members @ members.T if is_wide else members.T @ members
    top = (max(0, len(gram) - dim), len(gram) - 1)
    squares, vectors = scipy.linalg.eigh(gram, subset_by_index=top, check_finite=False)
    vectors = vectors[:, squares > 1e-6 * squares.max(initial=0)].T
    directions = np.zeros((dim, members.shape[1]), members.dtype)
    directions[: len(vectors)] = unit_rows(vectors @ members) if is_wide else vectors
    return directions


def random_bases(count: int, dim: int, n_features: int, rng: np.random.Generator) -> np.ndarray:
    """Orthonormal bases of ``count`` uniformly random subspaces."""
    return np.linalg.qr(rng.standard_normal((count, n_features, dim)))[0].mT


class EKSS(Clusterer):
    """Ensemble K-subspaces (EKSS): spectral clustering of the co-association of many short runs.

    K-subspaces is k-means with subspaces in place of centres. Points are scaled to unit length.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters, and of subspaces in each run.
    subspace_dim : int, default=8
        The dimension d of the subspaces, capped at the number of features minus one.
    n_neighbors : int, default=6
        The number q of links that each point keeps.
    n_runs : int, default=200
        The number of runs of K-subspaces, each from random subspaces.
    n_rounds : int, default=3
        How often a run refits its subspaces.
    ensemble : bool, default=True
        False gives plain K-subspaces: the labels of the run that fits best. That needs more
        rounds, such as 30.
    random_state : int, RandomState, Generator or None, default=0
        The seed of the random subspaces and of the spectral step.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each point's cluster.
    affinity_matrix_ : sparse matrix of shape (n_samples, n_samples)
        The graph that was cut. Plain K-subspaces has none.

    References
    ----------
    Lipor, Hong, Tan and Balzano. Subspace clustering using ensembles of K-subspaces.
    Information and Inference, 2021.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> from rcur.baselines import EKSS
    >>> from rcur.datasets import make_subspaces
    >>> X, truth = make_subspaces(3, 2, 30, 20, noise=0.01, random_state=0)
    >>> clustering_error(truth, EKSS(3, subspace_dim=2, n_neighbors=12).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        subspace_dim: int = 8,
        n_neighbors: int = 6,
        n_runs: int = 200,
        n_rounds: int = 3,
        ensemble: bool = True,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.n_neighbors = n_neighbors
        self.n_runs = n_runs
        self.n_rounds = n_rounds
        self.ensemble = ensemble
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        points = unit_points(check_points(self, X)).astype(np.float32)
        n, n_features = points.shape
        count = check_n_clusters(self.n_clusters, n)
        dim = max(1, min(check_integer("subspace_dim", self.subspace_dim), n_features - 1))
        neighbours = max(1, min(check_integer("n_neighbors", self.n_neighbors), n - 1))
        rounds = check_integer("n_rounds", self.n_rounds, minimum=0)
        n_runs = check_integer("n_runs", self.n_runs)
        require_memory("EKSS", n, lambda n: 20 * n * n)
        rng = np.random.default_rng(entropy(self.random_state))
        runs = [
            k_subspaces(points, random_bases(count, dim, n_features, rng), rounds)
            for _ in steps(range(n_runs), n_runs)
        ]
        if not check_choice("ensemble", self.ensemble, (False, True)):
            best = max(runs, key=lambda run: run[1])[0]
            self.labels_ = np.unique(best, return_inverse=True)[1]
            return
        together = _co_association(runs, count)
        np.fill_diagonal(together, 0)
        near = largest(together, neighbours)
        W = from_rows(near, np.take_along_axis(together, near, axis=1))
        self.affinity_matrix_ = (W + W.T) / 2
        self.labels_ = spectral_clustering(
            self.affinity_matrix_, count, assign_labels="kmeans", random_state=rng
        )


def _co_association(runs: list[tuple[np.ndarray, float]], count: int) -> np.ndarray:
    """Return the fraction of runs that put each pair of points in one cluster, weighted by fit."""
    labels = np.array([labels + count * k for k, (labels, _) in enumerate(runs)]).T
    weights = np.sqrt([fit / len(runs) for _, fit in runs])
    starts = len(runs) * np.arange(len(labels) + 1)
    entries = np.tile(weights, len(labels)), labels.ravel(), starts
    members = scipy.sparse.csr_array(entries, (len(labels), count * len(runs))).toarray()
    return members @ members.T
