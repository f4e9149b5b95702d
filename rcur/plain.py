"""Algorithm 1 and RSIM, line by line in NumPy: the tests' oracle and the benchmark's baseline.

Nothing here is tuned, and nothing is shared with the fast path. Columns of D are points.
"""

import warnings
from collections.abc import Iterable

import numpy as np
from sklearn.cluster import spectral_clustering


def similarity(
    D: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray | None,
    aggregate: str = "median_abs",
    first_is_zero: bool = False,
) -> np.ndarray:
    """Return the median similarity (lines 4 to 9 of Algorithm 1).

    Draw i is ``rows[i]`` and ``columns[i]``. If ``columns`` is None, every draw uses all columns.
    """
    stack = np.empty((len(rows), D.shape[1], D.shape[1]))
    for i in range(len(rows)):
        R = D[rows[i]].astype(np.float64)
        U = R if columns is None else R[:, columns[i]]
        Y = np.linalg.pinv(U, rtol=max(U.shape) * np.finfo(float).eps) @ R
        Y = _unit_columns(Y)
        stack[i] = Y.T @ Y
    if first_is_zero:
        stack[0] = 0
    if aggregate == "abs_median":
        return np.abs(np.median(stack, axis=0))
    return np.median(np.abs(stack, out=stack), axis=0)


def deim(vectors: np.ndarray, authors_bug: bool = False) -> np.ndarray:
    """DEIM as Sorensen and Embree state it, or with the bug in the authors' second step."""
    chosen = [int(np.abs(vectors[:, 0]).argmax())]
    for j in range(1, vectors.shape[1]):
        weights = np.linalg.solve(vectors[chosen, :j], vectors[chosen, j])
        fitted = vectors[chosen[0], 1] if authors_bug and j == 1 else vectors[:, :j] @ weights
        chosen.append(int(np.abs(vectors[:, j] - fitted).argmax()))
    return np.array(chosen)


def rcur(
    D: np.ndarray,
    n_clusters: int,
    ranks: Iterable[int],
    *,
    sampler: str = "uniform",
    kappa: float = np.inf,
    n_draws: int = 50,
    power: float = 4.5,
    seed: int = 0,
    cost: str = "cut",
    authors_bugs: bool = False,
) -> np.ndarray:
    """Return the labels of Algorithm 1, by default with the released recipe.

    The paper's recipe is ``n_draws=20, cost="cut_over_gap", authors_bugs=True``.
    """
    rng = np.random.default_rng(seed)
    m, n = D.shape
    p, q = np.ones(m), np.ones(n)
    if sampler == "len":
        p, q = np.linalg.norm(D, axis=1) ** 2, np.linalg.norm(D, axis=0) ** 2
    if sampler in ("lev", "deim"):
        left, _, right = np.linalg.svd(D, full_matrices=False)
    results = []
    for r in ranks:
        if sampler == "lev":
            p, q = np.sum(left[:, :r] ** 2, axis=1), np.sum(right[:r] ** 2, axis=0)
        if sampler == "deim":
            rows = deim(left[:, :r], authors_bugs)[None]
        else:
            rows = _choose(p, r, n_draws, rng)
        columns = _choose(q, int(kappa * r), len(rows), rng) if kappa * r < n else None
        W = similarity(D, rows, columns, first_is_zero=authors_bugs and len(rows) > 1) ** power
        labels = spectral(W, n_clusters, seed)
        if W.min() >= 0.999 * W.max():  # a graph of equal weights gets an infinite cost
            results.append((np.inf, labels))
        elif cost == "cut_over_gap":
            results.append((cut(W, labels) / eigengap(W, len(np.unique(labels))), labels))
        else:
            results.append((cut(W, labels), labels))
    return min(results, key=lambda result: result[0])[1]


def rsim(
    D: np.ndarray, n_clusters: int, ranks: Iterable[int], *, power: float = 4.5, seed: int = 0
) -> np.ndarray:
    """The labels of RSIM, with an SVD for each rank."""
    results = []
    for r in ranks:
        V = _unit_columns(np.linalg.svd(D, full_matrices=False)[2][:r])
        W = np.abs(V.T @ V) ** power
        labels = spectral(W, n_clusters, seed)
        results.append((cut(W, labels) / eigengap(W, n_clusters), labels))
    return min(results, key=lambda result: result[0])[1]


def cut(W: np.ndarray, labels: np.ndarray) -> float:
    """The weight that leaves each cluster, summed over the clusters."""
    return float(sum(W[labels == k][:, labels != k].sum() for k in np.unique(labels)))


def eigengap(W: np.ndarray, n_clusters: int) -> float:
    """λ_L − λ_{L+1} of D⁻¹W."""
    root = np.sqrt(W.sum(axis=1))
    values = np.linalg.eigvalsh(W / np.outer(root, root))[::-1]
    return float(values[n_clusters - 1] - values[n_clusters])


def _choose(weights: np.ndarray, count: int, times: int, rng: np.random.Generator) -> np.ndarray:
    p = None if np.ptp(weights) == 0 else weights / weights.sum()
    return np.array([rng.choice(len(weights), count, replace=False, p=p) for _ in range(times)])


def _unit_columns(Y: np.ndarray) -> np.ndarray:
    norms = np.linalg.norm(Y, axis=0)
    return Y / np.where(norms > 0, norms, 1)


def spectral(W: np.ndarray, n_clusters: int, seed: int) -> np.ndarray:
    """scikit-learn's labels, which may leave a cluster empty."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Graph is not fully connected")
        return spectral_clustering(
            W, n_clusters=n_clusters, assign_labels="discretize", random_state=seed
        )
