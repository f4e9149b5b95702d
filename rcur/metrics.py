"""Measures of a clustering and of a data set."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from rcur.linalg import truncated_svd
from rcur.matching import in_order_of, with_gaps_marked
from rcur.options import check_integer
from rcur.validation import check_matrix


def _scored(truth: ArrayLike, labels: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the classes and the clusters of the points that have a true label, and their mask."""
    classes, unlabelled = with_gaps_marked(in_order_of(labels, truth))
    clusters, lacking = with_gaps_marked(labels)
    if classes.ndim != 1 or classes.shape != clusters.shape or unlabelled.all():
        raise ValueError(
            f"need two non-empty label vectors of one length; got shapes {classes.shape} "
            f"and {clusters.shape}, with {np.count_nonzero(~unlabelled)} true labels"
        )
    if (lacking & ~unlabelled).any():
        raise ValueError("the found labels have NaN, None or masked entries; give those points -1")
    return classes[~unlabelled], clusters[~unlabelled], ~unlabelled


def _contingency(truth: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the contingency table of classes by clusters, and each point's flat index in it."""
    classes, clusters = np.unique(truth), np.unique(labels)
    cells = classes.searchsorted(truth) * len(clusters) + clusters.searchsorted(labels)
    counts = np.bincount(cells, minlength=len(classes) * len(clusters))
    return counts.reshape(len(classes), len(clusters)), cells


def misclustered(truth: ArrayLike, labels: ArrayLike) -> np.ndarray:
    """Return a mask of the points that the best one-to-one cluster-class matching gets wrong."""
    classes, clusters, wrong = _scored(truth, labels)
    counts, cells = _contingency(classes, clusters)
    is_wrong = np.ones(counts.shape, bool)
    is_wrong[linear_sum_assignment(counts, maximize=True)] = False
    wrong[wrong] = is_wrong.ravel()[cells]  # an unscored point is not wrong
    return wrong


def clustering_error(truth: ArrayLike, labels: ArrayLike) -> float:
    """The percentage of points that are wrong under the best matching of clusters to classes.

    Parameters
    ----------
    truth : array of shape (n,)
        The true class of each point. A point with NaN or None is not scored. Two pandas Series
        are matched by their index.
    labels : array of shape (n,)
        The cluster of each point. The clusters' names do not matter.

    Returns
    -------
    float
        From 0 to 100.

    Examples
    --------
    >>> from rcur import clustering_error
    >>> clustering_error(["a", "a", "b", "b"], [1, 1, 0, 1])
    25.0
    """
    return _error(_contingency(*_scored(truth, labels)[:2])[0])


def clustering_scores(truth: ArrayLike, labels: ArrayLike) -> dict[str, float]:
    """Return the three scores that papers report: ``error_pct``, ``nmi`` and ``ari``.

    The normalised mutual information (over the mean of the entropies) and the adjusted Rand
    index are 1 for a perfect clustering, and near 0 for a random one. Both are scikit-learn's.

    Parameters
    ----------
    truth : array of shape (n,)
        The true class of each point. A point with NaN or None is not scored. Two pandas Series
        are matched by their index.
    labels : array of shape (n,)
        The cluster of each point.

    Returns
    -------
    dict
        The three scores, by name.

    Examples
    --------
    >>> from rcur import clustering_scores
    >>> clustering_scores([0, 0, 1, 1], [1, 1, 0, 0])
    {'error_pct': 0.0, 'nmi': 1.0, 'ari': 1.0}
    """
    counts = _contingency(*_scored(truth, labels)[:2])[0]
    sizes = counts.sum(axis=1), counts.sum(axis=0)
    return {"error_pct": _error(counts), "nmi": _nmi(counts, *sizes), "ari": _ari(counts, *sizes)}


def further_scores(truth: ArrayLike, labels: ArrayLike) -> dict[str, float]:
    """Return the purity, and the precision, recall and F-score over pairs of points.

    Purity is the share of the points that are of their cluster's commonest class. Precision is the
    share of the pairs within a cluster that share a class, and recall the converse.
    """
    counts = _contingency(*_scored(truth, labels)[:2])[0]
    both, in_class, in_cluster = map(_pairs, (counts, counts.sum(axis=1), counts.sum(axis=0)))
    return {
        "purity": int(counts.max(axis=0).sum()) / int(counts.sum()),
        "f_score": 2 * both / (in_class + in_cluster) if in_class + in_cluster else 1.0,
        "precision": both / in_cluster if in_cluster else float(not in_class),
        "recall": both / in_class if in_class else float(not in_cluster),
    }


def _pairs(sizes: np.ndarray) -> int:
    """Count the pairs within groups, as a Python integer so that products cannot overflow."""
    return int((sizes * (sizes - 1)).sum()) // 2


def _error(counts: np.ndarray) -> float:
    total = int(counts.sum())
    matched = int(counts[linear_sum_assignment(counts, maximize=True)].sum())
    return 100 * ((total - matched) / total)


def _nmi(counts: np.ndarray, classes: np.ndarray, clusters: np.ndarray) -> float:
    def entropy(sizes: np.ndarray) -> float:
        shares = sizes / sizes.sum()
        return float(-shares @ np.log(shares))

    if 1 in counts.shape:  # one class or one cluster gives 0; one of each gives 1
        return float(counts.size == 1)
    apart = entropy(classes) + entropy(clusters)
    return min(1.0, max(0.0, 2 * (apart - entropy(counts[counts > 0])) / apart))


def _ari(counts: np.ndarray, classes: np.ndarray, clusters: np.ndarray) -> float:
    both, first, second, total = map(_pairs, (counts, classes, clusters, counts.sum()))
    if both == first == second:
        return 1.0
    return 2 * (both * total - first * second) / ((first + second) * total - 2 * first * second)


def incoherence(X: ArrayLike, rank: int) -> tuple[float, float]:
    """The paper's μ₁ (over features) and μ₂ (over points). Rows of X are points.

    Each is the largest row norm of the leading ``rank`` singular vectors, divided by its
    value for evenly spread vectors. So 1 is the least, and suits uniform sampling best.

    Parameters
    ----------
    X : array of shape (n_samples, n_features)
        The points.
    rank : int
        The number of singular vectors.

    Returns
    -------
    mu_1, mu_2 : float
        The incoherence of the features, and that of the points.

    Examples
    --------
    >>> from rcur import incoherence
    >>> [round(mu, 2) for mu in incoherence([[1, 1], [0, 0], [0, 0], [0, 0]], rank=1)]
    [1.0, 2.0]
    """
    svd = truncated_svd(check_matrix(X, "X").T, check_integer("rank", rank))
    mu_1, mu_2 = (
        float(np.sqrt(len(V) / V.shape[1]) * np.linalg.norm(V, axis=1).max())
        for V in (svd.left, svd.right)
    )
    return mu_1, mu_2
