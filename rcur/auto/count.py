"""Evidence for each possible number of clusters, from the graphs.

Real classes are one of several levels at which data can be cut, and no one score finds that
level everywhere. So three scores each suggest a number, and one of them decides.
"""

import math
from typing import NamedTuple

import numpy as np

from rcur.agreement import agreements
from rcur.auto.graphs import Graph, modularity_terms
from rcur.progress import steps
from rcur.spectral.quick import labels_of

GAP, FINE, COARSE = "gap", "fine cut", "coarse cut"
_FLOOR = 2e-3  # added to the Laplacian's eigenvalues, so that tiny ones do not inflate a gap
_CLEAR_GAP = 2.5  # as a log ratio
_CLEAR_NARROW_GAP = 1.8  # with few features; points on a single curve already give a gap of log 4
# These were chosen on the development sets.
_STABILITY, _GAP_WEIGHT = 0.3, 0.2  # weights of the agreement and the gap; modularity has 1
_TABLE_BELOW = 40  # data with fewer features is treated as tabular
_EACH_UP_TO, _RUNG = 12, 1.12  # try every count up to the first, then grow by the second factor

Scores = dict[int, float]


class Evidence(NamedTuple):
    """Scores for each number of clusters: the deciding scores, and all three kinds by name.

    The count with the highest value in ``scores`` is chosen.
    """

    scores: Scores
    by_name: dict[str, Scores]

    def suggestions(self, chosen: int) -> list[int]:
        """Return the chosen count, then the best count not yet listed of up to two other scores."""
        counts = [chosen]
        rivals = [scores for scores in self.by_name.values() if scores is not self.scores]
        if max(self.scores, key=self.scores.__getitem__) != chosen:  # RCURPlus chose the count
            rivals.insert(0, self.scores)
        for scores in rivals[:2]:
            if others := [count for count in scores if count not in counts]:
                counts.append(max(others, key=scores.__getitem__))
        return counts


def count_evidence(graphs: list[Graph], most: int, n_features: int) -> Evidence:
    """Score each number of clusters from 2 to ``most``, and select the score that decides.

    A clear eigengap decides if there is one, which is rare for real clusters. Otherwise, for
    tabular data the widest gap decides, because modularity splits any low-dimensional blob into
    pieces. For other data, the score favours a cut of high modularity on which the graphs agree.
    """
    is_narrow = len({graph.space.name for graph in graphs}) == 1
    # The eigenvalues of a curve or a surface shrink as points are added, so the floor shrinks too.
    floor = min(_FLOOR, 0.1 / len(graphs[0].vectors)) if is_narrow else _FLOOR
    all_gaps = {count: _gaps(graphs, count, floor) for count in range(2, most + 1)}
    gaps = {count: float(np.mean(of_graphs)) for count, of_graphs in all_gaps.items()}
    clearest = {count: float(np.mean(of_graphs[-2:])) for count, of_graphs in all_gaps.items()}
    fine, coarse = _cut_scores(graphs, gaps)
    by_name = {GAP: gaps, FINE: fine, COARSE: coarse}
    if is_narrow and max(clearest.values()) > _CLEAR_NARROW_GAP:
        # Of several clear gaps, prefer the largest count, so that nearby blobs are not merged.
        capped = {k: min(gap, _CLEAR_NARROW_GAP + 1e-3 * k) for k, gap in clearest.items()}
        return Evidence(capped, by_name)
    if max(clearest.values()) > _CLEAR_GAP:
        return Evidence(clearest, by_name)
    return Evidence(gaps if n_features < _TABLE_BELOW else fine, by_name)


def _gaps(graphs: list[Graph], count: int, floor: float) -> list[float]:
    """Return each graph's log eigengap after Laplacian eigenvalue ``count``, in ascending order."""
    ends = [
        g.eigenvalues[count - 1 : count + 1] + floor for g in graphs if len(g.eigenvalues) > count
    ]
    return sorted(math.log(after / at) for at, after in ends) or [0.0]


def _cut_scores(graphs: list[Graph], gaps: Scores) -> tuple[Scores, Scores]:
    """Return the fine and the coarse score of each count, from the modularity of the best cut.

    The fine score uses modularity at resolution 1, and the coarse score at resolution ½. Both add a
    term for the agreement between the graphs, and the fine score also adds one for the eigengap.
    """
    widest = max(graph.neighbours for graph in graphs)
    chosen = [graph for graph in graphs if graph.neighbours < widest] or graphs
    W = sum(graph.weights for graph in chosen)
    fine, coarse = {}, {}
    counts = _ladder(max(gaps))
    for count in steps(counts, len(counts)):
        labelings = [labels_of(graph.vectors[:, :count]) for graph in chosen]
        pairs = agreements(labelings)[np.triu_indices(len(chosen), 1)]
        stability = _STABILITY * pairs.mean() if len(pairs) else 0.0
        within, chance = np.transpose([modularity_terms(W, labels) for labels in labelings])
        fine[count] = float((within - chance).max() + stability + _GAP_WEIGHT * gaps[count])
        coarse[count] = float((within - chance / 2).max() + stability)
    return fine, coarse


def _ladder(most: int) -> list[int]:
    counts = list(range(2, min(most, _EACH_UP_TO) + 1))
    while counts[-1] < most:
        counts.append(min(most, round(_RUNG * counts[-1])))
    return counts
