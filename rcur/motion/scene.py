"""Segment the inlier tracks: generate candidate labelings, and choose the one of least cost."""

from typing import NamedTuple

import numpy as np

from rcur.motion.candidates import labelings, linked
from rcur.motion.geometry import Geometry
from rcur.motion.graphs import TrackGraphs
from rcur.motion.judge import Judge
from rcur.streams import MOTION_SCENE_STREAM

SPARE = 2  # a graph is also cut into up to this many more parts, which are joined again


class Settings(NamedTuple):
    """The parameters of RCUR's similarity matrix."""

    dim: int
    rank_range: tuple[int, int] | None
    n_draws: int
    power: float
    seed: int


class Scene:
    """Tracks and their graphs. Missing positions are imputed assuming ``count`` motions."""

    def __init__(self, tracks: np.ndarray, count: int, settings: Settings) -> None:
        self.tracks, self.settings = tracks, settings
        self.rng = np.random.default_rng([settings.seed, MOTION_SCENE_STREAM])
        self.graphs = TrackGraphs(tracks, settings.dim * count, self.rng)
        self._known = self.graphs.known.astype(np.float32)
        self._geometry = Geometry(self.graphs.tracks, self.rng)

    def affine_graph(self, count: int) -> np.ndarray:
        """Return the affine graph, built at the given ranks or at ranks for ``count`` motions."""
        dim, given, n_draws, power, seed = self.settings
        ranks = given or (dim * count, 3 * dim * count // 2)
        return self.graphs.affine(ranks, n_draws, power, seed)

    def judge(self, affine: np.ndarray) -> Judge:
        """Return a Judge that scores cuts of the given affine graph and the perspective graph."""
        graphs = {"affine": affine, "perspective": self.graphs.perspective}
        return Judge(self.tracks, graphs, self._known, self._geometry)

    def misfit(self, labels: np.ndarray) -> float:
        """How far the tracks lie from their motions' epipolar geometry."""
        return self._geometry.misfit(labels)

    def segment(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The labeling that the judge prefers, and the graph that gave it."""
        affine = self.affine_graph(count)
        from_affine = list(labelings(affine, count, SPARE, self.rng))
        labels = self.judge(affine).best([*from_affine, *self.perspective_labelings(count)])
        is_affine = any(labels is other for other in from_affine)
        return labels, affine if is_affine else self.graphs.perspective

    def perspective_labelings(self, count: int) -> list[np.ndarray]:
        """Return candidate labelings from three forms of the perspective graph.

        The forms are the graph itself, a sharper power, and a graph without the fundamental
        matrices of local neighbourhoods.
        """
        W = self.graphs.perspective
        found = [linked(W, self._known, count, self.rng), *labelings(W, count, SPARE, self.rng)]
        found += labelings(W**2, count, SPARE, self.rng)
        return found + list(labelings(self.graphs.wide**3, count, SPARE, self.rng))
