"""The replica without our two checks for degenerate graphs, which the authors' code lacks."""

import numpy as np

from rcur import plain
from rcur.ranks import Candidate, clustering_cost
from rcur.sampling import Draws
from rcur.spectral.step import Partition, partition

from .replica import Replica


class UnguardedReplica(Replica):
    """The replica without the checks for degenerate graphs.

    A rank can be chosen although it has empty clusters, or an eigengap that is only rounding
    error. This class explains differences from the paper; use RCUR to cluster. Parameters and
    attributes are as for ``rcur.RCUR``, but the labels may use fewer than ``n_clusters`` clusters,
    and they depend on the processor.
    """

    allow_empty_clusters = True

    def _score_flat_graph(
        self, D: np.ndarray, rank: int, draws: Draws, W: np.ndarray, rng: np.random.Generator
    ) -> Candidate:
        if self.cost != "cut_over_gap" or not 1 < self.n_clusters < len(W):
            clusters = partition(W, self.n_clusters, rng).without_empty_clusters()
            return Candidate(rank, W, clusters, clustering_cost(W, clusters.labels, self.cost))
        # Rounding error determines the result here, so use double precision, as the authors do.
        exact = plain.similarity(D, draws.rows, draws.columns) ** self.power
        labels = plain.spectral(exact, self.n_clusters, int(rng.integers(2**31)))
        clusters = Partition(labels, labels).without_empty_clusters()
        return Candidate(rank, W, clusters, _noisy_cost(exact, clusters.labels))


def _noisy_cost(W: np.ndarray, labels: np.ndarray) -> float:
    """Return the real part of cut over eigengap, from a solver that does not assume symmetry.

    Where rounding makes the two eigenvalues a conjugate pair, the result is 0, and the rank wins.
    """
    count = labels.max() + 1
    values = np.sort(np.linalg.eigvals(W / W.sum(axis=1, keepdims=True)))
    gap = values[-count] - values[-count - 1]
    return float((plain.cut(W, labels) / gap).real) if gap else np.inf
