"""The outer loop of Algorithm 1, which RSIM shares: which ranks to try, and which to choose."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rcur.dimension import default_ranks
from rcur.kernels.graph import cuts_and_degrees
from rcur.options import check_range
from rcur.spectral.gap import exact_eigengap, warm_eigengap
from rcur.spectral.step import Partition
from rcur.threads import threaded_map

_FLAT = 0.999  # a graph is flat if no weight is below this share of the largest


class Candidate(NamedTuple):
    """The graph, the labels and the cost of one trial rank."""

    rank: int
    affinity: np.ndarray
    partition: Partition
    cost: float
    is_flat: bool = False


def trial_ranks(D: np.ndarray, n_clusters: int, rank_range: Any, ranks_per_cluster: Any) -> range:
    """The ranks to try, clipped to what the matrix allows."""
    if rank_range is not None:
        low, high = check_range("rank_range", rank_range)
    elif ranks_per_cluster is not None:
        low, high = (n_clusters * r for r in check_range("ranks_per_cluster", ranks_per_cluster))
    else:
        low, high = default_ranks(D, n_clusters)
    return clip_ranks(D, low, high)


def clip_ranks(D: np.ndarray, low: int, high: int) -> range:
    """The ranks from low to high that the matrix allows."""
    # At rank n every point is orthogonal to every other, and the graph has no edges.
    limit = max(1, min(D.shape[0], D.shape[1] - 1))
    return range(min(low, limit), min(high, limit) + 1)


def is_flat(W: np.ndarray) -> bool:
    """Return whether all weights of a graph are equal, but for rounding.

    Draws of nothing but constant rows give such a graph. Its eigenvectors are rounding noise.
    """
    # The first row rules out nearly every graph, and spares a pass over the whole matrix.
    return bool(W[0].min() >= _FLAT * W[0, 0] and W.min() >= _FLAT * W.max())


def flat_candidate(rank: int, W: np.ndarray, n_clusters: int) -> Candidate:
    """Return the candidate of a flat graph, with an infinite cost and arbitrary labels."""
    labels = np.arange(len(W)) % n_clusters
    return Candidate(rank, W, Partition(labels, labels), np.inf, is_flat=True)


def clustering_cost(
    W: np.ndarray,
    labels: np.ndarray,
    kind: str,
    vectors: np.ndarray | None = None,
    gap_tol: float | None = None,
) -> float:
    """Return the cost C(r) of a labeling: its cut, cut over eigengap, or normalised cut.

    With the spectral step's ``vectors`` and a ``gap_tol``, a faster solver finds the eigengap.
    """
    k = int(labels.max()) + 1
    cuts, degrees = cuts_and_degrees(np.require(W, np.float32, ("C", "W")), labels.astype(np.int32))
    if kind == "ncut":
        volumes = np.bincount(labels, degrees)
        return float(np.sum(np.bincount(labels, cuts) / np.where(volumes > 0, volumes, 1)))
    if kind == "cut" or k == len(W):
        return float(cuts.sum())
    if vectors is None or gap_tol is None:
        gap = exact_eigengap(W, k)
    else:
        gap = warm_eigengap(W, k, vectors, gap_tol)
    return float(cuts.sum() / gap) if gap > 1e-14 else np.inf


def best_rank(
    try_rank: Callable[[int], Candidate], ranks: range, threads: int
) -> tuple[Candidate, dict[int, float]]:
    """Return the candidate of least cost, and every rank's cost. Only one affinity is kept.

    A labeling whose empty cluster had to be filled has a small cut for the wrong reason, so it
    ranks below any other labeling. A flat graph (one with equal weights) ranks last of all.
    """
    candidates = threaded_map(try_rank, ranks, threads)
    best = next(candidates)
    costs = {best.rank: best.cost}
    for candidate in candidates:
        costs[candidate.rank] = candidate.cost
        best = min(best, candidate, key=lambda c: (c.is_flat, c.partition.forced, c.cost))
    if best.is_flat and best.partition.labels.any():
        warnings.warn(
            "all points are equally similar at every trial rank, so the labels are arbitrary; "
            "try higher ranks or another sampler",
            stacklevel=2,
        )
    return best, costs
