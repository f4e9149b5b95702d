"""Validate, normalise and denoise tracks, and label the tracks left out of the segmentation."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics.pairwise import nan_euclidean_distances

from rcur.tracks import as_tracks, frames_axis, unseen_constant
from rcur.validation import dense, unmasked


def standard_tracks(X: ArrayLike) -> np.ndarray:
    """Points × frames × 2, with each axis centred and scaled, so that units do not matter."""
    array = np.asarray(dense(unmasked(X)), dtype=np.float64)
    if array.ndim < 2 or not array.size:
        raise ValueError(f"X has shape {array.shape}; give a row for each track")
    if np.isinf(array).any():
        row, column = np.argwhere(np.isinf(array.reshape(len(array), -1)))[0]
        raise ValueError(f"X contains infinity at row {row}, column {column} (counted from 0)")
    tracks = as_tracks(array)
    seen = ~np.isnan(tracks).any(axis=2)
    if not seen.any():
        raise ValueError("every entry of X is missing")
    _warn_of_other_forms(tracks)
    points = tracks[seen] / (np.abs(tracks[seen]).max(axis=0) + 1e-300)
    standard = np.full(tracks.shape, np.nan)
    standard[seen] = (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-12)
    return standard[:, seen.any(axis=0)]


def _warn_of_other_forms(tracks: np.ndarray) -> None:
    """Warn if a constant seems to mark missing positions, or the axes seem to be swapped.

    Trackers differ in both conventions. The input is used as given.
    """
    scaled = tracks / (np.nanmax(np.abs(tracks)) or 1)  # so that no square overflows
    if (constant := unseen_constant(scaled)) is not None:
        value = tracks[scaled == constant][0]
        message = f"many tracks jump to ({value:g}, {value:g}); if that means unseen, write NaN"
        warnings.warn(message, stacklevel=5)
    elif frames_axis(scaled) == 0:
        message = "X looks like frames × tracks, and is taken as tracks × frames; swap its axes"
        warnings.warn(message, stacklevel=5)


def denoised(tracks: np.ndarray, least_rank: int) -> np.ndarray:
    """Remove the noise directions from the tracks by a truncated SVD, unless any entry is missing.

    The threshold is Gavish and Donoho's (2014), for noise of unknown size. It takes most
    directions to be noise, so it needs enough frames.
    """
    if np.isnan(tracks).any() or 2 * tracks.shape[1] < 3 * least_rank:
        return tracks
    X = tracks.reshape(len(tracks), -1)
    centre = X.mean(axis=0)
    U, values, Vt = np.linalg.svd(X - centre, full_matrices=False)
    threshold = np.polyval([0.56, -0.95, 1.82, 1.43], min(X.shape) / max(X.shape))
    rank = max(least_rank, np.sum(values > threshold * np.median(values)))
    return (centre + U[:, :rank] * values[:rank] @ Vt[:rank]).reshape(tracks.shape)


def labels_of_nearest(tracks: np.ndarray, rows: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Extend the ``labels`` of ``rows`` to all tracks, each from its nearest labelled track.

    A track that shares no frame with a labelled track takes the commonest label, which is the
    background's.
    """
    result = np.full(len(tracks), np.bincount(labels).argmax())
    result[rows] = labels
    rest = np.setdiff1d(np.arange(len(tracks)), rows)
    flat = tracks.reshape(len(tracks), -1)
    for start in range(0, len(rest), 1000):
        block = rest[start : start + 1000]
        distances = np.nan_to_num(nan_euclidean_distances(flat[block], flat[rows]), nan=np.inf)
        met = np.isfinite(distances.min(axis=1))
        result[block[met]] = labels[distances[met].argmin(axis=1)]
    return result


def spans(tracks: np.ndarray) -> np.ndarray:
    """Return a tracks × frames mask that is True from each track's first sighting to its last."""
    seen = ~np.isnan(tracks[:, :, 0])
    return np.maximum.accumulate(seen, 1) & np.maximum.accumulate(seen[:, ::-1], 1)[:, ::-1]
