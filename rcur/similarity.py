"""The inner loop of Algorithm 1: from N draws to their median similarity."""

import math

import numpy as np

from rcur.kernels import aligned_empty
from rcur.kernels.bytes import MOST_TERMS
from rcur.kernels.factors import pack, pack_byte_factors, pack_factors
from rcur.kernels.median import median_gram
from rcur.kernels.simd import WIDTH
from rcur.linalg import numerical_rank
from rcur.sampling import Draws

# Bytes of R that are gathered at once: few enough to stay in the second-level cache.
_GATHER = 2**18


def cur_factors(D: np.ndarray, draws: Draws, scale: np.ndarray | None = None) -> np.ndarray:
    """Packed r×n factors Z of each draw, where ZᵀZ = YᵀY and Y is U⁺R with unit columns.

    ``scale`` multiplies D's columns as they are read, which spares a copy of D.
    """

    def gather(rows: np.ndarray, dtype: type = np.float64) -> np.ndarray:
        R = D.take(rows, axis=0) if D.flags.c_contiguous else D[rows]  # take would copy all of D
        return np.ascontiguousarray(R if scale is None else R * scale, dtype)

    n_draws, rank = draws.rows.shape
    n = D.shape[1]
    columns = np.empty((n_draws, 0), np.intp) if draws.columns is None else draws.columns
    panels = aligned_empty((math.ceil(n / WIDTH), n_draws, math.ceil(rank / 2), WIDTH), np.int32)
    as_bytes = D.dtype == np.uint8 and scale is None and max(n, columns.shape[1]) <= MOST_TERMS
    factor, dtype = (pack_byte_factors, np.uint8) if as_bytes else (pack_factors, np.float64)
    step = max(1, _GATHER // (rank * n * np.dtype(dtype).itemsize))
    for first in range(int(draws.first_is_zero), n_draws, step):
        stack = gather(draws.rows[first : first + step], dtype)
        done = factor(stack, columns[first : first + step], panels, first)
        if not done.all():
            for draw in first + np.flatnonzero(~done):
                R = gather(draws.rows[draw])
                pack(_svd_factor(R, R[:, columns[draw]] if columns.size else R), panels, draw)
    if draws.first_is_zero:
        panels[:, 0] = 0
    return panels


def _svd_factor(R: np.ndarray, U: np.ndarray) -> np.ndarray:
    """Z = Σ⁺PᵀR for U = PΣQᵀ, which holds at any rank."""
    P, sigma, _ = np.linalg.svd(U, full_matrices=False)
    rank = numerical_rank(sigma, U.shape)
    return np.ascontiguousarray((P[:, :rank] / sigma[:rank]).T @ R)


def median_similarity(
    D: np.ndarray, draws: Draws, aggregate: str = "median_abs", scale: np.ndarray | None = None
) -> np.ndarray:
    """The n×n median of the draws' YᵀY, in float32. Columns of ``D`` are points."""
    return median_gram(cur_factors(D, draws, scale), D.shape[1], signed=aggregate == "abs_median")
