"""Cut graphs into candidate labelings, and combine the candidates into one labeling."""

from typing import NamedTuple

import numpy as np

from rcur.auto.graphs import Graph
from rcur.auto.judge import Judge
from rcur.spectral.quick import consensus, labels_of

VOTERS = 7
MERGED_NEIGHBOURS = (6, 12)
_MOST_MERGED = 50  # clusters; the time of merging is quadratic in their number
CLEAN = 100  # a graph is cleanly separated if Laplacian eigenvalue k+1 is this many times the k-th


class Candidate(NamedTuple):
    """A labeling with its subspace misfit and source graph. The graph is None for RCURPlus."""

    name: str
    labels: np.ndarray
    misfit: float
    graph: Graph | None


def spare_clusters(count: int) -> int:
    """How many more clusters a graph is cut into before they are merged."""
    return max(2, count // 4) if count <= _MOST_MERGED else 1


def candidates_of(graph: Graph, count: int, judge: Judge) -> list[Candidate]:
    """Return the graph's cut into ``count`` clusters as a candidate.

    Some graphs give a second candidate: a cut into more clusters, merged down to ``count``.
    """
    labelings = {graph.name: labels_of(graph.vectors[:, :count])}
    finer = count + spare_clusters(count)
    has_room = count <= _MOST_MERGED and 2 * finer <= len(graph.vectors)
    if graph.neighbours in MERGED_NEIGHBOURS and has_room:
        labelings[f"{graph.name}, merged"] = judge.merged(
            labels_of(graph.vectors[:, :finer]), count
        )
    return [
        Candidate(name, labels, judge.misfit(labels), graph) for name, labels in labelings.items()
    ]


def clarity(graph: Graph, count: int) -> float:
    """The ratio of the Laplacian's eigenvalues after and at ``count``."""
    if count >= len(graph.eigenvalues):
        return 1.0
    return float((graph.eigenvalues[count] + 1e-6) / (graph.eigenvalues[count - 1] + 1e-6))


def separated(candidates: list[Candidate], count: int, least: float) -> list[Candidate]:
    """Return the cuts of distance graphs whose ``clarity`` exceeds ``least``, clearest first.

    A cut that only splits off a few outliers is excluded.
    """
    cuts = [
        (clarity(c.graph, count), c)
        for c in candidates
        if c.graph
        and not c.graph.space.unit
        and c.name == c.graph.name
        and np.bincount(c.labels).min() > max(c.graph.neighbours, len(c.labels) / (20 * count))
    ]
    return [c for ratio, c in sorted(cuts, key=lambda cut: -cut[0]) if ratio > least]


def vote(
    candidates: list[Candidate], scores: np.ndarray, count: int
) -> tuple[np.ndarray, list[Candidate]]:
    """Return the consensus labels of the highest-scoring candidates, and those candidates."""
    best = [candidates[k] for k in np.argsort(-scores, kind="stable")[:VOTERS]]
    return consensus([c.labels for c in best], count), best
