"""The affine route: RCUR's similarity times a kernel of affine maps."""

import math
from itertools import combinations

import numpy as np

from rcur.eigen import leading_eigenpairs
from rcur.impute import LowRankImputer
from rcur.linalg import unit_rows
from rcur.motion.kernels import FramePairs
from rcur.motion.models import affine_misfits
from rcur.motion.tracks import spans
from rcur.plus.graphs import Graphs
from rcur.plus.subspaces import mend
from rcur.ranks import clip_ranks
from rcur.spectral import discretize
from rcur.tracks import with_ones

# The weight of the cut in the evidence for a count, and the evidence that a count needs.
# Both were fitted on Hopkins155.
_CUT_WEIGHT, _ENOUGH = 0.6, 4.4


def _completed(tracks: np.ndarray, rank: int) -> np.ndarray:
    X = with_ones(tracks)
    return LowRankImputer(rank).fit_transform(X) if np.isnan(X).any() else X


class AffineRoute:
    """Under an affine camera, the tracks of one rigid motion span ``dim`` dimensions."""

    def __init__(self, tracks: np.ndarray, dim: int, n_draws: int, power: float, seed: int) -> None:
        self._tracks, self._dim, self._settings = tracks, dim, (n_draws, power / 2, seed, 1)
        self._rng = np.random.default_rng([seed, 6])
        self._spans = spans(tracks)[:, :, None]
        has_gaps = (self._spans & np.isnan(tracks)).any()
        self._kernel = None if has_gaps else self._kernel_of(tracks)

    def _kernel_of(self, tracks: np.ndarray) -> np.ndarray:
        pairs = FramePairs(tracks, max(4, tracks.shape[1] // 3), self._rng)
        kernel = pairs.kernel(affine_misfits, 3)
        kernel *= np.square(kernel)
        return kernel

    def bridged(self, X: np.ndarray) -> np.ndarray:
        """The tracks with their inner gaps filled. Beyond a track's ends a fill is a guess."""
        return np.where(self._spans, X.reshape(len(X), -1, 3)[:, :, :2], np.nan)

    def points(self, count: int) -> np.ndarray:
        """The tracks in Hopkins155's form, completed as those of ``count`` motions."""
        return _completed(self._tracks, self._dim * count)

    def graph(self, X: np.ndarray, ranks: tuple[int, int]) -> np.ndarray:
        """The product, with RCUR's similarity summed over three ranks of the range."""
        graphs, allowed = (
            Graphs(np.ascontiguousarray(X.T), *self._settings),
            clip_ranks(X.T, *ranks),
        )
        chosen = sorted({allowed[0], allowed[len(allowed) // 2], allowed[-1]})
        kernel = self._kernel_of(self.bridged(X)) if self._kernel is None else self._kernel
        return sum(map(graphs.graph, chosen)) * kernel

    def labels(self, X: np.ndarray, W: np.ndarray, count: int) -> np.ndarray:
        """The graph's cut, with strays moved as RCURPlus moves them."""
        vectors = leading_eigenpairs(W, count, self_loops=False)[1]
        return mend(unit_rows(X), discretize(vectors, self._rng).labels, self._dim)

    def misfit(self, labels: np.ndarray) -> float:
        """The squared distance of seen positions to their motions' subspaces, over their travel.

        Each motion is completed on its own. That flatters the labels, so it doubles the result.
        """
        rest = 0.0
        for k in np.unique(labels):
            own = self._tracks[labels == k]
            part = (
                _completed(own, self._dim).reshape(len(own), -1, 3)[:, :, :2].reshape(len(own), -1)
            )
            part = part - part.mean(axis=0)
            basis = np.linalg.eigh(part.T @ part)[1][:, ::-1][:, : self._dim - 1]
            rest += np.square(part - part @ basis @ basis.T)[
                ~np.isnan(own).reshape(part.shape)
            ].sum()
        tracks = self._tracks - np.nanmean(self._tracks, axis=1, keepdims=True)
        return float((1 + np.isnan(tracks).any()) * rest / (np.nansum(np.square(tracks)) + 1e-30))

    def evidence(self, X: np.ndarray, W: np.ndarray, count: int) -> float:
        """Above 0 if the graph cuts cleanly into ``count`` parts, no two of one subspace."""
        values, vectors = leading_eigenpairs(W, count, self_loops=False)
        labels = discretize(vectors, self._rng).labels
        flat = X.reshape(len(X), -1, 3)[:, :, :2].reshape(len(X), -1)

        def rest(*parts: int) -> float:
            points = flat[np.isin(labels, parts)]
            squares = np.linalg.svd(points - points.mean(axis=0), compute_uv=False) ** 2
            return float(squares[self._dim - 1 :].sum()) + 1e-12 * len(points)

        own = [rest(k) for k in range(count)]
        distinct = min(rest(a, b) / (own[a] + own[b]) for a, b in combinations(range(count), 2))
        return math.log(distinct) - _CUT_WEIGHT * math.log(max(1 - values[-1], 1e-7)) - _ENOUGH
