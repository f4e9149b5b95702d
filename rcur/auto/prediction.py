"""Labels for new points, by a vote of their nearest fitted points."""

import numpy as np

from rcur.auto.graphs import Graph
from rcur.neighbours import nearest

_VOTERS = (1, 5, 10, 20)


class NeighbourVote:
    """A k-nearest-neighbour classifier, whose space and k best predict the fitted labels."""

    def __init__(self, graphs: list[Graph], points: np.ndarray, labels: np.ndarray) -> None:
        widest = {graph.space.name: graph for graph in graphs}.values()
        options = [(g, k) for k in _VOTERS for g in widest if k <= g.near.shape[1]]
        graph, self._voters = max(
            options,
            key=lambda option: np.sum(_majority(labels[option[0].near[:, : option[1]]]) == labels),
            default=(graphs[0], 1),
        )
        self._space, self._labels = graph.space, labels
        self._mapped = graph.space(points)

    def predict(self, points: np.ndarray) -> np.ndarray:
        """Return the commonest label of the voting neighbours. A fitted point keeps its own."""
        mapped = self._space(points)
        near, squares = nearest(mapped, self._mapped, self._voters, self._space.is_axial)
        is_fitted = squares[:, 0] <= 1e-5 * np.square(mapped).sum(axis=1)
        return np.where(is_fitted, self._labels[near[:, 0]], _majority(self._labels[near]))


def _majority(labels: np.ndarray) -> np.ndarray:
    """Return each row's commonest label. A tie goes to the earlier one."""
    votes = (labels[:, :, None] == labels[:, None]).sum(axis=2)
    return labels[np.arange(len(labels)), votes.argmax(axis=1)]
