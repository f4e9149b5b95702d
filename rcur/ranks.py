"""The outer loop of Algorithm 1, which RSIM shares: which ranks to try, and which one wins."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rcur.dimension import default_ranks
from rcur.kernels.graph import cuts_and_degrees
from rcur.options import check_range
from rcur.spectral.dense import leading_eigenpairs
from rcur.spectral.step import Partition
from rcur.threads import threaded_map


class Candidate(NamedTuple):
    """What one trial rank gave."""

    rank: int
    affinity: np.ndarray
    partition: Partition
    cost: float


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


def clustering_cost(W: np.ndarray, labels: np.ndarray, kind: str) -> float:
    """The cost C(r) of a labeling: its cut, cut over eigengap, or normalised cut."""
    k = int(labels.max()) + 1
    cuts, degrees = cuts_and_degrees(np.require(W, np.float32, ("C", "W")), labels.astype(np.int32))
    if kind == "ncut":
        volumes = np.bincount(labels, degrees)
        return float(np.sum(np.bincount(labels, cuts) / np.where(volumes > 0, volumes, 1)))
    if kind == "cut" or k == len(W):
        return float(cuts.sum())
    values, _ = leading_eigenpairs(W, k + 1, self_loops=True)
    gap = values[k - 1] - values[k]
    return float(cuts.sum() / gap) if gap > 1e-14 else np.inf


def best_rank(
    try_rank: Callable[[int], Candidate], ranks: range, threads: int
) -> tuple[Candidate, dict[int, float]]:
    """The cheapest candidate, and every rank's cost. Only the best affinity is kept.

    A labeling that left a cluster empty has a small cut for the wrong reason, so it loses
    to any labeling that did not.
    """
    candidates = threaded_map(try_rank, ranks, threads)
    best = next(candidates)
    costs = {best.rank: best.cost}
    for candidate in candidates:
        costs[candidate.rank] = candidate.cost
        best = min(best, candidate, key=lambda c: (c.partition.forced, c.cost))
    return best, costs
