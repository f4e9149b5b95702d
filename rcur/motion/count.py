"""Evidence for each possible number of motions."""

import numpy as np

from rcur.motion.candidates import labelings
from rcur.motion.scene import Scene
from rcur.spectral.dense import leading_eigenpairs

_FLOOR = 0.01  # added to the Laplacian's eigenvalues, so that tiny ones do not inflate a gap
# These were chosen on the development sets. Cutting any rigid motion in two lets the parts fit
# a little better, so each further motion has a penalty.
_AFFINE_SHARE, _PRICE = 2 / 3, 0.6
_DOUBT_OF_ONE = 1.1  # extra penalty for one motion, which is rare in scenes that users segment
_PATIENCE = 2  # the search stops this many counts after the best one


def count_scores(scene: Scene, most: int) -> dict[int, float]:
    """Return a score for each number of motions from 1; the highest score wins.

    The score is the graphs' eigengap at that count, plus the improvement in epipolar fit over a
    single motion, minus a penalty for each motion.
    """
    perspective = scene.graphs.perspective
    of_perspective = _gaps(perspective, most)
    as_one = scene.misfit(np.zeros(len(perspective), int))
    scores: dict[int, float] = {}
    for count in range(2, most + 1):
        affine = scene.affine_graph(count)
        gaps = _AFFINE_SHARE * _gaps(affine, count) + (1 - _AFFINE_SHARE) * of_perspective[:count]
        if count == 2:
            scores[1] = gaps[0] - _PRICE - _DOUBT_OF_ONE
        pool = [
            *labelings(affine, count, 0, scene.rng),
            *labelings(perspective, count, 1, scene.rng),
        ]
        gain = as_one - scene.misfit(scene.judge(affine).best(pool))
        scores[count] = gaps[-1] + gain - _PRICE * count
        if count - max(scores, key=scores.__getitem__) >= _PATIENCE:
            break
    return {count: float(score) for count, score in scores.items()}


def _gaps(W: np.ndarray, most: int) -> np.ndarray:
    """The log ratio of the Laplacian's eigenvalues after and at each count, from 1."""
    values = leading_eigenpairs(W, most + 1, self_loops=False)[0]
    return np.diff(np.log(np.maximum(1 - values, 0) + _FLOOR))
