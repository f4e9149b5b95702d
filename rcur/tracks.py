"""The layouts in which tracked points come."""

import numpy as np


def as_tracks(X: np.ndarray) -> np.ndarray:
    """Points × frames × 2, from that, from rows (x₁, y₁, x₂, …), or from rows (x₁, y₁, 1, …)."""
    if X.ndim == 3 and X.shape[2] == 2:
        return X
    flat = X.reshape(len(X), -1)
    third = flat[:, 2::3]
    # Where a track is unseen, its 1 may be missing or 0 too.
    ones = (
        flat.shape[1] % 3 == 0
        and (third == 1).any()
        and not (np.abs(third * (third - 1)) > 1e-6).any()
    )
    if ones and (X.ndim == 2 or X.shape[2] == 3):
        tracks = flat.reshape(len(X), -1, 3)
        return np.where(tracks[:, :, 2:] == 0, np.nan, tracks[:, :, :2])
    if X.ndim != 2 or X.shape[1] % 2:
        raise ValueError(
            f"X has shape {X.shape}, which is no layout of tracks: give points × 2F, points × 3F "
            "with a 1 after each x and y, or points × F × 2, for F frames"
        )
    return X.reshape(len(X), -1, 2)


def with_ones(tracks: np.ndarray) -> np.ndarray:
    """Points × frames × 2 in Hopkins155's form: rows (x₁, y₁, 1, x₂, …)."""
    return np.dstack([tracks, np.ones(tracks.shape[:2])]).reshape(len(tracks), -1)
