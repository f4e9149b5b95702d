"""Small factors Z of the draws' similarities: ZᵀZ = YᵀY for Y = U⁺R.

YᵀY = Rᵀ(UUᵀ)⁺R. Where U has full row rank, Z = L⁻¹R with the Cholesky factor L of UUᵀ.
A zero or repeated row of R adds no equation to UY = R, and is dropped first. Draws that
are still rank-deficient are left to the caller's SVD.
"""

import math

import numpy as np

from rcur.kernels import kernel, summing_kernel
from rcur.kernels.bytes import add_lower_gram, pair_rows
from rcur.kernels.lapack import dpotrf, dsyrk, dtrmm, dtrtri
from rcur.kernels.simd import ROWS, WIDTH, copy_as_floats, float_block, store_unit_pairs

# Bounds on the squared Frobenius condition number of U. One Cholesky pass errs by about
# 1e-16 times that number; a second pass, on the first one's output, removes the error.
ONE_PASS = 1e11
TWO_PASSES = 1e15
# Below this times the squared rank, single precision applies L⁻¹ to within about 1e-5.
SINGLE = 2e4

_LETTERS = np.frombuffer(b"UTNR", np.uint8)
_SCALARS = np.array([1.0, 0.0])


@kernel
def _same(a: np.ndarray, b: np.ndarray) -> bool:
    k = 0
    while k < len(a) and a[k] == b[k]:
        k += 1
    return k == len(a)


@kernel
def _drop_redundant_rows(R: np.ndarray) -> int:
    """Move the distinct non-zero rows to the top, and count them."""
    kept = 0
    middle = R.shape[1] // 2
    for i in range(R.shape[0]):
        redundant = R[i, middle] == 0 and not R[i].any()
        for j in range(kept):
            if R[j, middle] == R[i, middle] and _same(R[i], R[j]):
                redundant = True
                break
        if not redundant:
            if kept < i:
                for k in range(R.shape[1]):
                    R[kept, k] = R[i, k]
            kept += 1
    return kept


@kernel
def _gram(
    R: np.ndarray, columns: np.ndarray, U: np.ndarray, G: np.ndarray, sizes: np.ndarray
) -> None:
    """Put UUᵀ in G's lower triangle. ``sizes`` holds the rank, and the widths of U, R and G."""
    source = R
    if len(columns):
        source = U
        for i in range(sizes[0]):
            for j in range(len(columns)):
                U[i, j] = R[i, np.uintp(columns[j])]
    r, c, stride = sizes[0:].ctypes.data, sizes[1:].ctypes.data, sizes[3:].ctypes.data
    upper, transposed = _LETTERS[0:].ctypes.data, _LETTERS[1:].ctypes.data
    one, zero = _SCALARS[0:].ctypes.data, _SCALARS[1:].ctypes.data
    # Fortran sees each matrix transposed, so its upper triangle is our lower one.
    dsyrk(upper, transposed, r, c, one, source.ctypes.data, c, zero, G.ctypes.data, stride)


@summing_kernel
def _invert_factor(G: np.ndarray, sizes: np.ndarray) -> float:
    """Replace UUᵀ by L⁻¹. Returns U's squared condition number, or infinity."""
    r, stride, info = sizes[0:].ctypes.data, sizes[3:].ctypes.data, sizes[4:].ctypes.data
    upper, plain = _LETTERS[0:].ctypes.data, _LETTERS[2:].ctypes.data
    size = 0.0
    for i in range(sizes[0]):
        size += G[i, i]
    dpotrf(upper, r, G.ctypes.data, stride, info)
    if sizes[4] != 0:
        return np.inf
    dtrtri(upper, plain, r, G.ctypes.data, stride, info)
    inverse_size = 0.0
    for i in range(sizes[0]):
        for j in range(np.uintp(i + 1)):
            inverse_size += G[i, j] * G[i, j]
    return size * inverse_size


@kernel
def _apply(G: np.ndarray, R: np.ndarray, sizes: np.ndarray) -> None:
    """Replace R's top rows by L⁻¹R."""
    r, n, stride = sizes[0:].ctypes.data, sizes[2:].ctypes.data, sizes[3:].ctypes.data
    upper, plain, right = _LETTERS.ctypes.data, _LETTERS[2:].ctypes.data, _LETTERS[3:].ctypes.data
    one = _SCALARS.ctypes.data
    dtrmm(right, upper, plain, plain, n, r, one, G.ctypes.data, stride, R.ctypes.data, n)


@kernel
def _aligned_rows(count: int) -> np.ndarray:
    raw = np.zeros(count * WIDTH + 16, np.float32)
    start = -np.intp(raw.ctypes.data) % 64 // 4
    return raw[start : start + count * WIDTH].reshape(count, WIDTH)


@kernel
def _apply_and_pack(G: np.ndarray, R: np.ndarray, panels: np.ndarray, draw: int) -> None:
    """``pack`` of L⁻¹R, a panel at a time in single precision."""
    (rank, n), (_, n_draws, pairs, _) = R.shape, panels.shape
    inverse = np.zeros((math.ceil(rank / WIDTH), rank, WIDTH), np.float32)  # transposed, in panels
    for i in range(rank):
        for j in range(i + 1):
            inverse[i // WIDTH, j, i % WIDTH] = G[i, j]
    block = _aligned_rows(rank)
    Z = _aligned_rows(2 * pairs + ROWS)
    for panel in range(len(panels)):
        start = np.uintp(panel * WIDTH)
        if panel * WIDTH + WIDTH <= n:
            for k in range(rank):
                copy_as_floats(R, k * n + panel * WIDTH, block, k * WIDTH)
        else:
            for k in range(rank):
                for lane in range(np.uintp(n - panel * WIDTH)):
                    block[k, lane] = R[k, start + lane]
        for i in range(0, rank, ROWS):
            left = i // WIDTH * rank * WIDTH + i % WIDTH
            float_block(inverse, left, block, 0, Z, i * WIDTH, min(rank, i + ROWS))
        store_unit_pairs(Z, panels, (panel * n_draws + draw) * pairs * WIDTH, pairs)


@kernel
def pack(Z: np.ndarray, panels: np.ndarray, draw: int) -> None:
    """Store Z with unit columns as one draw of ``panels``, padded with zero rows."""
    (rank, n), (_, n_draws, pairs, _) = Z.shape, panels.shape
    scale = np.zeros(n)
    for k in range(rank):
        for j in range(n):
            scale[j] += Z[k, j] * Z[k, j]
    for j in range(n):
        scale[j] = 1.0 / np.sqrt(scale[j]) if scale[j] > 0 else 0.0
    block = _aligned_rows(2 * pairs)
    for panel in range(len(panels)):
        start = np.uintp(panel * WIDTH)
        for k in range(rank):
            for lane in range(np.uintp(min(WIDTH, n - panel * WIDTH))):
                block[k, lane] = Z[k, start + lane] * scale[start + lane]
        store_unit_pairs(block, panels, (panel * n_draws + draw) * pairs * WIDTH, pairs)


@kernel
def _is_single(G: np.ndarray, condition: float, rank: int) -> bool:
    return condition <= SINGLE * rank**2 and 1e-15 < G[0, 0] < 1e15


@kernel
def _pack_doubles(
    R: np.ndarray,
    columns: np.ndarray,
    G: np.ndarray,
    condition: float,
    sizes: np.ndarray,
    panels: np.ndarray,
    draw: int,
) -> bool:
    if ONE_PASS < condition <= TWO_PASSES:
        _apply(G, R, sizes)
        _gram(R, columns, np.empty((len(R), len(columns))), G, sizes)
        condition = _invert_factor(G, sizes)
    if condition <= ONE_PASS:
        _apply(G, R, sizes)
        pack(R, panels, draw)
    return condition <= ONE_PASS


@kernel
def pack_factors(
    stack: np.ndarray, columns: np.ndarray, panels: np.ndarray, first: int
) -> np.ndarray:
    """Factor the draws ``stack[d] = R``, which are overwritten, into ``panels``.

    ``columns[d]`` selects U; with no entries, U is R. Returns which draws were factored.
    """
    count, top, n = stack.shape
    U, G = np.empty((top, columns.shape[1])), np.empty((top, top))
    sizes = np.array([0, columns.shape[1] or n, n, top, 0], np.int32)
    done = np.zeros(count, np.bool_)
    for d in range(count):
        sizes[0] = rank = _drop_redundant_rows(stack[d])
        if rank:
            R = stack[d, :rank]
            _gram(R, columns[d], U, G, sizes)
            condition = _invert_factor(G, sizes)
            if _is_single(G, condition, rank):
                _apply_and_pack(G, R, panels, first + d)
                done[d] = True
            else:
                done[d] = _pack_doubles(R, columns[d], G, condition, sizes, panels, first + d)
    return done


@kernel
def pack_byte_factors(
    stack: np.ndarray, columns: np.ndarray, panels: np.ndarray, first: int
) -> np.ndarray:
    """``pack_factors`` for bytes, whose UUᵀ is exact in integers."""
    count, top, n = stack.shape
    G = np.empty((top, top))
    sizes = np.array([0, columns.shape[1] or n, n, top, 0], np.int32)
    pairs = np.empty((math.ceil(top / WIDTH), (sizes[1] + 1) // 2, WIDTH), np.int32)
    done = np.zeros(count, np.bool_)
    for d in range(count):
        sizes[0] = rank = _drop_redundant_rows(stack[d])
        if rank:
            R = stack[d, :rank]
            pair_rows(R, rank, columns[d], pairs)
            G[:] = 0
            add_lower_gram(pairs, rank, G)
            condition = _invert_factor(G, sizes)
            if _is_single(G, condition, rank):
                _apply_and_pack(G, R, panels, first + d)
                done[d] = True
            else:
                doubles = R.astype(np.float64)
                done[d] = _pack_doubles(doubles, columns[d], G, condition, sizes, panels, first + d)
    return done
