"""The entrywise step of BDR's solver, in one pass over its matrices."""

import numpy as np

from rcur.kernels import summing_kernel


@summing_kernel
def project(
    Z: np.ndarray,
    transposed: np.ndarray,
    V: np.ndarray,
    weight: float,
    B: np.ndarray,
    L: np.ndarray,
) -> float:
    """Set B to max(0, (Z + Zᵀ)/2 − weight · ‖vᵢ − vⱼ‖²/2), and L to B's Laplacian.

    Column i of V is vᵢ. B's diagonal is zero. Returns the largest change of an entry of B.
    """
    n = len(Z)
    distances = np.empty(n, Z.dtype)
    changes = np.zeros(n, Z.dtype)
    for i in range(n):
        distances[:] = 0
        for k in range(len(V)):
            for j in range(n):
                distances[j] += (V[k, i] - V[k, j]) ** 2
        distances[i] = 0
        degree = 0.0
        for j in range(n):
            entry = max((Z[i, j] + transposed[i, j] - weight * distances[j]) / 2, 0.0) * (i != j)
            changes[j] = max(changes[j], abs(entry - B[i, j]))
            B[i, j] = entry
            L[i, j] = -entry
            degree += entry
        L[i, i] = degree
    return changes.max()
