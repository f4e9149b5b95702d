"""The few largest eigenpairs of a normalised affinity matrix."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.linalg import lapack

from rcur.kernels.graph import (
    BLOCK,
    chebyshev,
    largest_residual,
    orthonormalise,
    root_degrees,
    shifted_laplacian,
    solve,
    sum_of_squares,
)
from rcur.spectral.crowded import crowded_eigenpairs

# The bound on an eigenvector's error: its residual over the gap to the later eigenvalues.
_TOLERANCE = 3e-3
_DENSE_BELOW = 100
# The least crowding for which a Chebyshev polynomial is tried, its degree, and the eigenvalue
# below which it is small.
_FILTERS = ((6, 7, 0.8), (3, 3, 0.4))
_SHIFT = 0.01  # keeps the Laplacian's inverse within single precision
# Lanczos' method gives way if more than the wanted eigenvalues lie this near 1, as they do in
# graphs of word counts. On fewer points than this, its failure costs little.
_CROWDED, _CROWDED_FROM = 3e-3, 1000


class _NearlyDisconnected(Exception):
    """Lanczos' method would take long, and then fail."""


def leading_eigenpairs(
    W: np.ndarray, count: int, *, self_loops: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The ``count`` largest eigenvalues of D⁻¹W, descending, and their right eigenvectors.

    An isolated point gets eigenvalue 0, and zeros in the other eigenvectors.
    """
    found = None
    if len(W) >= _DENSE_BELOW:
        A = np.require(W, np.float32, ("C", "W"))
        diagonal = A.reshape(-1)[:: len(A) + 1]
        loops = diagonal.copy()
        if not self_loops:
            diagonal[:] = 0  # and put back below: a copy of A would cost more
        try:
            found = _iterated(A, count)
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
    """A fixed start: the eigenvectors depend on the matrix alone."""
    return np.random.default_rng(0).standard_normal((width, n), dtype=np.float32)


class _Stretch(NamedTuple):
    """A rising function of A: its product with rows, its value at 1, and its inverse.

    It rises only where its values are above ``floor``.
    """

    product: Callable[[np.ndarray], np.ndarray]
    top: float
    inverse: Callable[[np.ndarray], np.ndarray]
    floor: float
    width: int


def _stretches(W: np.ndarray, scale: np.ndarray, count: int) -> Iterator[_Stretch]:
    """Functions of A = D^-½ W D^-½ that draw its leading eigenvalues apart, the best first.

    Where those crowd together near 1, the sum of their squares is large.
    """
    crowding = sum_of_squares(W, scale) / count
    if crowding > _FILTERS[0][0] and count >= 16 and len(W) < 200 * count:
        L = np.empty_like(W)  # for many eigenvalues, a Cholesky factor is worth its cost
        shifted_laplacian(W, scale, np.float32(_SHIFT), L)
        factor, failed = lapack.spotrf(L.T, clean=False, overwrite_a=True)
        if not failed:
            yield _Stretch(
                partial(solve, factor.T),
                1 / _SHIFT,
                lambda v: 1 + _SHIFT - 1 / v,
                0,
                3 * BLOCK,
            )
    width = BLOCK if count < 16 else 2 * BLOCK
    for least, degree, edge in _FILTERS:
        if crowding > least:
            top = math.cosh(degree * math.acosh((3 - edge) / (1 + edge)))
            product = partial(chebyshev, W, scale, degree=degree, edge=edge)
            yield _Stretch(product, top, partial(_before_chebyshev, degree, edge), 2, width)
    yield _Stretch(partial(chebyshev, W, scale, degree=1, edge=1.0), 1, lambda v: v, -1, width)


def _before_chebyshev(degree: int, edge: float, values: np.ndarray) -> np.ndarray:
    return (edge - 1) / 2 + (edge + 1) / 2 * np.cosh(np.arccosh(values) / degree)


def _iterated(W: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray] | None:
    """In single precision, or None where the dense solver should decide."""
    root, scale = root_degrees(W)
    for stretch in _stretches(W, scale, count) if root.any() else ():
        if found := _lanczos(stretch, root, count):
            values, V = stretch.inverse(found[0][: count + 1]), found[1]
            if values[count - 1] < 1e-3 or values[count] > 1 - 1e-4:
                return None  # too flat or too disconnected for single precision
            # AV is V, but with the entries of weakly linked points right in relative terms.
            AV = chebyshev(W, scale, V[np.arange(math.ceil(count / BLOCK) * BLOCK) % count], 1, 1.0)
            return values[:count], (AV[:count] * scale).T / values[:count]
    return None


def _lanczos(
    stretch: _Stretch, first: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray] | None:
    """Block Lanczos: estimates of the eigenvalues, descending, and ``count`` eigenvectors as rows.

    ``first`` is the known leading eigenvector. A block of vectors finds as many copies of a
    repeated eigenvalue as it is wide. If it finds that many, a wider block starts again.
    """
    n, top, width = len(first), stretch.top, stretch.width
    most = min(n // 2, 20 * count + 50 * width) // width * width + 1
    Q, images = np.empty((2, most + width, n), np.float32)
    Q[0] = first / np.linalg.norm(first)
    Q[1 : width + 1], images[0] = _start(width, n), top * Q[0]
    later = count + max(3, count // 2)
    done, size = 1, (2 * count // width + 3) * width + 1
    while done < size <= most:
        for k in range(done, size, width):
            if not orthonormalise(Q, k, k + width):
                return None
            Q[k + width : k + 2 * width] = images[k : k + width] = stretch.product(Q[k : k + width])
        values, rotation, _ = lapack.dsyevd(Q[:size] @ images[:size].T)
        values, rotation = values[::-1], rotation[:, : -count - 1 : -1].T.astype(np.float32)
        V = rotation @ Q[:size]
        residual = largest_residual(V, rotation @ images[:size], values[:count].copy())
        allowed = max(_TOLERANCE * (values[count - 1] - values[later]), 2e-6 * top)
        if values[count] < stretch.floor:
            return None
        if n >= _CROWDED_FROM and stretch.inverse(values[count]) > 1 - _CROWDED:
            raise _NearlyDisconnected  # the true eigenvalue is higher still
        if residual < allowed:
            spans = values[1 : max(1, count - width)] - values[width : count - 1]
            if len(spans) and spans.min() < 2 * allowed:
                return _lanczos(
                    stretch._replace(width=math.ceil(count / BLOCK) * BLOCK), first, count
                )
            return values, V
        # The residual falls at least tenfold as the basis grows by a tenth.
        growth = min(0.6, math.log10(residual / allowed) / 10)
        done, size = size, min(most, size + width * math.ceil(growth * size / width + 1e-9))
    return None
