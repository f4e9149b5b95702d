"""The base class and helper functions of the baselines that build one dense graph."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcur.base import Clusterer
from rcur.linalg import unit_rows
from rcur.memory import require_memory
from rcur.spectral.step import spectral_clustering
from rcur.validation import Seed, check_n_clusters, check_points


class Solution(NamedTuple):
    """A solver's coefficients, iteration count and convergence flag."""

    coefficients: np.ndarray
    n_iter: int
    converged: bool


History = dict[str, list[float]]  # for each named series, one value per iteration


def note(history: History, **values: float) -> None:
    """Add one iteration's values to a history."""
    for name, value in values.items():
        history.setdefault(name, []).append(float(value))


class GraphClusterer(Clusterer):
    """Base class of methods that build one affinity matrix and apply spectral clustering."""

    n_clusters: int
    random_state: Seed
    _assign_labels = "discretize"

    @abstractmethod
    def _affinity(self, D: np.ndarray) -> np.ndarray:
        """The n×n affinity of D's columns."""

    def _new_history(self) -> History | None:
        """Reset ``history_``. Return the new history if ``keep_history`` is set, otherwise None."""
        self.history_: History = {}
        return self.history_ if getattr(self, "keep_history", False) else None

    def _fit(self, X: ArrayLike) -> None:
        D = check_points(self, X).T
        n_clusters = check_n_clusters(self.n_clusters, D.shape[1])
        require_memory(type(self).__name__, D.shape[1], lambda n: 80 * n * n + 32 * n * len(D))
        self.affinity_matrix_ = self._affinity(D)
        self.labels_ = spectral_clustering(
            self.affinity_matrix_,
            n_clusters,
            assign_labels=self._assign_labels,
            random_state=self.random_state,
        )


def shrink(A: np.ndarray, amount: float) -> np.ndarray:
    """The proximal operator of the ℓ₁ norm."""
    return A - np.clip(A, -amount, amount)


def keep_largest(C: np.ndarray, share: float) -> np.ndarray:
    """Return |C| with only the largest entries of each column, scaled to a maximum of 1.

    Entries are kept, largest first, until their sum exceeds ``share`` of the column's ℓ₁ norm.
    """
    C = np.abs(C)
    if share < 1:
        order = np.argsort(-C, axis=0, kind="stable")
        ordered = np.take_along_axis(C, order, axis=0)
        ordered[np.cumsum(ordered, axis=0) - ordered > share * C.sum(axis=0)] = 0
        np.put_along_axis(C, order, ordered, axis=0)
    peaks = C.max(axis=0)
    return C / np.where(peaks > 0, peaks, 1)


def symmetrised(C: np.ndarray) -> np.ndarray:
    """The plain affinity |C| + |C|ᵀ."""
    return np.abs(C) + np.abs(C).T


def angular_affinity(vectors: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the affinity of LRR-H and EDSC-H: (MMᵀ)⁴ entrywise, for M = U√Σ with unit rows."""
    M = unit_rows(vectors * np.sqrt(values))
    return np.square(np.square(M @ M.T))
