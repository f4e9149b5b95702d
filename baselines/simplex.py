"""The projection onto the simplex, which GMC and LMVSC share."""

import numpy as np


def on_simplex(rows: np.ndarray) -> np.ndarray:
    """Project each row onto the probability simplex. An entry of −∞ gets the weight 0."""
    ordered = -np.sort(-rows, axis=1)
    shifts = (np.cumsum(ordered, axis=1) - 1) / np.arange(1, rows.shape[1] + 1)
    return np.maximum(rows - shifts.max(axis=1, keepdims=True), 0)
