"""Block Lanczos iteration for a few leading eigenvectors of a dense graph."""

import math

import numpy as np

from rcur.kernels import kernel
from rcur.kernels.graph import chebyshev, copy_rows, largest_residual, orthonormalise, solve
from rcur.kernels.lapack import symmetric_eigenpairs

FOUND, FAILED, CROWDED, TOO_NARROW = range(4)
# The bound on an eigenvector's error: its residual over the gap to the later eigenvalues.
_TOLERANCE = 3e-3


@kernel
def lanczos(
    matrix: np.ndarray,
    scale: np.ndarray,
    degree: int | None,
    edge: float,
    bounds: tuple[float, float, float],
    first: np.ndarray,
    start: np.ndarray,
    count: int,
    spare: int,
) -> tuple[int, np.ndarray, np.ndarray]:
    """Return an outcome, estimates of the eigenvalues, descending, and eigenvectors as rows.

    The operator is ``chebyshev``'s, or with no degree, the inverse of a Cholesky factor's matrix.
    ``bounds`` are the least value that eigenvalue ``count`` may have, the value from which it is
    too near the top, and the top, whose eigenvector is ``first``. A block of vectors finds as many
    copies of a repeated eigenvalue as it is wide, so if it finds that many, it is too narrow.
    The eigenvectors are followed by ``spare`` Ritz vectors, which need not have converged.
    """
    (width, n), (floor, crowded, top) = start.shape, bounds
    most = min(n // 2, 20 * count + 50 * width) // width * width + 1
    Q, images = np.empty((most + width, n), np.float32), np.empty((most + width, n), np.float32)
    copy_rows(first.reshape(1, n), Q)
    copy_rows(start, Q[1:])
    orthonormalise(Q, np.intp(0), np.intp(1))  # bare constants would get a kernel of their own
    for j in range(n):
        images[0, j] = top * Q[0, j]
    later = count + max(3, count // 2)
    done, size, values = 1, (2 * count // width + 3) * width + 1, np.empty(0)
    while done < size <= most:
        for k in range(done, size, width):
            if not orthonormalise(Q, k, k + width):
                return FAILED, values, start
            block = Q[k : k + width]
            if degree is None:  # Numba compiles only the branch that this type can take
                image = solve(matrix, block)
            else:
                image = chebyshev(matrix, scale, block, degree, edge)
            copy_rows(image, images[k:])
            copy_rows(image, Q[k + width :])
        values, rotation = symmetric_eigenpairs(np.dot(Q[:size], images[:size].T), count + spare)
        V = np.dot(rotation[:count], Q[:size])
        residual = largest_residual(V, np.dot(rotation[:count], images[:size]), values)
        allowed = max(_TOLERANCE * (values[count - 1] - values[later]), 2e-6 * top)
        if not floor <= values[count] <= crowded:  # the true eigenvalue is higher still
            return CROWDED if values[count] > crowded else FAILED, values, V
        if residual < allowed:
            for k in range(1, count - width):
                if values[k] - values[k + width - 1] < 2 * allowed:
                    return TOO_NARROW, values, V
            if spare:  # V is copied, since BLAS may round a product with more rows differently
                extended = np.dot(rotation, Q[:size])
                copy_rows(V, extended)
                V = extended
            return FOUND, values, V
        # The residual falls at least tenfold as the basis grows by a tenth.
        growth = min(0.6, math.log10(residual / allowed) / 10)
        done, size = size, min(most, size + width * math.ceil(growth * size / width + 1e-9))
    return FAILED, values, start
