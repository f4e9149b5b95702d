"""Two graphs of the tracks: one for a distant camera, and one for a camera in perspective."""

import numpy as np

from rcur.impute import LowRankImputer
from rcur.motion.kernels import FramePairs
from rcur.motion.models import affine_misfits, epipolar_misfits, homography_misfits
from rcur.motion.tracks import denoised, spans
from rcur.plus.graphs import Graphs
from rcur.ranks import clip_ranks
from rcur.tracks import with_ones


def completed(tracks: np.ndarray, rank: int) -> np.ndarray:
    """The tracks in Hopkins155's form, with their gaps filled."""
    X = with_ones(tracks)
    return LowRankImputer(rank).fit_transform(X) if np.isnan(X).any() else X


class TrackGraphs:
    """Ordered residual kernels of geometric models between frames, and products of the kernels.

    Homographies tell motions apart, but also the planes of one motion. Fundamental matrices of
    the whole frame hold a deep background together, and those of neighbourhoods find small
    objects. RCUR's similarity and the affine maps make different mistakes.
    """

    def __init__(self, tracks: np.ndarray, rank: int, rng: np.random.Generator) -> None:
        self.points = completed(tracks, rank)
        # Imputed positions before a track's first frame or after its last are unreliable, so the
        # models use only the positions in between.
        filled = self.points.reshape(len(tracks), -1, 3)[:, :, :2]
        self.tracks = denoised(np.where(spans(tracks)[:, :, None], filled, np.nan), rank // 2)
        pairs = FramePairs(self.tracks, max(4, tracks.shape[1] // 4), rng)
        self.known = pairs.shared() > 0  # whether two tracks could be compared
        self._affine_maps = pairs.kernel(affine_misfits, 3) ** 3
        self.wide = pairs.kernel(homography_misfits, 4)
        self.wide *= pairs.kernel(epipolar_misfits, 8)
        self.perspective = pairs.kernel(epipolar_misfits, 8, local=True)
        self.perspective *= self.wide
        self.perspective *= self.perspective

    def affine(self, ranks: tuple[int, int], n_draws: int, power: float, seed: int) -> np.ndarray:
        """The affine maps' kernel times RCUR's similarity, summed over three of the ranks."""
        D = np.ascontiguousarray(self.points.T)
        graphs, allowed = Graphs(D, n_draws, power / 2, seed, 1), clip_ranks(D, *ranks)
        chosen = sorted({allowed[0], allowed[len(allowed) // 2], allowed[-1]})
        return sum(map(graphs.graph, chosen)) * self._affine_maps
