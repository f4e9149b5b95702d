"""Spectral clustering for real networks, which have stray components and dangling trees."""

from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackError, eigsh

from rcur.linalg import unit_rows
from rcur.options import check_integer
from rcur.spectral.step import k_means, spectral_clustering
from rcur.validation import Matrix, Seed, check_matrix, dense, entropy

_REGULARISATIONS = (0.1, 1.0)  # as multiples of the mean degree
_MAX_DENSE_NODES = 200
_LARGE_GRAPH = 10_000  # nodes; above this, the regularised cuts trade precision for time
_SAMPLE_NODES = 3_000  # for the restarts of k-means on a large graph
_NEGLIGIBLE_MASS = 0.01  # of a component; each eigenvector has a total mass of 1


class GraphCut(NamedTuple):
    """The result of ``cut_graph``.

    Attributes
    ----------
    labels : ndarray of shape (n_nodes,)
        The cluster of each node, or -1 for a node without a link to another.
    regularisation : float
        The multiple of the mean degree that was added to each degree: 0, 0.1 or 1.
    modularity : float
        Newman's modularity of the labels.
    """

    labels: np.ndarray
    regularisation: float
    modularity: float


def cut_graph(affinity: ArrayLike, n_clusters: int, *, random_state: Seed = None) -> GraphCut:
    """Cut a graph in three ways, and return the cut with the highest modularity.

    The first cut is ``spectral_clustering``. On real networks it tends to spend clusters on small
    components and dangling trees. The other two are regularised against that: they run k-means on
    the row-normalised leading eigenvectors of (D + τI)^-½ W (D + τI)^-½, where D holds the
    degrees and τ is 0.1 or 1 times the mean degree. Self-loops are ignored.

    Parameters
    ----------
    affinity : array or sparse matrix of shape (n_nodes, n_nodes)
        The symmetric, non-negative weights W. Larger means more similar.
    n_clusters : int
        The number of clusters.
    random_state : int, RandomState, Generator or None
        The seed. The same seed gives the same labels.

    Returns
    -------
    GraphCut
        The ``labels``, with the ``regularisation`` and the ``modularity`` of the chosen cut.

    References
    ----------
    Qin and Rohe, "Regularized spectral clustering under the degree-corrected stochastic
    blockmodel", NeurIPS 2013.

    Examples
    --------
    >>> from rcur import clustering_error, cut_graph
    >>> two_pairs = [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
    >>> cut = cut_graph(two_pairs, 2, random_state=0)
    >>> clustering_error([0, 0, 1, 1], cut.labels), cut.modularity
    (0.0, 0.5)
    """
    W = scipy.sparse.csr_array(check_matrix(affinity, "affinity", sparse=True), dtype=np.float64)
    if W.shape[0] != W.shape[1] or W.min() < 0 or abs(W - W.T).max() > 1e-4 * W.max():
        raise ValueError("affinity must be square, symmetric and non-negative")
    n_clusters, seed = check_integer("n_clusters", n_clusters), entropy(random_state)
    labels = np.full(W.shape[0], -1)

    W = W - scipy.sparse.diags_array(W.diagonal())
    W.eliminate_zeros()
    linked = np.flatnonzero(np.diff(W.indptr))
    if len(linked) < n_clusters:
        raise ValueError(f"the graph has {len(linked)} linked nodes, for {n_clusters} clusters")
    if len(linked) < len(labels):
        W = W[linked][:, linked]
    W = W / W.max()  # the degrees of huge weights would overflow

    is_dense = W.nnz > len(linked) ** 2 / 2
    plain = spectral_clustering(dense(W) if is_dense else W, n_clusters, random_state=seed)
    best = GraphCut(plain, 0.0, _modularity(W, plain))
    for regularisation in _REGULARISATIONS:
        try:
            embedding = _regularised_embedding(W, n_clusters, regularisation)
        except ArpackError:  # the solver did not converge, and the other cuts remain
            continue
        candidate = _cluster_embedding(embedding, n_clusters, np.random.default_rng(seed))
        modularity = _modularity(W, candidate)
        if modularity > best.modularity + 1e-12:  # a tie keeps the less regularised cut
            best = GraphCut(candidate, regularisation, modularity)
    labels[linked] = best.labels
    return best._replace(labels=labels)


def _modularity(W: Matrix, labels: np.ndarray) -> float:
    """Return the share of the weight inside clusters, minus the share expected by chance."""
    source_labels = np.repeat(labels, np.diff(W.indptr))
    total = W.data.sum()
    inside = W.data[source_labels == labels[W.indices]].sum()
    volumes = np.bincount(source_labels, W.data)
    return float(inside / total - np.square(volumes / total).sum())


def _regularised_embedding(W: Matrix, count: int, regularisation: float) -> np.ndarray:
    """Return the leading eigenvectors of the regularised graph, with rows of unit length."""
    degrees = W.sum(axis=1)
    scale = scipy.sparse.diags_array(1 / np.sqrt(degrees + regularisation * degrees.mean()))
    normalised = scale @ W @ scale
    if len(degrees) < max(_MAX_DENSE_NODES, 5 * count):
        vectors = np.linalg.eigh(normalised.toarray())[1][:, -count:]
    else:
        vectors = _leading_eigenvectors(normalised, count)
    # A component outside the eigenvectors' support holds only the solver's error. Scaling that up
    # would scatter its nodes over the clusters.
    components = connected_components(W, directed=False)[1]
    mass = np.bincount(components, np.square(vectors).sum(axis=1))
    vectors[mass[components] < _NEGLIGIBLE_MASS] = 0
    return unit_rows(vectors)


def _leading_eigenvectors(A: Matrix, count: int) -> np.ndarray:
    """Return the eigenvectors of a sparse symmetric matrix's largest eigenvalues."""
    n = A.shape[0]
    start = np.random.default_rng(0).standard_normal(n, np.float32)  # fixed, so it is repeatable
    # The eigenvectors of communities converge early. A tight tolerance spends most of its time
    # separating those of noise, whose eigenvalues are crowded together.
    tolerance = 1e-2 if n > _LARGE_GRAPH else 1e-4
    basis_size = max(40, 2 * count + 10)
    _, vectors = eigsh(
        A.astype(np.float32),
        count,
        which="LA",
        v0=start,
        ncv=basis_size,
        tol=tolerance,
        maxiter=500,
    )
    return vectors.astype(np.float64)


def _cluster_embedding(embedding: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return k-means labels. For a large graph, the restarts run on a sample of the nodes."""
    size = max(_SAMPLE_NODES, 50 * count)
    if len(embedding) <= max(_LARGE_GRAPH, size):
        return k_means(embedding, count, rng, starts=20)
    from sklearn.cluster import KMeans  # slow to import

    sample = embedding[rng.choice(len(embedding), size, replace=False)]
    model = KMeans(count, n_init=10, max_iter=50, random_state=int(rng.integers(2**31)))
    centres = model.fit(sample).cluster_centers_
    return KMeans(count, init=centres, n_init=1, max_iter=10).fit_predict(embedding)
