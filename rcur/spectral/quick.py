"""Eigenvectors of sparse graphs, and labels from them. Both are built for speed and never fail.

RCURAuto cuts many graphs and lets the cuts vote, so no single one needs to be exact.
"""

import math

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from rcur.linalg import unit_rows
from rcur.validation import Matrix

_DENSE_BELOW = 300  # points
_ROUNDS = 12
_GAIN = 300  # amplification by one round's filter; single precision could not hold much more
_MOST_DEGREE = 40
_TOLERANCE = 0.05  # limit on a residual, relative to the gap to the filtered-out eigenvalues
_LLOYD_STEPS = 10


def spectrum(W: Matrix, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The normalised Laplacian's ``count`` smallest eigenvalues, and their eigenvectors.

    A block of vectors is filtered by Chebyshev polynomials. Unlike Lanczos' method, that finds
    every copy of a repeated eigenvalue, and its products are with many vectors at once.
    """
    n, width = W.shape[0], count + max(4, count // 4)
    root = np.sqrt(np.maximum(W.sum(axis=1), 1e-30))
    A = scipy.sparse.csr_array(W / root[:, None] / root)
    if n < max(_DENSE_BELOW, 3 * width):
        values, vectors = np.linalg.eigh(A.toarray())
        return np.maximum(1 - values[::-1][:count], 0), vectors[:, ::-1][:, :count]
    A, V = A.astype(np.float32), rng.standard_normal((n, width), np.float32)
    parts = connected_components(A, directed=False)[1]
    largest = np.argsort(-np.bincount(parts), kind="stable")[:count]
    V[:, : len(largest)] = (parts[:, None] == largest) * root[:, None]  # known eigenvectors
    edge = 0.5
    for _ in range(_ROUNDS):
        Q = scipy.linalg.qr(_filtered(A, V, edge), mode="economic", check_finite=False)[0]
        images = A @ Q
        values, rotation = np.linalg.eigh(Q.T @ images)
        values, rotation = values[::-1], rotation[:, ::-1].copy()
        V, edge = Q @ rotation, float(np.clip(values[-1], -0.5, 1 - 1e-4))
        residuals = np.linalg.norm(images @ rotation - V * values, axis=0)[:count]
        if (residuals < _TOLERANCE * (values[:count] - edge)).all():
            break
    return np.maximum(1 - values[:count].astype(float), 0), V[:, :count]


def _filtered(A: Matrix, V: np.ndarray, edge: float) -> np.ndarray:
    """p(A)V, for a polynomial that is small from -1 to ``edge``, and about _GAIN at 1."""
    centre, radius = (edge - 1) / 2, (edge + 1) / 2
    degree = min(_MOST_DEGREE, math.ceil(math.acosh(_GAIN) / math.acosh((1 - centre) / radius)))
    B = ((A - centre * scipy.sparse.eye_array(A.shape[0])) * (2 / radius)).astype(np.float32)
    before, now = V, B @ V / 2
    for _ in range(degree - 1):
        before, now = now, B @ now - before
    return now


def labels_of(vectors: np.ndarray) -> np.ndarray:
    """Return labels by k-means on the normalised rows, with one cluster for each eigenvector.

    k-means starts from the rows that pivoted QR picks (Damle, Minden and Ying, 2019), so it needs
    no restarts. Every label is used.
    """
    count, points = vectors.shape[1], unit_rows(vectors)
    pivots = scipy.linalg.qr(vectors.T, mode="r", pivoting=True, check_finite=False)[1][:count]
    left, _, right = np.linalg.svd(vectors[pivots].T)
    labels = np.abs(points @ (left @ right)).argmax(axis=1)
    labels[pivots] = np.arange(count)
    for _ in range(_LLOYD_STEPS):
        centres = indicators(labels).T @ points / np.bincount(labels)[:, None]
        moved = (points @ centres.T - np.square(centres).sum(axis=1) / 2).argmax(axis=1)
        if np.array_equal(moved, labels) or len(np.unique(moved)) < count:
            break
        labels = moved
    return labels


def indicators(labels: np.ndarray) -> Matrix:
    """The sparse matrix of points × clusters that has a 1 for each point's cluster."""
    n = len(labels)
    return scipy.sparse.csr_array((np.ones(n, np.float32), labels, np.arange(n + 1)))


def consensus(labelings: list[np.ndarray], count: int) -> np.ndarray:
    """Return consensus labels, by spectral clustering of the labelings' co-association matrix.

    That matrix is BBᵀ for the indicators B, so its eigenvectors come from the small BᵀB.
    """
    B = scipy.sparse.hstack(list(map(indicators, labelings)), format="csr")
    B = scipy.sparse.csr_array(B / np.sqrt(B @ B.sum(axis=0))[:, None])
    squares, vectors = np.linalg.eigh((B.T @ B).toarray())
    return labels_of(B @ (vectors[:, -count:] / np.sqrt(squares[-count:].clip(1e-9))))
