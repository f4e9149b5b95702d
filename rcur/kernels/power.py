"""The paper's soft threshold: an entrywise power."""

import numpy as np

from rcur.kernels import kernel

# Weights below this become zero: subnormal numbers slow down every later product.
NEGLIGIBLE = 1e-30


@kernel
def _half_integer_power(W: np.ndarray, halves: int, floor: np.float32) -> None:
    base = np.empty(W.shape[1], np.float32)
    for i in range(W.shape[0]):
        row = W[i]
        for j in range(len(row)):
            base[j] = row[j] if row[j] >= floor else np.float32(0)
            row[j] = np.sqrt(base[j]) if halves % 2 else np.float32(1)
        for _ in range(halves // 2):
            for j in range(len(row)):
                row[j] *= base[j]


def soft_threshold(W: np.ndarray, power: float) -> np.ndarray:
    """Raise a non-negative float32 matrix to an entrywise power, in place."""
    floor = np.float32(NEGLIGIBLE ** (1 / power))
    if power <= 16 and float(2 * power).is_integer():
        _half_integer_power(W, int(2 * power), floor)
    else:
        W[floor > W] = 0
        W **= np.float32(power)
    return W
