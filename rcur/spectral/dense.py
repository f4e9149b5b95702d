"""The few largest eigenpairs of a normalised affinity matrix."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.linalg import lapack

from rcur.kernels.graph import chebyshev, root_degrees, shifted_laplacian, sum_of_squares
from rcur.kernels.lanczos import CROWDED, FOUND, TOO_NARROW, lanczos
from rcur.kernels.simd import BLOCK
from rcur.spectral.crowded import crowded_eigenpairs

_DENSE_BELOW = 100
# Chebyshev filters, as (threshold, degree, edge). A filter is tried if the crowding, which
# `_stretches` computes, exceeds the threshold. It damps the eigenvalues below the edge.
_FILTERS = ((6, 7, 0.8), (3, 3, 0.4))
_SHIFT = 0.01  # keeps the Laplacian's inverse within single precision
# Lanczos' method is abandoned if more eigenvalues than requested lie this near 1, as they do in
# graphs of word counts. On fewer points than this, its failure costs little.
_CROWDED, _CROWDED_FROM = 3e-3, 1000


class _NearlyDisconnected(Exception):
    """So many eigenvalues lie near 1 that Lanczos' method would be slow, and then fail."""


def leading_eigenpairs(
    W: np.ndarray, count: int, *, self_loops: bool, spare: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The ``count`` largest eigenvalues of D⁻¹W, descending, and their right eigenvectors.

    An isolated point gets eigenvalue 0, and zeros in the other eigenvectors. Up to ``spare``
    further columns follow where they cost nothing: rough estimates of the next eigenvectors.
    """
    found = None
    if len(W) >= _DENSE_BELOW:
        A = np.require(W, np.float32, ("C", "W"))
        diagonal = A.reshape(-1)[:: len(A) + 1]
        loops = diagonal.copy()
        if not self_loops:
            diagonal[:] = 0  # and put back below: a copy of A would cost more
        try:
            found = _iterated(A, count, spare)
        except _NearlyDisconnected:
            found = crowded_eigenpairs(A, count)
        finally:
            diagonal[:] = loops
    return found or _dense(W, count, self_loops)


def _dense(W: np.ndarray, count: int, self_loops: bool) -> tuple[np.ndarray, np.ndarray]:
    A = W.astype(np.float64)
    if not self_loops:
        np.fill_diagonal(A, 0)
    root = np.sqrt(A.sum(axis=1))
    scale = 1 / np.where(root > 0, root, 1)
    A *= scale
    A *= scale[:, None]
    n = len(A)
    try:
        values, vectors = scipy.linalg.eigh(
            A.T, subset_by_index=(n - count, n - 1), check_finite=False
        )
    except np.linalg.LinAlgError:
        values = np.empty(0)
    if len(values) < count:  # LAPACK's subset solver can lose repeated eigenvalues
        values, vectors = np.linalg.eigh(A)
    return values[::-1][:count], vectors[:, ::-1][:, :count] * scale[:, None]


@lru_cache(maxsize=8)
def _start(width: int, n: int) -> np.ndarray:
    """Return fixed starting vectors, so that the eigenvectors depend only on the matrix."""
    return np.random.default_rng(0).standard_normal((width, n), dtype=np.float32)


class _Stretch(NamedTuple):
    """A spectral transformation of the normalised affinity, for ``lanczos``, with its inverse.

    The transformation is increasing only where its values are above ``floor``.
    """

    matrix: np.ndarray
    degree: int | None
    edge: float
    function: Callable[[float], float]
    inverse: Callable[[float], float]
    floor: float
    width: int


def _stretches(W: np.ndarray, scale: np.ndarray, count: int) -> Iterator[_Stretch]:
    """Yield transformations that separate the leading eigenvalues of D^-½ W D^-½, the best first.

    The choice depends on the crowding: the sum of the squared eigenvalues, divided by ``count``.
    The crowding is large if many eigenvalues lie near 1.
    """
    crowding = sum_of_squares(W, scale) / count
    if crowding > _FILTERS[0][0] and count >= 16 and len(W) < 200 * count:
        L = np.empty_like(W)  # for many eigenvalues, a Cholesky factor is worth its cost
        shifted_laplacian(W, scale, np.float32(_SHIFT), L)
        factor, failed = lapack.spotrf(L.T, clean=False, overwrite_a=True)
        if not failed:
            yield _Stretch(
                factor.T,
                None,
                0.0,
                lambda a: 1 / (1 + _SHIFT - a),
                lambda v: 1 + _SHIFT - 1 / v,
                0,
                3 * BLOCK,
            )
    width = BLOCK if count < 16 else 2 * BLOCK
    for least, degree, edge in _FILTERS:
        if crowding > least:
            there, back = (partial(one, degree, edge) for one in (_chebyshev, _before_chebyshev))
            yield _Stretch(W, degree, edge, there, back, 2, width)
    yield _Stretch(W, 1, 1.0, float, float, -1, width)


def _chebyshev(degree: int, edge: float, value: float) -> float:
    return math.cosh(degree * math.acosh((2 * value + 1 - edge) / (1 + edge)))


def _before_chebyshev(degree: int, edge: float, value: float) -> float:
    return (edge - 1) / 2 + (edge + 1) / 2 * math.cosh(math.acosh(value) / degree)


def _iterated(W: np.ndarray, count: int, spare: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the leading eigenpairs by Lanczos' method in single precision.

    Returns None if the caller should fall back on the dense solver.
    """
    n, (root, scale) = len(W), root_degrees(W)
    whole = math.ceil(count / BLOCK) * BLOCK
    for stretch in _stretches(W, scale, count) if root.any() else ():
        crowded = stretch.function(1 - _CROWDED) if n >= _CROWDED_FROM else math.inf
        bounds = float(stretch.floor), crowded, stretch.function(1)
        for width in (stretch.width, whole):
            operator = stretch.matrix, scale, stretch.degree, stretch.edge
            start = _start(width, n)
            outcome, stretched, V = lanczos(*operator, bounds, root, start, count, spare)
            if outcome != TOO_NARROW:
                break
        if outcome == CROWDED:
            raise _NearlyDisconnected
        if outcome == FOUND:
            values = np.array(list(map(stretch.inverse, stretched[: count + 1].tolist())))
            if values[count - 1] < 1e-3 or values[count] > 1 - 1e-4:
                return None  # too flat or too disconnected for single precision
            # Multiplying by A only rescales the eigenvectors, but gives the tiny entries of weakly
            # linked points a small relative error.
            AV = chebyshev(W, scale, V[np.arange(whole) % count], 1, 1.0)
            vectors = (AV[:count] * scale).T / values[:count]
            if spare:
                vectors = np.concatenate([vectors.T, V[count:] * scale]).T
            return values[:count], vectors
    return None
