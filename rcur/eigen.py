"""The few largest eigenpairs of a normalised affinity matrix."""

import numpy as np
import scipy.linalg

# The bound on an eigenvector's error: its residual over the gap to the end of the block.
_TOLERANCE = 1e-3
_DENSE_BELOW = 150
# A filter may favour the first eigenvector over the damped ones by about e^this. More
# would push the others below single precision.
_GROWTH = 9.0


def leading_eigenpairs(
    W: np.ndarray, count: int, *, self_loops: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The ``count`` largest eigenvalues of D⁻¹W, descending, and their right eigenvectors.

    An isolated point gets eigenvalue 0, and zeros in the other eigenvectors.
    """
    A, root, scale = _normalised(W, np.float32, self_loops)
    found = _filtered_iteration(A, count, root) if len(A) >= _DENSE_BELOW else None
    if found is None:
        del A
        return _dense(W, count, self_loops)
    return found[0], found[1] * scale[:, None]


def _normalised(W: np.ndarray, dtype: type, self_loops: bool) -> tuple[np.ndarray, ...]:
    """D^-½ W D^-½, with the diagonals of D^½ and D^-½."""
    A: np.ndarray = W.astype(dtype)
    if not self_loops:
        np.fill_diagonal(A, 0)
    root = np.sqrt(A.sum(axis=1))
    scale = 1 / np.where(root > 0, root, 1)
    A *= scale
    A *= scale[:, None]
    return A, root, scale


def _dense(W: np.ndarray, count: int, self_loops: bool) -> tuple[np.ndarray, np.ndarray]:
    A, _, scale = _normalised(W, np.float64, self_loops)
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


def _filtered_iteration(
    A: np.ndarray, count: int, root: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """Chebyshev-filtered subspace iteration, or None where the dense solver should decide.

    A block of vectors finds every copy of a repeated eigenvalue, which Lanczos may not.
    """
    n = len(A)
    width = 8 * -(-(count + max(5, count // 2)) // 8)
    if 4 * width > n:
        return None
    # A fixed start: the eigenvectors depend on the matrix alone.
    V: np.ndarray = np.random.default_rng(0).standard_normal((n, width), dtype=np.float32)
    V[:, 0] = root
    AV, edge, last, excess = A @ V, 0.5, 1.0, np.inf
    budget = max(60, n // 4)  # products; past this the dense solver is cheaper
    while budget > 0:
        # The polynomial is small on [-1, edge] and grows fastest above it.
        centre, radius = (edge - 1) / 2, (edge + 1) / 2
        fastest, slowest = np.arccosh((np.array([1, max(last, edge + 1e-6)]) - centre) / radius)
        degree = int(np.clip(min(_GROWTH / fastest, np.log(2 * excess) / slowest + 1), 2, 40))
        before, V = V, (AV - centre * V) / radius
        for _ in range(degree - 1):
            before, V = V, (A @ V - centre * V) * (2 / radius) - before
        budget -= degree
        V = _orthonormal(V)
        AV = A @ V
        values, rotation = np.linalg.eigh(V.T.astype(np.float64) @ AV)
        values, rotation = values[::-1], rotation[:, ::-1].astype(np.float32)
        V, AV = V @ rotation, AV @ rotation
        last = values[count - 1]
        residual = np.linalg.norm(AV[:, :count] - V[:, :count] * values[:count], axis=0).max()
        excess = residual / max(_TOLERANCE * (last - values[-1]), 2e-6)
        if excess < 1:
            if last < 1e-3 or values[count] > 1 - 1e-4:
                return None  # too flat or too disconnected for single precision
            # AV is V, but with the entries of weakly linked points right in relative terms.
            return values[:count], AV[:, :count] / values[:count]
        edge = float(np.clip(values[-1], 0, 0.999))
    return None


def _orthonormal(V: np.ndarray) -> np.ndarray:
    wide = V.astype(np.float64)
    squares, directions = np.linalg.eigh(wide.T @ wide)
    if squares[0] <= 1e-11 * squares[-1]:
        return np.linalg.qr(V)[0]
    return (wide @ (directions / np.sqrt(squares))).astype(np.float32)
