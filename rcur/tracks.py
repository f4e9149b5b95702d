"""Recognise and convert the array layouts of tracked points."""

import warnings

import numpy as np

_CLEARLY = 2  # the median steps along the two axes must differ by this factor
_JUMP = 5  # a jump is longer than this many median steps


def as_tracks(X: np.ndarray) -> np.ndarray:
    """Return tracks as an array of points × frames × 2.

    X may already have that shape, or have rows (x₁, y₁, x₂, …), or rows (x₁, y₁, 1, x₂, …).
    """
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
    """Convert points × frames × 2 to Hopkins155's layout, with rows (x₁, y₁, 1, x₂, …)."""
    return np.dstack([tracks, np.ones(tracks.shape[:2])]).reshape(len(tracks), -1)


def frames_axis(array: np.ndarray) -> int | None:
    """Return which axis (0 or 1) of an array of (x, y) indexes the frames, or None if unclear.

    A track moves little from one frame to the next, and travels less far than the tracks lie
    apart. Both must hold, since a tracker's grid may be finer than the motion.
    """
    if min(array.shape[:2]) < 2:
        return None
    steps, spreads = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a row may be unseen throughout
        for axis in (0, 1):
            steps.append(np.nanmedian(np.abs(np.diff(array, axis=axis)).sum(axis=2)))
            spreads.append(np.nanmedian(np.nanstd(array, axis=axis).sum(axis=1)))
    for frames, tracks in ((1, 0), (0, 1)):
        if _CLEARLY * steps[frames] < steps[tracks] and spreads[frames] < spreads[tracks]:
            return frames
    return None


def unseen_constant(array: np.ndarray) -> float | None:
    """Return c if the position (c, c) seems to mark missing observations, otherwise None.

    ``array`` holds (x, y) in its last axis. The candidate is the commonest position with x = y. It
    counts as a marker if tracks jump to it from much further than their usual step.
    """
    values, counts = np.unique(array[array[:, :, 0] == array[:, :, 1], 0], return_counts=True)
    if not len(values) or counts.max() < 2:
        return None
    value = values[counts.argmax()]
    marked = (array == value).all(axis=2)
    axis = frames_axis(np.where(marked[:, :, None], np.nan, array))
    if axis == 0:
        array, marked = array.swapaxes(0, 1), marked.T
    steps = np.abs(np.diff(array, axis=1)).sum(axis=2)
    jumps = steps[(marked[:, 1:] != marked[:, :-1]) & np.isfinite(steps)]
    usual = steps[~(marked[:, 1:] | marked[:, :-1]) & np.isfinite(steps)]
    if not len(jumps):
        return float(value) if value <= 0 and marked.any(axis=1).sum() > 1 else None
    is_far = not len(usual) or np.median(jumps) > _JUMP * np.median(usual)
    return float(value) if is_far else None
