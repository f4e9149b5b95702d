"""The replica without two guards of ours, which the authors' public code does not have."""

import numpy as np

from rcur import plain
from rcur.ranks import clustering_cost
from rcur.sampling import Draws
from rcur.spectral.step import Partition, partition

from .replica import Replica

_FLAT = 0.999  # a graph with no weight below this is all ones, but for rounding


class UnguardedReplica(Replica):
    """A rank can win with empty clusters, or with an eigengap that is only rounding error.

    It explains differences; use RCUR to cluster. Parameters and attributes are as for
    ``rcur.RCUR``, but the labels may use fewer than ``n_clusters`` clusters.
    """

    def _judged(
        self, D: np.ndarray, draws: Draws, W: np.ndarray, rng: np.random.Generator
    ) -> tuple[Partition, float]:
        if W.min() > _FLAT and self.cost == "cut_over_gap" and 1 < self.n_clusters < len(W):
            # Rounding decides here, so it must be that of double precision.
            W = plain.similarity(D, *draws) ** self.power
            labels = _renumbered(plain.spectral(W, self.n_clusters, int(rng.integers(2**31))))
            return Partition(labels, labels), _noisy_cost(W, labels)
        labels = _renumbered(partition(W, self.n_clusters, rng).unfilled)
        return Partition(labels, labels), clustering_cost(W, labels, self.cost)


def _renumbered(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _noisy_cost(W: np.ndarray, labels: np.ndarray) -> float:
    """The real part of cut over eigengap, from a solver that does not assume symmetry.

    Where rounding makes the two eigenvalues a conjugate pair, that is 0, and the rank wins.
    """
    count = labels.max() + 1
    values = np.sort(np.linalg.eigvals(W / W.sum(axis=1, keepdims=True)))
    gap = values[-count] - values[-count - 1]
    return float((plain.cut(W, labels) / gap).real) if gap else np.inf
