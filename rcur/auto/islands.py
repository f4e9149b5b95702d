"""Islands: small clusters that are tight, and far from the rest.

The cuts of a graph give no cluster to a few points, since those are usually outliers. Size cannot
tell the two apart, but outliers are scattered, and an island is as tight as the other clusters.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

ISLANDS_FIRST, ISLANDS_LAST = "small clusters first", "small groups last"  # names of candidates
FEWEST = 4  # points
_NEIGHBOURS = 6
_SMALL = 24  # points, or a twentieth of the mean cluster; the graphs find larger ones themselves
# An edge is kept if its length is at most _OF_BOTH times the smaller, and _OF_EITHER times the
# larger, of its two endpoints' distances to their third neighbours.
_OF_BOTH, _OF_EITHER = 10, 2
# In units of the root mean square radius of the nearest large component: an island's maximum
# radius, its minimum distance, and the radius below which its points count as near-duplicates.
_TIGHT, _FAR, _NEAR_COPIES = 2, 1.5, 0.2
_LONELY = 0.01  # the share of the other points that may be as far from their neighbours
_APART = 3.6  # standard deviations between two means; a halved uniform distribution has 3.46


class Island(NamedTuple):
    """The rows of a small, tight and distant group, and whether they are near-duplicates."""

    rows: np.ndarray
    are_near_copies: bool

    def is_cluster_of(self, labels: np.ndarray) -> bool:
        """Return whether the island is exactly one cluster of ``labels``."""
        return np.array_equal(np.flatnonzero(labels == labels[self.rows[0]]), self.rows)


def islands(points: np.ndarray, near: np.ndarray, count: int) -> list[Island]:
    """Return each island for which ``count`` clusters leave room, the largest first.

    ``near`` has each point's nearest neighbours, in order.
    """
    if near.shape[1] < _NEIGHBOURS:
        return []
    near = near[:, :_NEIGHBOURS]
    lengths = np.column_stack([np.linalg.norm(points[of] - points, axis=1) for of in near.T])
    pieces = _pieces(lengths, near)
    sizes = np.bincount(pieces)
    is_small = sizes <= min(max(_SMALL, len(points) / (20 * count)), sizes.max() / 4)
    is_large = ~is_small & (sizes >= FEWEST)
    room = count - np.count_nonzero(is_large)  # clusters that lie apart come first
    mainland = np.flatnonzero(is_large[pieces])
    found: list[Island] = []
    for piece in np.argsort(-sizes, kind="stable"):
        if len(found) >= room or sizes[piece] < FEWEST:
            break
        if is_small[piece]:
            rows = np.flatnonzero(pieces == piece)
            distances = np.linalg.norm(points[mainland] - points[rows].mean(axis=0), axis=1)
            usual = _radius(points[pieces == pieces[mainland[distances.argmin()]]])
            own = _radius(points[rows])
            # Among texts, a group may be far only because its members are long, as many others are.
            is_rare = np.mean(np.delete(lengths[:, -1], rows) > distances.min()) < _LONELY
            if is_rare and own <= _TIGHT * usual and distances.min() > max(_FAR * usual, 2 * own):
                found.append(Island(rows, own < _NEAR_COPIES * usual))
    return found


def lie_apart(points: np.ndarray, labels: np.ndarray) -> bool:
    """Return whether every two clusters lie further apart than the halves of a single cluster."""
    for first, second in combinations([points[labels == k] for k in np.unique(labels)], 2):
        line = first.mean(axis=0) - second.mean(axis=0)
        if line @ line < _APART * np.sqrt(((first @ line).var() + (second @ line).var()) / 2):
            return False
    return True


def _pieces(lengths: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Return the neighbour graph's connected components, after removing locally long edges."""
    third = lengths[:, FEWEST - 2]  # the third neighbour lies inside even the smallest island
    ends = np.broadcast_arrays(third[:, None], third[near])
    holds = lengths <= np.minimum(_OF_BOTH * np.minimum(*ends), _OF_EITHER * np.maximum(*ends))
    links = np.ones(holds.sum()), (holds.nonzero()[0], near[holds])
    graph = scipy.sparse.coo_array(links, shape=(len(near), len(near)))
    return connected_components(graph, directed=False)[1]


def _radius(points: np.ndarray) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))
