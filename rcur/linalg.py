"""Dense linear algebra that the methods share."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg

from rcur.kernels import aligned_empty
from rcur.kernels.bytes import add_lower_gram, pair_columns, transpose
from rcur.kernels.simd import WIDTH

_BLOCK = 512
_LARGEST_COPY = 256 * 2**20


class SVD(NamedTuple):
    """Leading singular triplets. Vectors are columns; ``left`` is empty unless asked for."""

    left: np.ndarray
    values: np.ndarray
    right: np.ndarray


def points_as_columns(X: np.ndarray) -> np.ndarray:
    """The paper's D = Xᵀ: with contiguous rows, unless the copy would be large."""
    if X.T.flags.c_contiguous or X.nbytes > _LARGEST_COPY:
        return X.T
    if X.dtype == np.uint8 and X.flags.c_contiguous and X.shape[1] % 8 == 0:
        return _transposed_bytes(X)
    D = np.empty(X.shape[::-1], X.dtype)
    for start in range(0, len(D), 256):  # in blocks, since a plain transpose misses the cache
        D[start : start + 256] = X[:, start : start + 256].copy().T
    return D


def _transposed_bytes(X: np.ndarray) -> np.ndarray:
    """Return the transpose of a uint8 matrix, with contiguous rows padded to 8-byte words."""
    padded = np.pad(X, ((0, -len(X) % 8), (0, 0))) if len(X) % 8 else X
    D = np.empty(padded.shape[::-1], np.uint8)
    transpose(np.require(padded, requirements="W").view("<u8"), D.view("<u8"))
    return D[:, : len(X)]


def row_blocks(A: np.ndarray) -> Iterator[np.ndarray]:
    """A's rows in float64, a block at a time, so that images are never converted whole."""
    for start in range(0, len(A), _BLOCK):
        yield A[start : start + _BLOCK].astype(np.float64, copy=False)


def numerical_rank(values: np.ndarray, shape: tuple[int, ...]) -> int:
    """How many singular values stand above rounding error, by NumPy's rule."""
    return int(np.sum(values > values[0] * max(shape) * np.finfo(np.float64).eps))


def unit_rows(A: np.ndarray) -> np.ndarray:
    """A with each non-zero row scaled to length 1."""
    norms = np.sqrt(np.einsum("ij,ij->i", A, A))[:, None]
    return A / np.where(norms > 0, norms, 1)


def inverse_lengths(D: np.ndarray) -> np.ndarray:
    """The factor that gives each column length 1. It is 0 for a zero column."""
    squares = sum(np.einsum("ij,ij->j", block, block) for block in row_blocks(D))
    return 1 / np.sqrt(np.where(squares, squares, np.inf))


def gram(A: np.ndarray) -> np.ndarray:
    """AᵀA in float64."""
    G = np.zeros((A.shape[1],) * 2)
    if A.dtype != np.uint8:
        for block in row_blocks(A):
            G += block.T @ block
        return G
    for start in range(0, len(A), 2 * _BLOCK):
        block = np.require(A[start : start + 2 * _BLOCK], requirements=("C", "W"))
        pairs = aligned_empty(
            (math.ceil(len(G) / WIDTH), math.ceil(len(block) / 2), WIDTH), np.int32
        )
        pair_columns(block, pairs)
        add_lower_gram(pairs, len(G), G)
    return np.tril(G) + np.tril(G, -1).T


def truncated_svd(D: np.ndarray, rank: int, *, left: bool = True) -> SVD:
    """The leading ``rank`` singular triplets of D, or as many as its numerical rank allows."""
    m, n = D.shape
    rank = min(rank, m, n)
    is_tall, short = m > max(1000, 2 * n), min(m, n)
    if is_tall or (2 * m <= n and 4 * rank <= m):
        # The short side's Gram matrix is far cheaper, but squares the condition number.
        leading = partial(scipy.linalg.eigh, subset_by_index=(short - rank, short - 1))
        squares, V = leading(gram(D if is_tall else D.T), overwrite_a=True, check_finite=False)
        if len(squares) == rank and squares[0] > 1e-10 * squares[-1] > 0:
            values, V = np.sqrt(squares[::-1]), V[:, ::-1].copy()
            weights = V / values
            if not is_tall:
                return SVD(V[: m if left else 0], values, D.T @ weights)
            U = np.empty((rank, m if left else 0)).T
            for k, block in enumerate(row_blocks(D[: len(U)])):
                U[k * _BLOCK : (k + 1) * _BLOCK] = block @ weights
            return SVD(U, values, V)
    U, values, Vt = np.linalg.svd(D.astype(np.float64, copy=False), full_matrices=False)
    rank = max(1, min(rank, numerical_rank(values, D.shape)))
    return SVD(U[: m if left else 0, :rank], values[:rank], Vt[:rank].T)
