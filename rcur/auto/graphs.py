"""Sparse graphs of nearest neighbours, and their spectra."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from rcur.auto.spaces import Space
from rcur.neighbours import nearest
from rcur.spectral.quick import indicators, spectrum
from rcur.validation import Matrix

NEIGHBOURS = (6, 12, 24)
_SCALE_NEIGHBOUR = 7  # as in Zelnik-Manor and Perona's self-tuning graph


class Graph(NamedTuple):
    """A graph, with its Laplacian's smallest eigenvalues and their eigenvectors."""

    space: Space
    neighbours: int
    weights: Matrix
    eigenvalues: np.ndarray
    vectors: np.ndarray
    near: np.ndarray  # each point's neighbours, the nearest first

    @property
    def name(self) -> str:
        """The graph's display name, such as "angle, 12 neighbours"."""
        return f"{self.space.name}, {self.neighbours} neighbours"


def graphs_of(
    space: Space, points: np.ndarray, count: int, rng: np.random.Generator
) -> list[Graph]:
    """A graph for each number of neighbours, with ``count`` eigenpairs."""
    n, most = len(points), min(NEIGHBOURS[-1], len(points) - 1)
    if n == 1:
        alone = scipy.sparse.csr_array([[1.0]])
        return [Graph(space, 0, alone, np.zeros(1), np.ones((1, 1)), np.empty((1, 0), np.intp))]
    mapped = space(points)
    near, squares = nearest(mapped, mapped, most, space.is_axial)
    if space.whitening is None:
        scales = np.sqrt(
            squares[:, min(_SCALE_NEIGHBOUR, most) - 1] + 1e-3 * squares.mean() + 1e-30
        )
        exponents = squares / (scales[:, None] * scales[near])
        weights = np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    else:
        weights = np.maximum(1 - squares / 2, 1e-6)  # the cosines
    graphs = []
    for q in sorted({min(q, most) for q in NEIGHBOURS}):
        shares = weights[:, :q] / weights[:, :q].sum(axis=1, keepdims=True)
        rows = shares.ravel(), near[:, :q].ravel(), q * np.arange(n + 1)
        W = scipy.sparse.csr_array(rows, (n, n))
        W = (W + W.T) / 2
        graphs.append(Graph(space, q, W, *spectrum(W, min(count, n), rng), near[:, :q]))
    return graphs


def modularity(W: Matrix, labels: np.ndarray) -> float:
    """The share of a graph's weight that stays within clusters, less that of a random graph."""
    within, chance = modularity_terms(W, labels)
    return within - chance


def modularity_terms(W: Matrix, labels: np.ndarray) -> tuple[float, float]:
    """Return the fraction of the weight within clusters, and the fraction expected by chance."""
    B = indicators(labels)
    shares = (B.T @ (W @ B)).toarray() / W.sum()
    return float(np.trace(shares)), float(np.square(shares.sum(axis=0)).sum())
