"""Small factors Z of the draws' similarities: ZᵀZ = YᵀY for Y = U⁺R.

YᵀY = Rᵀ(UUᵀ)⁺R. Where U has full row rank, Z = L⁻¹R with the Cholesky factor L of UUᵀ.
A zero or repeated row of R adds no equation to UY = R, and is dropped first. Draws that
are still rank-deficient are left to the caller's SVD.
"""

import numpy as np

from rcur.kernels import kernel
from rcur.kernels.lapack import dpotrf, dsyrk, dtrmm, dtrtri
from rcur.kernels.simd import (
    WIDTH,
    broadcast,
    constant,
    greater,
    inverse_root,
    load,
    load_narrowed,
    multiply,
    multiply_add,
    store,
)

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
def _invert_factor(
    R: np.ndarray, rank: int, columns: np.ndarray, U: np.ndarray, G: np.ndarray, sizes: np.ndarray
) -> float:
    """Put L⁻¹ in G's lower triangle. Returns U's squared condition number, or infinity."""
    source = R
    if len(columns):
        source = U
        for i in range(rank):
            for j in range(len(columns)):
                U[i, j] = R[i, np.uintp(columns[j])]
    sizes[0], sizes[1], sizes[2], sizes[3] = rank, source.shape[1], R.shape[1], G.shape[1]
    r, c = sizes[0:].ctypes.data, sizes[1:].ctypes.data
    stride, info = sizes[3:].ctypes.data, sizes[4:].ctypes.data
    upper, transposed = _LETTERS[0:].ctypes.data, _LETTERS[1:].ctypes.data
    plain = _LETTERS[2:].ctypes.data
    one, zero, g = _SCALARS[0:].ctypes.data, _SCALARS[1:].ctypes.data, G.ctypes.data

    # Fortran sees each matrix transposed, so its upper triangle is our lower one.
    dsyrk(upper, transposed, r, c, one, source.ctypes.data, c, zero, g, stride)
    size = 0.0
    for i in range(rank):
        size += G[i, i]
    dpotrf(upper, r, g, stride, info)
    if sizes[4] != 0:
        return np.inf
    dtrtri(upper, plain, r, g, stride, info)
    inverse_size = 0.0
    for i in range(rank):
        for j in range(i + 1):
            inverse_size += G[i, j] * G[i, j]
    return size * inverse_size


@kernel
def _apply(G: np.ndarray, R: np.ndarray, sizes: np.ndarray) -> None:
    """Replace R's top rows by L⁻¹R, with the sizes that ``_invert_factor`` left."""
    r, n, stride = sizes[0:].ctypes.data, sizes[2:].ctypes.data, sizes[3:].ctypes.data
    upper, plain, right = _LETTERS.ctypes.data, _LETTERS[2:].ctypes.data, _LETTERS[3:].ctypes.data
    one = _SCALARS.ctypes.data
    dtrmm(right, upper, plain, plain, n, r, one, G.ctypes.data, stride, R.ctypes.data, n)


@kernel
def _apply_and_pack(G: np.ndarray, R: np.ndarray, panels: np.ndarray, draw: int) -> None:
    """``pack`` of L⁻¹R, a panel at a time in single precision."""
    rank, n = R.shape
    _, n_draws, top, _ = panels.shape
    padded = (top + 3) // 4 * 4
    inverse = np.zeros((padded, padded), np.float32)
    for i in range(rank):
        for j in range(i + 1):
            inverse[i, j] = G[i, j]
    block = np.zeros((padded, WIDTH), np.float32)
    Z = np.zeros((padded, WIDTH), np.float32)
    for panel in range(panels.shape[0]):
        start = np.uintp(panel * WIDTH)
        if panel * WIDTH + WIDTH <= n:
            for k in range(rank):
                store(block, k * WIDTH, load_narrowed(R, k * n + panel * WIDTH))
        else:
            block[:] = 0
            for k in range(rank):
                for lane in range(n - panel * WIDTH):
                    block[k, lane] = R[k, start + np.uintp(lane)]
        for i in range(0, rank, 4):
            s0 = s1 = s2 = s3 = constant(0.0)
            for k in range(i + 4):
                row = load(block, k * WIDTH)
                at = i * padded + k
                s0 = multiply_add(broadcast(inverse, at), row, s0)
                s1 = multiply_add(broadcast(inverse, at + padded), row, s1)
                s2 = multiply_add(broadcast(inverse, at + 2 * padded), row, s2)
                s3 = multiply_add(broadcast(inverse, at + 3 * padded), row, s3)
            store(Z, i * WIDTH, s0)
            store(Z, (i + 1) * WIDTH, s1)
            store(Z, (i + 2) * WIDTH, s2)
            store(Z, (i + 3) * WIDTH, s3)
        squares = constant(0.0)
        for k in range(rank):
            row = load(Z, k * WIDTH)
            squares = multiply_add(row, row, squares)
        scale = inverse_root(greater(squares, constant(1e-36)))
        out = (panel * n_draws + draw) * top * WIDTH
        for k in range(top):
            store(panels, out + k * WIDTH, multiply(load(Z, k * WIDTH), scale))


@kernel
def pack(Z: np.ndarray, panels: np.ndarray, draw: int) -> None:
    """Store Z with unit columns as one draw of ``panels``, padded with zeros."""
    rank, n = Z.shape
    scale = np.zeros(n)
    for k in range(rank):
        row = Z[k]
        for j in range(n):
            scale[j] += row[j] * row[j]
    for j in range(n):
        scale[j] = 1.0 / np.sqrt(scale[j]) if scale[j] > 0 else 0.0
    for panel in range(panels.shape[0]):
        out = panels[panel, draw]
        start = np.uintp(panel * WIDTH)
        if start + WIDTH <= n:
            for k in range(rank):
                for lane in range(WIDTH):
                    at = start + np.uintp(lane)
                    out[k, lane] = Z[k, at] * scale[at]
            out[rank:] = 0
        else:
            out[:] = 0
            for k in range(rank):
                for lane in range(n - panel * WIDTH):
                    at = start + np.uintp(lane)
                    out[k, lane] = Z[k, at] * scale[at]


@kernel
def pack_factors(
    stack: np.ndarray, columns: np.ndarray, panels: np.ndarray, first: int
) -> np.ndarray:
    """Factor the draws ``stack[d] = R``, which are overwritten, into ``panels``.

    ``columns[d]`` selects U; with no entries, U is R. Returns which draws were factored.
    """
    count, top, _ = stack.shape
    U = np.empty((top, columns.shape[1]))
    G = np.empty((top, top))
    sizes = np.zeros(5, np.int32)
    done = np.zeros(count, np.bool_)
    for d in range(count):
        R = stack[d]
        rank = _drop_redundant_rows(R)
        if rank == 0:
            continue
        condition = _invert_factor(R, rank, columns[d], U, G, sizes)
        in_float32_range = 1e-15 < G[0, 0] < 1e15
        if condition <= SINGLE * rank**2 and in_float32_range:
            _apply_and_pack(G, R[:rank], panels, first + d)
            done[d] = True
            continue
        if ONE_PASS < condition <= TWO_PASSES:
            _apply(G, R, sizes)
            condition = _invert_factor(R, rank, columns[d], U, G, sizes)
        if condition <= ONE_PASS:
            _apply(G, R, sizes)
            pack(R[:rank], panels, first + d)
            done[d] = True
    return done
