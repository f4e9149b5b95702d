"""What the single-graph baselines share: the estimator's frame, and a few operators."""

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
    """A solver's coefficients, and how it stopped."""

    coefficients: np.ndarray
    n_iter: int
    converged: bool


History = dict[str, list[float]]  # a value of each series for each iteration


def note(history: History, **values: float) -> None:
    """Add one iteration's values to a history."""
    for name, value in values.items():
        history.setdefault(name, []).append(float(value))


class GraphClusterer(Clusterer):
    """A method that builds one affinity matrix and hands it to the spectral step."""

    n_clusters: int
    random_state: Seed
    _assign_labels = "discretize"

    @abstractmethod
    def _affinity(self, D: np.ndarray) -> np.ndarray:
        """The n×n affinity of D's columns."""

    def _new_history(self) -> History | None:
        """Start ``history_``, and return it if the solver is to fill it."""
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
    """In each column keep the largest entries, up to a share of its mass, with maximum 1."""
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
    """The affinity of the -H forms: (MMᵀ)⁴ entrywise, for M = U√Σ with unit rows."""
    M = unit_rows(vectors * np.sqrt(values))
    return np.square(np.square(M @ M.T))
