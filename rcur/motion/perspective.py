"""The perspective route: kernels of homographies and fundamental matrices."""

import numpy as np

from rcur.eigen import leading_eigenpairs
from rcur.motion.choice import SPARE, Judge, labelings, linked
from rcur.motion.kernels import FramePairs
from rcur.motion.models import epipolar_misfits, homography_misfits


class PerspectiveRoute:
    """Homographies tell motions apart but also the planes of one; fundamental matrices join those.

    The matrices come from neighbourhoods, which find small objects, and from the whole frame,
    which holds a deep background together.
    """

    def __init__(self, tracks: np.ndarray, seed: int) -> None:
        self._tracks, self._rng = tracks, np.random.default_rng([seed, 7])
        pairs = FramePairs(tracks, max(4, tracks.shape[1] // 5), self._rng)
        self.known = np.minimum(pairs.shared(), 1)  # whether two tracks could be compared
        self._wide = pairs.kernel(homography_misfits, 4)
        self._wide *= pairs.kernel(epipolar_misfits, 8)
        self._all = pairs.kernel(epipolar_misfits, 8, local=True)
        self._all *= self._wide
        self.graph = np.square(self._all)

    def candidates(self, count: int, spare: int = SPARE) -> list[np.ndarray]:
        """Labelings of the graph, of a sharper one, and of one without the neighbourhoods."""
        found = [linked(self.graph, self.known, count, self._rng)]
        for kernel, power in ((self._all, 2), (self._all, 4), (self._wide, 3)):
            found += labelings(kernel**power, count, spare, self._rng)
        return found

    def labels(self, candidates: list[np.ndarray]) -> np.ndarray:
        """The candidate of least cost."""
        return min(candidates, key=Judge(self._tracks, self.graph, self.known).cost)

    def evidence(self, counts: range) -> dict[int, float]:
        """The gap after each count of the Laplacian's eigenvalues, less the widest but one."""
        values = leading_eigenpairs(self.graph, counts[-1] + 1, self_loops=False)[0]
        gaps = np.diff(np.log(1.01 - values))[counts[0] - 1 :]
        return dict(zip(counts, (gaps - np.sort(gaps)[-2:][0]).tolist(), strict=True))
