"""Block Davidson iteration for the smallest eigenvalues of a graph's normalised Laplacian.

The Laplacian is C = diag(shares) − scale·W·scale. W has a zero diagonal, ``scale`` is the inverse
square root of each degree with its self-loop, and ``shares`` is the part of each degree that is
not the self-loop. Where self-loops dominate, C's diagonal spans several orders of magnitude, and
Lanczos' method converges slowly. A preconditioner removes that spread.
"""

import numpy as np

from rcur.kernels import kernel, summing_kernel
from rcur.kernels.graph import copy_rows, orthonormalise, scaled_products
from rcur.kernels.lapack import symmetric_eigenpairs

_MAX_ITERATIONS = 40
_SLACK = 0.05  # how far a later eigenvalue may move, as a share of its distance to the wanted ones
_CAUTION = 0.25  # the later Ritz values are too high, so an estimate of the error is too low
_MIN_SHARE = 1e-7  # keeps the preconditioner finite at isolated points


@summing_kernel
def _apply_laplacian(
    W: np.ndarray, scale: np.ndarray, shares: np.ndarray, X: np.ndarray, out: np.ndarray
) -> None:
    """Write XC to ``out``. X has a multiple of BLOCK rows."""
    scaled_products(W, scale, X, out)
    for i in range(len(X)):
        for j in range(len(W)):
            out[i, j] = shares[j] * X[i, j] - scale[j] * out[i, j]


@summing_kernel
def _precondition(
    W: np.ndarray,
    scale: np.ndarray,
    shares: np.ndarray,
    residuals: np.ndarray,
    degree: int,
    out: np.ndarray,
) -> None:
    """Approximate residuals·C⁻¹ by Chebyshev iteration. ``residuals`` is overwritten.

    Divided by its diagonal, C has its eigenvalues between 0 and 2. A polynomial of this degree
    inverts those from 1 / degree² to 2.
    """
    lowest = 1 / degree**2
    centre, radius = (2 + lowest) / 2, (2 - lowest) / 2
    inverse = np.empty_like(shares)
    for j in range(len(W)):
        inverse[j] = np.float32(1) / max(shares[j], np.float32(_MIN_SHARE))
    step, image = np.zeros_like(residuals), np.zeros_like(residuals)
    ratio, momentum, gain = radius / centre, np.float32(0), np.float32(1 / centre)
    for done in range(degree):
        if done:
            _apply_laplacian(W, scale, shares, step, image)
        for i in range(len(residuals)):
            for j in range(len(W)):
                residuals[i, j] -= image[i, j]
                step[i, j] = momentum * step[i, j] + gain * inverse[j] * residuals[i, j]
                out[i, j] = out[i, j] + step[i, j] if done else step[i, j]
        following = 1 / (2 * centre / radius - ratio)
        momentum, gain = np.float32(following * ratio), np.float32(2 * following / radius)
        ratio = following


@kernel
def start_vectors(
    known: np.ndarray, roots: np.ndarray, shares: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """Return the known vectors as rows, followed by unit vectors at the most weakly linked points.

    Self-loops give each weakly linked point an eigenvalue of its own, which the spectral step did
    not see. The ``noise`` gives the start a component along every other eigenvector.
    """
    start, unused = noise.copy(), shares.copy()
    for i in range(len(start)):
        if i < len(known):
            for j in range(len(shares)):
                start[i, j] = known[i, j] * roots[j]
            continue
        weakest = 0
        for j in range(len(shares)):
            if unused[j] < unused[weakest]:
                weakest = j
        start[i, weakest] += 1
        unused[weakest] = np.inf
    return start


@summing_kernel
def _add_last_step(rotation: np.ndarray, width: int) -> None:
    """Make the second block of ``rotation`` span the step from the old Ritz vectors to the new.

    The old Ritz vectors are the first ``width`` coordinates. Where a vector has not moved, a
    further Ritz vector takes the place of its step.
    """
    for i in range(width):
        row = rotation[width + i].copy()
        for j in range(len(row)):
            rotation[width + i, j] = rotation[i, j] if j >= width else 0
        if not orthonormalise(rotation, width + i, width + i + 1):
            for j in range(len(row)):
                rotation[width + i, j] = row[j]
            orthonormalise(rotation, width + i, width + i + 1)


@summing_kernel
def davidson_gap(
    W: np.ndarray,
    scale: np.ndarray,
    shares: np.ndarray,
    start: np.ndarray,
    count: int,
    degree: int,
    tolerance: float,
) -> float:
    """Return the gap between C's smallest ``count`` eigenvalues and the next, or NaN on failure.

    ``start`` holds three blocks of vectors as rows, and is overwritten. As in LOBPCG (Knyazev,
    2001), each iteration keeps a block of Ritz vectors and their last step, and adds their
    preconditioned residuals. The iteration stops once no wanted eigenvalue moves by more than
    ``tolerance`` times the gap, or once the residuals show that their errors are below that.
    """
    size, width = len(start), len(start) // 3
    first, kept = np.intp(0), 2 * width  # the basis is new from row ``first`` on
    basis, images = start, np.empty_like(start)
    residuals, previous = np.empty_like(start[:width]), np.full(width, np.inf)
    for _ in range(_MAX_ITERATIONS):
        if not orthonormalise(basis, first, size):
            break
        _apply_laplacian(W, scale, shares, basis[first:], images[first:])
        # The solver returns the largest eigenvalues first, so it gets the negated projection.
        projection = np.dot(basis, images.T)
        for i in range(size):
            for j in range(size):
                projection[i, j] = -projection[i, j]
        negated, rotation = symmetric_eigenpairs(projection, size)
        gap = negated[count - 1] - negated[count]
        allowed = max(tolerance * gap, 1e-6 * abs(negated[count]) + 1e-9)  # the latter is rounding
        has_converged = True
        for i in range(width):
            # A later value that still falls fast may be about to pass the wanted ones.
            slack = _SLACK * max(negated[count] - negated[i], 0.0)
            has_converged &= abs(negated[i] - previous[i]) < allowed + slack
            previous[i] = negated[i]
        if has_converged:
            return gap
        if first:
            _add_last_step(rotation, width)
        copy_rows(np.dot(rotation[:kept], basis), basis)
        copy_rows(np.dot(rotation[:kept], images), images)
        is_accurate = True
        for i in range(width):
            square = np.float32(0)
            for j in range(len(W)):
                residuals[i, j] = images[i, j] + np.float32(negated[i]) * basis[i, j]
                square += residuals[i, j] ** 2
            # A Ritz value errs by about its squared residual over its distance to the later ones.
            distance = negated[i] - negated[count + 1]
            is_accurate &= i > count or square < _CAUTION * allowed * distance
        if is_accurate:
            return gap
        _precondition(W, scale, shares, residuals, degree, basis[kept:])
        first = np.intp(kept)
    return np.nan
