"""Measure how well neighbouring tracks predict a track, without a camera or motion model.

On a small patch of a surface, each track is an affine combination of a few neighbours.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rcur.kernels.tracks import flat_distances
from rcur.neighbours import nearest

NEIGHBOURS = 8
_MOST_FRAMES = 10  # of a window; more would add time, and little evidence
_WINDOWS = 8
_MOST_COMBINED = 6
_QUANTILE = 0.3  # of the distances over subsets of neighbours, since some subsets hold an outlier
_TYPICAL = 0.2  # this quantile of the misfits is an inlier's, even if most tracks are outliers
# Tracks are scaled to a standard deviation of 1, so this is a third of a pixel or so. A track
# with a smaller error is an inlier, however much more accurate the others are.
_FLOOR = 3e-3
_DENSE = 2  # times the usual radius of a neighbourhood
_FAR = 10  # the misfit to a motion that has no track in a window
_ROWS = 1000  # at a time

Window = tuple[np.ndarray, np.ndarray]  # the tracks that were seen throughout, and their positions


def windows(tracks: np.ndarray) -> Iterator[Window]:
    """Yield windows of consecutive frames, each with the tracks that are visible throughout.

    The first windows are short enough for most tracks to span one. Shorter windows follow, for the
    tracks that are not yet covered.
    """
    seen, frames = ~np.isnan(tracks[:, :, 0]), tracks.shape[1]
    longest = frames if seen.all() else max(2, int(0.6 * np.median(seen.sum(axis=1))))
    covered = np.zeros(len(tracks), bool)
    for length, count in ((longest, _WINDOWS), (min(3, longest), 3 * _WINDOWS)):
        reached = covered.copy()
        for start in _spaced(0, frames - length, count):
            chosen = _spaced(start, start + length - 1, _MOST_FRAMES)
            rows = np.flatnonzero(seen[:, chosen].all(axis=1))
            if len(rows) > NEIGHBOURS and not covered[rows].all():
                reached[rows] = True
                yield rows, tracks[np.ix_(rows, chosen)].reshape(len(rows), -1)
        covered = reached


def _spaced(first: int, last: int, count: int) -> np.ndarray:
    return np.unique(np.linspace(first, last, count).round().astype(int))


class Fits(NamedTuple):
    """For each track: its misfit, its neighbours, and its distance to the furthest of those."""

    misfits: np.ndarray
    neighbours: np.ndarray
    radii: np.ndarray


def local_fits(points: np.ndarray, others: np.ndarray) -> Fits | None:
    """Return each row's distance from affine subspaces through its nearest ``others``.

    An exact duplicate of the row is not a neighbour. Returns None if there are too few ``others``.
    """
    others, rows = np.unique(others, axis=0, return_index=True)
    count = min(NEIGHBOURS, len(others) - 1)
    if count < 1:
        return None
    # Of a window's 2F dimensions, the affine subspaces must leave about half unexplained.
    size = min(_MOST_COMBINED, points.shape[1] // 2 + 1, count)
    subsets = np.array(list(combinations(range(count), size)))[::2]
    found = []
    for start in range(0, len(points), _ROWS):
        block = points[start : start + _ROWS]
        near = nearest(block, others, count + 1)[0]
        lengths = np.square(others[near] - block[:, None]).sum(axis=2)
        order = np.argsort(np.where(lengths > 0, lengths, np.inf), axis=1)[:, :count]
        near = np.take_along_axis(near, order, axis=1)
        offsets = others[near] - block[:, None]
        distances = np.sort(flat_distances(offsets @ offsets.mT, subsets), axis=1)
        misfits = distances[:, int(_QUANTILE * len(subsets))] + _FLOOR
        found.append((misfits, rows[near], np.linalg.norm(offsets[:, -1], axis=1)))
    return Fits(*map(np.concatenate, zip(*found, strict=True)))


def strangeness(tracks: np.ndarray) -> np.ndarray:
    """Return each track's outlier score: its misfit over a typical inlier's, or 1 if unknown.

    Tracks that are as dense as inliers but all fit poorly, as on a face, form an object, and are
    compared with one another. Wrong matches fit poorly too, but are scattered. Two frames are too
    few to tell an object from the wrong matches of a repeated pattern.
    """
    logs, counts = np.zeros((2, len(tracks)))
    for rows, places in windows(tracks):
        if fits := local_fits(places, places):
            typical = np.quantile(fits.misfits, _TYPICAL)
            usual_radius = np.median(fits.radii[fits.misfits <= 2 * typical])
            around = np.sort(fits.misfits[fits.neighbours], axis=1)[
                :, fits.neighbours.shape[1] // 4
            ]
            is_dense = (fits.radii <= _DENSE * usual_radius) & (places.shape[1] > 4)
            logs[rows] += np.log(fits.misfits / np.where(is_dense, around.clip(typical), typical))
            counts[rows] += 1
    return np.exp(logs / np.maximum(counts, 1))


def motion_misfits(tracks: np.ndarray, labels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Return the misfit of each ``asked`` track to each motion's tracks, as tracks × motions.

    Rows are NaN for tracks that are not asked for, or are in no window. Tracks with the label -1
    are not used as neighbours.
    """
    logs, counts = np.zeros((len(tracks), labels.max() + 1)), np.zeros((len(tracks), 1))
    for rows, places in windows(tracks):
        wanted = asked[rows]
        if wanted.any():
            counts[rows[wanted]] += 1
            for motion in range(logs.shape[1]):
                fits = local_fits(places[wanted], places[labels[rows] == motion])
                logs[rows[wanted], motion] += np.log(fits.misfits if fits else _FAR)
    return np.exp(logs / np.where(counts > 0, counts, np.nan))
