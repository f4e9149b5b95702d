"""Passes over a dense graph: its cut, its polynomials, and a Krylov basis."""

from typing import Any

import numpy as np

from rcur.kernels import kernel, summing_kernel
from rcur.kernels.simd import BLOCK, WIDTH, add_float_block, copy_as_floats

_STREAMS = 16  # rows of a graph that are read side by side


@summing_kernel
def cuts_and_degrees(W: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's weight to other clusters, and to all points."""
    cuts, degrees = np.empty(len(W)), np.empty(len(W))
    for i in range(len(W)):
        cut = degree = np.float32(0)
        for j in range(len(W)):
            degree += W[i, j]
            cut += W[i, j] if labels[j] != labels[i] else np.float32(0)
        cuts[i], degrees[i] = cut, degree
    return cuts, degrees


@summing_kernel
def root_degrees(W: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The square root of each point's weight, and its inverse, which is 1 for an isolated point."""
    root, scale = np.empty(len(W), np.float32), np.empty(len(W), np.float32)
    for i in range(len(W)):
        degree = np.float32(0)
        for j in range(len(W)):
            degree += W[i, j]
        root[i] = np.sqrt(degree)
        scale[i] = 1 / root[i] if degree > 0 else 1
    return root, scale


@summing_kernel
def largest_residual(V: np.ndarray, images: np.ndarray, values: np.ndarray) -> float:
    """The largest distance of a row of ``images`` from that of V times its value."""
    largest = np.float32(0)
    for i in range(len(V)):
        total, value = np.float32(0), np.float32(values[i])
        for j in range(V.shape[1]):
            total += (images[i, j] - value * V[i, j]) ** 2
        if total > largest or np.isnan(total):
            largest = total
    return float(np.sqrt(largest))


@summing_kernel
def sum_of_squares(W: np.ndarray, scale: np.ndarray) -> float:
    """The squared Frobenius norm of scale·W·scale, whose tiny entries count as 1e-9."""
    total = np.float32(0)
    for i in range(len(W)):
        for j in range(len(W)):
            total += max(scale[i] * W[i, j] * scale[j], np.float32(1e-9)) ** 2
    return float(total)


@summing_kernel
def shifted_laplacian(W: np.ndarray, scale: np.ndarray, shift: np.float32, out: np.ndarray) -> None:
    """The lower triangle of (1 + shift)·I − scale·W·scale, with no subnormal numbers to come."""
    for i in range(len(W)):
        for j in range(np.uintp(i + 1)):
            out[i, j] = -max(scale[i] * W[i, j] * scale[j], np.float32(1e-14))
        out[i, i] += np.float32(1) + shift


@summing_kernel
def _plus(sums: Any, weight: np.float32, x: Any) -> Any:
    return (
        sums[0] + weight * x[0],
        sums[1] + weight * x[1],
        sums[2] + weight * x[2],
        sums[3] + weight * x[3],
    )


@summing_kernel
def _inner_products(rows: np.ndarray, block: np.ndarray, stop: int) -> Any:
    """Of 4 rows with 4 others, over the columns before ``stop``."""
    zero = np.float32(0)
    a = b = c = d = (zero, zero, zero, zero)
    for j in range(np.uintp(stop)):
        x = (block[0, j], block[1, j], block[2, j], block[3, j])
        a, b = _plus(a, rows[0, j], x), _plus(b, rows[1, j], x)
        c, d = _plus(c, rows[2, j], x), _plus(d, rows[3, j], x)
    return a, b, c, d


@summing_kernel
def scaled_products(W: np.ndarray, scale: np.ndarray, X: np.ndarray, out: np.ndarray) -> None:
    """(X·scale)W, for BLOCK rows at a time. BLAS would spend longer on copying W."""
    n, blocks, panels = len(W), len(X) // BLOCK, (len(W) + WIDTH - 1) // WIDTH
    left = np.empty((blocks, n, BLOCK), np.float32)
    sums = np.zeros((blocks, panels, BLOCK, WIDTH), np.float32)
    for k in range(blocks):
        for j in range(n):
            for row in range(BLOCK):
                left[k, j, row] = X[np.uintp(k * BLOCK + row), j] * scale[j]
    for i in range(0, n, _STREAMS):
        for k in range(blocks):
            for panel in range(panels):  # the last one overlaps its neighbour
                j, at = min(panel * WIDTH, n - WIDTH), (k * panels + panel) * BLOCK * WIDTH
                add_float_block(
                    left, (k * n + i) * BLOCK, W, i * n + j, sums, at, min(_STREAMS, n - i)
                )
    for k in range(len(X)):
        for panel in range(panels):
            at = (k // BLOCK * panels + panel) * BLOCK + k % BLOCK
            copy_as_floats(sums, at * WIDTH, out, k * n + min(panel * WIDTH, n - WIDTH))


@summing_kernel
def solve(L: np.ndarray, X: np.ndarray) -> np.ndarray:
    """X(LLᵀ)⁻¹ for the lower triangle of L, which LAPACK would copy at every call.

    X has a multiple of BLOCK rows.
    """
    n, Y = len(L), X.copy()
    whole = n // BLOCK * BLOCK
    for i in range(0, n, BLOCK):
        for k in range(0, len(Y), BLOCK):
            y = Y[k : k + BLOCK]
            if i < whole:
                for row, sums in enumerate(_inner_products(L[i : i + BLOCK], y, i)):
                    for step in range(BLOCK):
                        y[step, i + row] -= sums[step]
            for row in range(i, min(i + BLOCK, n)):
                for step in range(BLOCK):
                    for j in range(i if i < whole else 0, row):
                        y[step, row] -= L[row, j] * y[step, j]
                    y[step, row] /= L[row, row]
    for i in range(whole, -1, -BLOCK):
        for y in Y:
            for row in range(min(i + BLOCK, n) - 1, i - 1, -1):
                y[row] /= L[row, row]
                for j in range(i if i < whole else 0, row):
                    y[j] -= L[row, j] * y[row]
            if i < whole:
                a, b, c, d = L[i], L[i + 1], L[i + 2], L[i + 3]
                u, v, w, x = y[i], y[i + 1], y[i + 2], y[i + 3]
                for j in range(np.uintp(i)):
                    y[j] -= u * a[j] + v * b[j] + w * c[j] + x * d[j]
    return Y


@summing_kernel
def chebyshev(
    W: np.ndarray, scale: np.ndarray, X: np.ndarray, degree: int, edge: float
) -> np.ndarray:
    """X·p(A) for A = scale·W·scale and the Chebyshev polynomial p of the interval [-1, edge].

    X has a multiple of BLOCK rows, and W at least WIDTH. With degree 1 and edge 1, p(A) is A.
    """
    centre, radius = np.float32((edge - 1) / 2), np.float32((edge + 1) / 2)
    before, now, image = np.zeros_like(X), X.copy(), np.empty_like(X)
    for step in range(degree):
        scaled_products(W, scale, now, image)
        factor = np.float32(2 if step else 1) / radius
        for k in range(len(X)):
            for j in range(len(W)):
                before[k, j] = factor * (image[k, j] * scale[j] - centre * now[k, j]) - before[k, j]
        before, now = now, before
    return now


@summing_kernel
def _orthonormalise(Q: np.ndarray, k: int) -> bool:
    """Make row k a unit vector orthogonal to those before it, unless nothing is left of it."""
    q = Q[k]
    for _ in range(3):
        before = after = np.float32(0)
        for j in range(len(q)):
            before += q[j] * q[j]
        for i in range(k - 1, -1, -1):
            overlap, other = np.float32(0), Q[i]
            for j in range(len(q)):
                overlap += other[j] * q[j]
            for j in range(len(q)):
                q[j] -= overlap * other[j]
        for j in range(len(q)):
            after += q[j] * q[j]
        if not after > 1e-12 * before:
            return False
        scale = np.float32(1) / np.sqrt(after)
        for j in range(len(q)):
            q[j] *= scale
        if after > 0.5 * before:  # little cancelled, so rounding left it orthogonal
            return True
    return False


@summing_kernel
def orthonormalise(Q: np.ndarray, start: int, stop: int) -> bool:
    """Gram-Schmidt on these rows of Q. Fails if one lies in the span of those before it."""
    k = start
    while k < stop and _orthonormalise(Q, k):
        k += 1
    return k == stop


@kernel
def copy_rows(rows: np.ndarray, target: np.ndarray) -> None:
    """Copy ``rows`` to the top of ``target``. Slice assignment would take seconds to compile."""
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            target[i, j] = rows[i, j]
