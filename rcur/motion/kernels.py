"""Ordered residual kernels (Chin, Wang and Suter, 2009): tracks that prefer the same maps.

Two tracks are compared only in the pairs of frames that have both.
"""

from collections.abc import Callable

import numpy as np

from rcur.kernels.tracks import shared_bits
from rcur.progress import steps

Misfits = Callable[..., np.ndarray]

FEWEST_TRACKS = 10  # in a pair of frames; a fundamental matrix takes 8
_HYPOTHESES = 100
_BYTES = 16  # one bit for each hypothesis, rounded up to whole 64-bit words
_PREFERRED = 10
_CENTRES = 25  # of neighbourhoods, in each pair
_PAIRS = 30
_LONG_GAP = 20  # frames; where tracks are unseen for longer, there are more pairs
_BATCH = 2**18  # misfits at a time


class FramePairs:
    """Pairs of frames from ``least`` to ``reach`` apart, and the tracks visible in each pair."""

    def __init__(
        self,
        tracks: np.ndarray,
        reach: int,
        rng: np.random.Generator,
        most: int = _PAIRS,
        least: int = 1,
    ) -> None:
        seen, frames = ~np.isnan(tracks[:, :, 0]), tracks.shape[1]
        first, second = np.nonzero(np.triu(seen.T.astype(np.float32) @ seen >= FEWEST_TRACKS, 1))
        if not len(first):
            raise ValueError(
                f"no two frames share {FEWEST_TRACKS} tracks, so no motion can be fitted"
            )
        near = np.flatnonzero(second - first <= max(reach, (second - first).min()))
        near = near[(second - first)[near] >= min(least, (second - first)[near].max())]
        # Spread the pairs evenly. A long clip with gaps gets more, so each track is in several.
        unseen_frames = frames * (1 - seen.mean())
        count = min(len(near), round(most * max(1, unseen_frames / _LONG_GAP)))
        chosen = near[((np.arange(count) + rng.random(count)) * len(near) / count).astype(int)]
        first, second = first[chosen], second[chosen]
        self.seen = (seen[:, first] & seen[:, second]).T
        self.p, self.q = (
            self._homogeneous(tracks[:, frame].transpose(1, 0, 2)) for frame in (first, second)
        )
        self._rng = rng

    def _homogeneous(self, points: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.dstack([self._standard(points), np.ones(self.seen.shape)]))

    def _standard(self, points: np.ndarray) -> np.ndarray:
        """Each pair's points centred, with a mean squared length of 2. Unseen ones are 0."""
        mask, counts = self.seen[:, :, None], self.seen.sum(axis=1)[:, None, None]
        points = np.where(mask, points, 0)
        points = (points - points.sum(axis=1, keepdims=True) / counts) * mask
        return points / np.sqrt(
            np.square(points).sum(axis=(1, 2), keepdims=True) / counts / 2 + 1e-30
        )

    def shared(self) -> np.ndarray:
        """Return, for every two tracks, the number of frame pairs in which both are visible."""
        seen = self.seen.astype(np.float32)
        return seen.T @ seen

    def kernel(self, misfits: Misfits, size: int, *, local: bool = False) -> np.ndarray:
        """The overlap of the tracks' best hypotheses, scaled so that the nearest have about 1.

        A hypothesis is fitted to ``size`` tracks. With ``local`` they come from a
        neighbourhood, which small objects need, and otherwise from the whole frame.
        """
        count, n = self.seen.shape
        samples = self._local_samples(size) if local else self._wide_samples(size)
        preferred = np.zeros((n, count, _BYTES), np.uint8)  # a bit for each hypothesis
        batches = range(0, count, max(1, _BATCH // (n * _HYPOTHESES)))
        for start in steps(batches, len(batches)):
            batch = slice(start, start + batches.step)
            p, q = self.p[batch], self.q[batch]
            chosen = np.arange(len(p))[:, None, None], samples[batch]
            errors = misfits(p, q, p[chosen], q[chosen])
            limits = np.where(self.seen[batch], np.sort(errors, axis=2)[:, :, _PREFERRED - 1], -1)
            bits = np.packbits(errors <= limits[:, :, None], axis=2)
            preferred[:, batch, : bits.shape[2]] = bits.transpose(1, 0, 2)
        K = shared_bits(preferred.reshape(n, -1).view(np.uint64))
        if not self.seen.all():
            K /= np.maximum(self.shared(), 1)
        scale = 1 / np.sqrt(K.max(axis=1) + np.float32(1e-9))
        K *= scale
        K *= scale[:, None]
        return K

    def _wide_samples(self, size: int) -> np.ndarray:
        """Sample ``size`` tracks per hypothesis from the whole frame: pairs × hypotheses × size."""
        orders = np.argsort(
            self._rng.random(self.seen.shape) - self.seen, axis=1
        )  # seen ones first
        places = self._one_of_each_run(self.seen.sum(axis=1)[:, None, None], size)
        return orders[np.arange(len(orders))[:, None, None], places]

    def _local_samples(self, size: int) -> np.ndarray:
        """Sample as ``_wide_samples`` does, but from neighbourhoods in position and velocity.

        The size of each neighbourhood is random.
        """
        pairs, counts = np.arange(len(self.seen))[:, None], self.seen.sum(axis=1)[:, None, None]
        moves = (self.q - self.p)[:, :, :2]  # their mean is 0, as that of either frame is
        speeds = np.sqrt(np.square(moves).sum(axis=(1, 2), keepdims=True) / counts / 2 + 1e-30)
        Z = np.dstack([self.p[:, :, :2], moves / speeds]).astype(np.float32)
        centres = Z[pairs, self._wide_samples(1)[:, :_CENTRES, 0]]
        lengths = np.where(self.seen, np.square(Z).sum(axis=2), np.inf)
        orders = np.argsort(lengths[:, None] - 2 * centres @ Z.mT, axis=2)
        least = np.minimum(2 * size, counts)
        reaches = least * (counts / least) ** self._rng.random((len(pairs), _HYPOTHESES, 1))
        places = self._one_of_each_run(reaches.astype(int), size)
        return orders[pairs[:, :, None], np.arange(_HYPOTHESES)[:, None] % _CENTRES, places]

    def _one_of_each_run(self, lengths: np.ndarray, size: int) -> np.ndarray:
        """Draw distinct indices below ``lengths``, one from each of ``size`` equal strata."""
        ends = np.arange(size + 1) * lengths // size
        shares = self._rng.random((len(self.seen), _HYPOTHESES, size))
        return ends[:, :, :-1] + (shares * np.diff(ends)).astype(int)
