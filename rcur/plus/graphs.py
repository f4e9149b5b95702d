"""A graph for each of several ranks, and the vote of their labelings."""

import math
from typing import NamedTuple

import numpy as np

from rcur.kernels.power import soft_threshold
from rcur.linalg import inverse_lengths
from rcur.ranks import Candidate, clip_ranks, clustering_cost
from rcur.sampling import Distribution, Draws
from rcur.similarity import median_similarity
from rcur.spectral.step import discretize, partition
from rcur.streams import PLUS_VOTE_STREAM
from rcur.threads import threaded_map

N_RANKS = 9
# The lowest and highest rank, as multiples of the subspaces' total dimension.
WINDOW = (0.5, 1.5)


def rank_window(D: np.ndarray, total_dimension: float, n_clusters: int) -> range:
    """Return the ranks around the total dimension, shifted down if D's shape limits the rank."""
    limit = min(D.shape[0], max(D.shape[1] // 2, math.ceil(total_dimension)))
    centre = min(total_dimension, limit)
    low = max(n_clusters, math.ceil(WINDOW[0] * centre))
    return clip_ranks(D, low, max(low, min(limit, math.floor(WINDOW[1] * centre))))


def spread(ranks: range) -> list[int]:
    """N_RANKS ranks, evenly spaced, or all of them if there are fewer."""
    return sorted({round(rank) for rank in np.linspace(ranks[0], ranks[-1], N_RANKS)})


class Vote(NamedTuple):
    """The labels that the ranks agree on, the best single rank, and each rank's cost."""

    labels: np.ndarray
    best: Candidate
    costs: dict[int, float]


class Graphs:
    """Makes RCUR's graphs (uniform, κ = ∞, signed median) of D's columns at unit length."""

    aggregate = "abs_median"

    def __init__(self, D: np.ndarray, n_draws: int, power: float, seed: int, threads: int) -> None:
        self.D, self.n_draws, self.power, self.seed, self.threads = D, n_draws, power, seed, threads
        self.scale = inverse_lengths(D)
        used = D.any(axis=1) | ~D.any()  # a feature that is always zero would waste its draw
        self.rows = Distribution(used / used.sum())

    def rng(self, *stream: int) -> np.random.Generator:
        """Return the random generator of one stream, which does not depend on execution order."""
        return np.random.default_rng([self.seed, *stream])

    def graph(self, rank: int) -> np.ndarray:
        """The thresholded median similarity at one rank."""
        draws = Draws(self.rows.sample(rank, self.n_draws, False, self.rng(rank)), None)
        similarity = median_similarity(self.D, draws, self.aggregate, self.scale)
        return soft_threshold(similarity, self.power)

    def vote(self, ranks: list[int], n_clusters: int) -> Vote:
        """Cluster each rank's graph, and merge the labelings."""

        def try_rank(rank: int) -> Candidate:
            W = self.graph(rank)
            clusters = partition(W, n_clusters, self.rng(rank, 1))
            return Candidate(rank, W, clusters, clustering_cost(W, clusters.labels, "ncut"))

        labelings, costs, best = [], {}, None
        for candidate in threaded_map(try_rank, ranks, self.threads):
            labelings.append(candidate.partition.labels)
            costs[candidate.rank] = candidate.cost
            best = min(best or candidate, candidate, key=lambda c: (c.partition.forced, c.cost))
        assert best is not None
        labels = consensus(
            labelings, self.weights(np.array(list(costs.values()))), self.rng(*PLUS_VOTE_STREAM)
        )
        return Vote(labels, best, costs)

    def weights(self, costs: np.ndarray) -> np.ndarray:
        """Return each rank's voting weight, which falls slowly with cost so no rank dominates."""
        return (costs + 1e-12) ** -0.5


def consensus(
    labelings: list[np.ndarray], weights: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return consensus labels, by spectral clustering of the weighted co-association matrix.

    That n×n matrix is BBᵀ for the weighted indicators B, so its eigenvectors come from BᵀB.
    """
    count = int(labelings[0].max()) + 1
    shares = np.sqrt(weights / weights.max())
    B = np.hstack(
        [np.eye(count)[labels] * share for labels, share in zip(labelings, shares, strict=True)]
    )
    root = np.sqrt(B @ B.sum(axis=0))[:, None]
    B /= root
    return discretize(B @ np.linalg.eigh(B.T @ B)[1][:, -count:] / root, rng).labels
