"""The distance of tracks from a motion's epipolar geometry, which every rigid motion has."""

import numpy as np

from rcur.kernels.tracks import sampson_errors
from rcur.motion.kernels import FramePairs
from rcur.motion.models import products

_PAIRS = 13
_ROUNDS = 4
UNKNOWNS = 8  # of a fundamental matrix
_FLOOR = 1e-10  # added to squared distances; smaller values are rounding error


class Geometry:
    """Fundamental matrices on pairs of frames that are far apart, where noise matters least."""

    def __init__(self, tracks: np.ndarray, rng: np.random.Generator) -> None:
        frames = tracks.shape[1]
        self._pairs = FramePairs(tracks, max(4, frames // 2), rng, _PAIRS, max(2, frames // 4))
        self._products = products(self._pairs.p, self._pairs.q)
        self._sums: dict[bytes, float] = {}  # cached by cluster, since labelings share many
        self._of_everyone = self._fitted(np.ones(len(tracks), bool))

    def misfit(self, labels: np.ndarray) -> float:
        """The mean logarithm of a track's squared distance to its own motion's geometry."""
        total = 0.0
        for motion in range(labels.max() + 1):
            members = labels == motion
            if (key := members.tobytes()) not in self._sums:
                self._sums[key] = float(np.nansum(np.log(self._distances(members)[members])))
            total += self._sums[key]
        return total / len(labels)

    def _distances(self, members: np.ndarray) -> np.ndarray:
        """Return each track's mean squared Sampson distance to the geometry of ``members``.

        The result is NaN for a track that is in no frame pair. In a pair with too few members any
        fundamental matrix fits, so the matrix fitted to all tracks is used instead.
        """
        seen = self._pairs.seen
        is_enough = seen[:, members].sum(axis=1, keepdims=True) > UNKNOWNS + 1
        squares = np.where(is_enough, self._fitted(members), self._of_everyone)
        counts = seen.sum(axis=0)
        return (squares * seen).sum(axis=0) / np.where(counts > 0, counts, np.nan) + _FLOOR

    def _fitted(self, members: np.ndarray) -> np.ndarray:
        """Fit fundamental matrices to ``members``, and return squared errors as pairs × tracks.

        The fit uses iteratively reweighted least squares, so that a few outliers do no harm.
        """
        A, seen = self._products[:, members], self._pairs.seen[:, members]
        counts, weights = seen.sum(axis=1, keepdims=True), seen.astype(float)
        for _ in range(_ROUNDS):
            entries = np.linalg.eigh((A * weights[:, :, None]).mT @ A)[1][:, :, :1].copy()
            squares = sampson_errors(self._pairs.p, self._pairs.q, entries)[:, :, 0].astype(float)
            ordered = np.sort(np.where(seen, squares[:, members], np.inf), axis=1)
            medians = np.take_along_axis(ordered, counts // 2, axis=1) + _FLOOR**2
            weights = seen / np.square(1 + squares[:, members] / (4 * medians))
        return squares * counts / np.maximum(counts - UNKNOWNS, 1)
