"""Embeddings, such as those of sentences or photos: how they are recognised, and clustered.

Their classes are compact but noisy, so each point is first moved towards its neighbours. On faces,
objects and spectra, whose classes are long and thin, that does great harm.
"""

import numpy as np
import scipy.sparse
from scipy.cluster.hierarchy import linkage

from rcur.linalg import unit_rows
from rcur.spectral.quick import indicators
from rcur.spectral.step import k_means
from rcur.validation import Matrix

NEIGHBOURS = 10
_FEWEST_FEATURES = 128
_SAMPLE = 500  # points that `are_embeddings` examines
_STARTS = 10  # of k-means; about every second start merges two classes and splits a third


def are_embeddings(X: Matrix) -> bool:
    """Return whether the points look like embeddings from a neural network's last layer."""
    if scipy.sparse.issparse(X) or X.shape[1] < _FEWEST_FEATURES or len(X) <= NEIGHBOURS:
        return False
    sample = X[:: max(1, len(X) // _SAMPLE)].astype(np.float64)
    lengths = np.linalg.norm(sample, axis=1)
    if not (0.4 < np.mean(sample < 0) < 0.6 and lengths.std() < 0.05 * lengths.mean()):
        return False
    # A subspace holds the opposite of each of its points, and a class of embeddings does not.
    products = sample @ sample.T
    np.fill_diagonal(products, 0)
    has_opposites = np.mean(-products.min(axis=1) > products.max(axis=1)) > 0.1
    centred = sample - sample.mean(axis=0)
    variances = np.linalg.eigvalsh(centred @ centred.T)
    return bool(not has_opposites and variances[-1] < 0.15 * variances.sum())


def smoothed(unit: np.ndarray, near: np.ndarray, count: int) -> np.ndarray:
    """Return the points after two rounds of averaging over the symmetrised neighbour graph."""
    n = len(unit)
    near = near[:, : max(1, min(NEIGHBOURS, n // (3 * count)))]  # a third of a mean cluster
    links = scipy.sparse.csr_array(
        (np.ones(near.size), near.ravel(), near.shape[1] * np.arange(n + 1)), (n, n)
    )
    links = (links + links.T) / 2 + scipy.sparse.eye_array(n)
    mean = links / links.sum(axis=1)[:, None]
    return unit_rows(mean @ (mean @ unit)).astype(np.float32)


def labelings(points: np.ndarray, count: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Return labels by k-means, for classes of similar size, and by average linkage, for others."""
    return {
        "smoothed k-means": k_means(points, count, rng, _STARTS),
        "smoothed linkage": _cut(linkage(_cosine_distances(points), "average"), count),
    }


def silhouette(points: np.ndarray, labels: np.ndarray) -> float:
    """Return the mean silhouette of points of unit length, by their cosine distance."""
    rows, sizes = np.arange(len(points)), np.bincount(labels)
    sums = points @ (indicators(labels).T @ points).T  # of each point's cosines with each cluster
    own = 1 - (sums[rows, labels] - 1) / np.maximum(sizes[labels] - 1, 1)
    sums[rows, labels] = -np.inf
    other = 1 - (sums / sizes).max(axis=1)
    return float(np.mean((sizes[labels] > 1) * (other - own) / np.maximum(own, other).clip(1e-9)))


def _cosine_distances(points: np.ndarray) -> np.ndarray:
    """Return SciPy's condensed matrix of cosine distances, filled in blocks to save memory."""
    n, end = len(points), 0
    distances = np.empty(n * (n - 1) // 2)
    for first in range(0, n, 500):
        for k, row in enumerate(points[first : first + 500] @ points[first:].T):
            start, end = end, end + len(row) - k - 1
            distances[start:end] = (1 - row[k + 1 :]).clip(0)
    return distances


def _cut(tree: np.ndarray, count: int) -> np.ndarray:
    """Cut a linkage tree into exactly ``count`` clusters, by omitting its last merges."""
    n = len(tree) + 1
    parents = np.arange(2 * n - 1)
    for step in reversed(range(n - count)):
        parents[tree[step, :2].astype(int)] = parents[n + step]
    return np.unique(parents[:n], return_inverse=True)[1]
