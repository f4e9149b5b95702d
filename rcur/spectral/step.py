"""The spectral step that all methods share: from an affinity matrix to labels."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from rcur.kernels.rotation import on_sphere, rotated_labels
from rcur.linalg import unit_rows
from rcur.options import check_choice
from rcur.spectral.dense import leading_eigenpairs
from rcur.spectral.sparse import sparse_eigenpairs
from rcur.validation import Matrix, Seed, check_matrix, check_n_clusters, entropy


class Partition(NamedTuple):
    """Labels that use every cluster, and the labels before any empty cluster was filled."""

    labels: np.ndarray
    unfilled: np.ndarray
    vectors: np.ndarray | None = None  # the eigenvectors, as a start for the eigengap's solver

    @property
    def forced(self) -> bool:
        """Whether an empty cluster had to be filled."""
        return self.labels is not self.unfilled and not np.array_equal(self.labels, self.unfilled)

    def without_empty_clusters(self) -> "Partition":
        """Return the labels as they were before any filling, numbered from 0 without gaps."""
        if not self.forced:
            return self
        labels = np.unique(self.unfilled, return_inverse=True)[1]
        return Partition(labels, labels, self.vectors)


def spectral_clustering(
    affinity: ArrayLike,
    n_clusters: int,
    *,
    assign_labels: str = "discretize",
    random_state: Seed = None,
) -> np.ndarray:
    """Normalised spectral clustering. Every point gets a label, and every label is used.

    Parameters
    ----------
    affinity : array or sparse matrix of shape (n, n)
        Symmetric and non-negative. The graph need not be connected.
    n_clusters : int
        The number of clusters.
    assign_labels : {"discretize", "kmeans"}
        Yu and Shi's discretisation, ignoring self-loops, as in scikit-learn; or k-means on
        the row-normalised eigenvectors, with self-loops, as in SSC.
    random_state : int, RandomState, Generator or None
        The seed. The same seed gives the same labels.

    Returns
    -------
    ndarray of shape (n,)
        The cluster of each point.

    Examples
    --------
    >>> from rcur import clustering_error, spectral_clustering
    >>> two_pairs = [[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]]
    >>> clustering_error([0, 0, 1, 1], spectral_clustering(two_pairs, 2, random_state=0))
    0.0
    """
    W = check_matrix(affinity, "affinity", sparse=True)
    if W.shape[0] != W.shape[1] or W.min() < 0 or abs(W - W.T).max() > 1e-4 * W.max():
        raise ValueError("affinity must be square, symmetric and non-negative")
    n_clusters = check_n_clusters(n_clusters, W.shape[0])
    if _looks_like_distances(W):
        warnings.warn(
            "affinity has zeros on its diagonal and nowhere else, and obeys the triangle "
            "inequality, so it seems to hold distances; pass similarities, such as "
            "np.exp(-(D / D.mean()) ** 2)",
            stacklevel=2,
        )
    check_choice("assign_labels", assign_labels, ("discretize", "kmeans"))
    rng = np.random.default_rng(entropy(random_state))
    W = W / (W.max() or 1)
    eigenpairs = sparse_eigenpairs if scipy.sparse.issparse(W) else leading_eigenpairs
    vectors = eigenpairs(W, n_clusters, self_loops=assign_labels == "kmeans")[1]
    if assign_labels == "discretize":
        return discretize(vectors, rng).labels
    return k_means(unit_rows(vectors), n_clusters, rng, starts=20)


def _looks_like_distances(W: Matrix) -> bool:
    """Return whether W seems to hold distances rather than similarities.

    A zero diagonal is not enough, since many affinities have one too. Unlike distances, affinities
    usually violate the triangle inequality at near neighbours.
    """
    if scipy.sparse.issparse(W) or len(W) < 8 or W.diagonal().any():
        return False
    stride = math.ceil(len(W) / 40)
    sample = W[::stride, ::stride].astype(np.float64)
    if (
        np.count_nonzero(sample) < len(sample) * (len(sample) - 1)
        or np.ptp(sample[sample > 0]) == 0
    ):
        return False
    lengths = np.sqrt(sample)  # so that squared distances count too
    detours = (lengths[:, :, None] + lengths[None]).min(axis=1)
    if (lengths > detours * (1 + 1e-6)).any():
        return False
    # A nearly uniform affinity may satisfy the triangle inequality too. But once the matrix is
    # centred, clusters show as eigenvalues above the rest in an affinity, and below in distances.
    centred = sample - sample.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values = np.linalg.eigvalsh(centred)
    return bool(values[-1] < -values[0] / 4 and values[0] < 1.5 * np.median(values))


def k_means(points: np.ndarray, count: int, rng: np.random.Generator, starts: int) -> np.ndarray:
    """The labels of the best of several runs of k-means. Every label is used."""
    from sklearn.cluster import KMeans  # slow to import, and RCUR has no need of it

    model = KMeans(count, n_init=starts, random_state=int(rng.integers(2**31)))
    scores = -model.fit_transform(points)
    return _fill_empty_clusters(scores.argmax(axis=1), scores).labels


def partition(
    W: np.ndarray, n_clusters: int, rng: np.random.Generator, keep_vectors: bool = False
) -> Partition:
    """Cut a graph into clusters. This is the paper's SpectralClustering step.

    With ``keep_vectors``, the result holds the eigenvectors, and estimates of the next ones.
    """
    spare = n_clusters + 4 if keep_vectors else 0
    vectors = leading_eigenpairs(W, n_clusters, self_loops=False, spare=spare)[1]
    clusters = discretize(vectors[:, :n_clusters], rng)
    return clusters._replace(vectors=vectors) if keep_vectors else clusters


def discretize(vectors: np.ndarray, rng: np.random.Generator) -> Partition:
    """Rotate the eigenvectors as close as they go to cluster indicators (Yu and Shi, 2003)."""
    points = on_sphere(np.array(vectors.T, np.float64, order="C"))  # a column for each
    starts = points.any(axis=0).nonzero()[0]
    labels, scores = rotated_labels(points, starts[rng.integers(len(starts))])
    return _fill_empty_clusters(labels, scores.T)


def _fill_empty_clusters(unfilled: np.ndarray, scores: np.ndarray) -> Partition:
    """Give each empty cluster the point whose score loses least by moving there."""
    k = scores.shape[1]
    sizes = np.bincount(unfilled, minlength=k)
    if sizes.all():
        return Partition(unfilled, unfilled)
    labels = unfilled.copy()
    for cluster in np.flatnonzero(sizes == 0):
        loss = scores.max(axis=1) - scores[:, cluster]
        loss[np.bincount(labels, minlength=k)[labels] < 2] = np.inf
        labels[loss.argmin()] = cluster
    return Partition(labels, unfilled)
