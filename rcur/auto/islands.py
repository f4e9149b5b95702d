"""Islands: small clusters that are tight, and far from the rest.

The cuts of a graph give no cluster to a few points, since those are usually outliers. Size cannot
tell the two apart, but outliers are scattered, and an island is as tight as the other clusters.
"""

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

ISLANDS_FIRST = "small clusters first"  # the name of a candidate
FEWEST = 4  # points
_NEIGHBOURS = 6
_SMALL = 24  # points, or a twentieth of the mean cluster; the graphs find larger ones themselves
# A link holds if it is at most so many times as long as both its ends' third links, and as either.
_OF_BOTH, _OF_EITHER = 10, 2
# In root mean square radii of the nearest large piece: an island's own at most, and its distance.
_TIGHT, _FAR = 2, 1.5


def islands(points: np.ndarray, near: np.ndarray, count: int) -> list[np.ndarray]:
    """The rows of each island for which ``count`` clusters leave room, the largest first.

    ``near`` has each point's nearest neighbours, in order.
    """
    if near.shape[1] < _NEIGHBOURS:
        return []
    pieces = _pieces(points, near[:, :_NEIGHBOURS])
    sizes = np.bincount(pieces)
    is_small = sizes <= min(max(_SMALL, len(points) / (20 * count)), sizes.max() / 4)
    is_large = ~is_small & (sizes >= FEWEST)
    room = count - np.count_nonzero(is_large)  # clusters that lie apart come first
    mainland = np.flatnonzero(is_large[pieces])
    found: list[np.ndarray] = []
    for piece in np.argsort(-sizes, kind="stable"):
        if len(found) >= room or sizes[piece] < FEWEST:
            break
        if is_small[piece]:
            rows = np.flatnonzero(pieces == piece)
            distances = np.linalg.norm(points[mainland] - points[rows].mean(axis=0), axis=1)
            usual = _radius(points[pieces == pieces[mainland[distances.argmin()]]])
            own = _radius(points[rows])
            if own <= _TIGHT * usual and distances.min() > max(_FAR * usual, 2 * own):
                found.append(rows)
    return found


def _pieces(points: np.ndarray, near: np.ndarray) -> np.ndarray:
    """The parts into which the points fall without the links that are long for their place."""
    lengths = np.column_stack([np.linalg.norm(points[of] - points, axis=1) for of in near.T])
    third = lengths[:, FEWEST - 2]  # within an island of the least size
    ends = np.broadcast_arrays(third[:, None], third[near])
    holds = lengths <= np.minimum(_OF_BOTH * np.minimum(*ends), _OF_EITHER * np.maximum(*ends))
    links = np.ones(holds.sum()), (holds.nonzero()[0], near[holds])
    graph = scipy.sparse.coo_array(links, shape=(len(points), len(points)))
    return connected_components(graph, directed=False)[1]


def _radius(points: np.ndarray) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))
