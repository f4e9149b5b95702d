"""Measures of how well a graph matches the true classes (You, Robinson and Vidal, 2016)."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from rcur.matching import with_gaps_marked


def subspace_preserving_error(truth: ArrayLike, coefficients: Any) -> float:
    """The mean share, in %, of a point's coefficients that lies on other classes than its own.

    Parameters
    ----------
    truth : array of shape (n,)
        The true class of each point.
    coefficients : array or sparse matrix of shape (n, n)
        Column j represents point j. Shares are of the absolute values, without the diagonal.
        A column of zeros represents nothing, and counts as wholly wrong. So does the only point
        of a class.

    Returns
    -------
    float
        From 0, if no point uses another class, to 100.

    References
    ----------
    You, Robinson and Vidal, "Scalable sparse subspace clustering by orthogonal matching
    pursuit", CVPR 2016.

    Examples
    --------
    One of these four points has half of its weight on the other class.

    >>> from rcur import subspace_preserving_error
    >>> C = [[0, 1, 0, 0], [1, 0, 0, 0], [1, 0, 0, 1], [0, 0, 1, 0]]
    >>> subspace_preserving_error([0, 0, 1, 1], C)
    12.5
    """
    classes, C = _links(truth, coefficients)
    members = scipy.sparse.csr_array(classes == np.arange(classes.max() + 1)[:, None], dtype=float)
    by_class = (members @ C).toarray()
    totals = by_class.sum(axis=0)
    own = by_class[classes, np.arange(len(classes))]
    return 100 * float(np.mean(1 - own / np.where(totals > 0, totals, 1)))


def connectivity(truth: ArrayLike, affinity: Any) -> float:
    """Return the algebraic connectivity of the worst connected class in a graph.

    For each class, take the second smallest eigenvalue of the normalised Laplacian of the graph
    among its points. The connectivity is the least of these.

    Parameters
    ----------
    truth : array of shape (n,)
        The true class of each point. A class of one point is left out.
    affinity : array or sparse matrix of shape (n, n)
        The graph is ``abs(affinity) + abs(affinity).T``, without the diagonal.

    Returns
    -------
    float
        0 if a class is disconnected, and m / (m - 1) for a complete graph of m points.

    References
    ----------
    You, Robinson and Vidal, "Scalable sparse subspace clustering by orthogonal matching
    pursuit", CVPR 2016.

    Examples
    --------
    >>> from rcur import connectivity
    >>> triangle = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> round(connectivity([0, 0, 0], triangle), 6)
    1.5
    """
    classes, C = _links(truth, affinity)
    W = C + C.T
    values = []
    for rows in (np.flatnonzero(classes == number) for number in range(classes.max() + 1)):
        if len(rows) < 2:
            continue
        block = W[rows][:, rows]
        if connected_components(block, directed=False)[0] > 1:
            return 0.0
        scales = 1 / np.sqrt(block.sum(axis=1))
        laplacian = np.eye(len(rows)) - scales[:, None] * block.toarray() * scales
        values.append(scipy.linalg.eigvalsh(laplacian, subset_by_index=(1, 1))[0])
    return max(0.0, float(min(values))) if values else float("nan")


def _links(truth: ArrayLike, matrix: Any) -> tuple[np.ndarray, Any]:
    """Return the labelled points' class numbers, and their ``abs(matrix)`` without the diagonal."""
    classes, unlabelled = with_gaps_marked(truth)
    C = abs(scipy.sparse.csr_array(matrix if scipy.sparse.issparse(matrix) else np.asarray(matrix)))
    if C.shape != (len(classes), len(classes)):
        raise ValueError(f"{len(classes)} labels need a square matrix of that size, not {C.shape}")
    scored = np.flatnonzero(~unlabelled)
    classes, C = np.unique(classes[scored], return_inverse=True)[1], C[scored][:, scored]
    C = C.astype(np.float64) - scipy.sparse.diags_array(C.diagonal().astype(np.float64))
    C.eliminate_zeros()
    return classes, C
