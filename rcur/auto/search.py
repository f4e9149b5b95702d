"""RCURAuto's search for the best labeling of one sample of distinct points."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from rcur.agreement import agreements
from rcur.auto.choice import (
    CLEAN,
    Candidate,
    candidates_of,
    clarity,
    separated,
    spare_clusters,
    vote,
)
from rcur.auto.count import count_evidence
from rcur.auto.embeddings import are_embeddings, labelings, silhouette, smoothed
from rcur.auto.graphs import Graph, graphs_of, modularity
from rcur.auto.islands import ISLANDS_FIRST, ISLANDS_LAST, islands, lie_apart
from rcur.auto.judge import Judge
from rcur.auto.preparation import FEW_FEATURES
from rcur.auto.spaces import ANGLE_SPACE, JUDGING_SPACE, Coordinates, Space, spaces_of
from rcur.auto.subspaces import (
    CHEAP_UP_TO,
    fitted_plus,
    has_clear_count,
    may_lie_on_subspaces,
    merges_blobs,
    prefers_plus,
    subspaces_lead,
)
from rcur.neighbours import nearest
from rcur.plus.estimator import RCURPlus
from rcur.streams import AUTO_GRAPHS_STREAM, AUTO_MIXING_STREAM, AUTO_SMOOTHING_STREAM
from rcur.threads import single_threaded_blas, thread_count, threaded_map
from rcur.validation import Matrix

SUBSPACES, LOCAL = "subspaces", "local structure"
_PLUS_SETTINGS = ("subspace_dim", "rank_range", "n_draws", "power", "n_landmarks", "n_jobs")
_CLEAR = 1.3  # the ratio of eigenvalues at a cut; within one round cluster it stays below this
_PLUS_POINTS = 5000  # above this RCURPlus takes landmarks
_PLUS_CLUSTERS = 12  # the usual limit on RCURPlus's own count; its ranks and time grow with it


class Choice(NamedTuple):
    """The chosen labels and kind of structure, the best candidate, and each candidate's score."""

    labels: np.ndarray
    structure: str
    best: Candidate
    voters: list[Candidate]  # the graphs' own best cuts
    scores: dict[str, float]  # of all candidates

    def agreement(self) -> float:
        """The mean adjusted Rand index between the labels and those of the graphs that voted."""
        return float(agreements([self.labels, *(c.labels for c in self.voters)])[0, 1:].mean())


class Search:
    """Builds the graphs, finds the number of clusters if none is given, and chooses the labels."""

    def __init__(
        self, X: Matrix, count: int | None, most: int, settings: dict[str, Any], seed: int
    ) -> None:
        self._X, self._settings, self._seed = X, settings, seed
        self._threads = thread_count(settings["n_jobs"])
        self.coordinates = Coordinates(X, seed)
        self.points = self.coordinates.points
        self._is_roomy = self.points.shape[1] >= FEW_FEATURES
        self.graphs = self._graphs(count or most)
        self.evidence = None if count else count_evidence(self.graphs, most, X.shape[1])
        self.count_scores = {} if self.evidence is None else self.evidence.scores
        self.plus: RCURPlus | None = None
        self.is_smoothed = False
        self.mixing: np.ndarray | None = None  # from coordinates to RCURPlus's, for sparse data

        found = count or max(self.count_scores, key=self.count_scores.__getitem__)
        self.choice, candidates, judge = self._by_graphs(found)
        if self._is_worth_plus(candidates):
            self._try_plus(count, most, (self.choice, candidates, judge))
        if self.plus is None and self._is_roomy and are_embeddings(X):
            self._smooth(judge)
        self._keep_islands(judge)

    def _smooth(self, judge: Judge) -> None:
        """Replace the choice if a clustering of the smoothed points has a better silhouette."""
        graph = [g for g in self.graphs if g.space.name == ANGLE_SPACE][-1]
        choice, count = self.choice, int(self.choice.labels.max()) + 1
        if count < 2:
            return
        points = smoothed(graph.space(self.points), graph.near, count)
        rng = np.random.default_rng([self._seed, AUTO_SMOOTHING_STREAM])
        found = {"the vote": choice.labels} | labelings(points, count, rng)
        name = max(found, key=lambda name: silhouette(points, found[name]))
        if name != "the vote":
            self._replace_choice(name, found[name], graph, judge)
            self.is_smoothed = True

    def _keep_islands(self, judge: Judge) -> None:
        """Give each island a cluster, unless the rest has a clear cut that needs that cluster."""
        graph, before = self.graphs[0], self.choice  # the sparsest graph of distances
        count = int(before.labels.max()) + 1
        if not (found := islands(self.points, graph.near, count)):
            return
        rest = np.setdiff1d(np.arange(len(self.points)), np.concatenate([i.rows for i in found]))
        labels, kept = np.zeros_like(before.labels), 0
        while kept < count - 1:  # move one cluster at a time from the other points to an island
            search = Search(self._X[rest], count - kept, count - kept, self._settings, self._seed)
            if kept == len(found) or search.has_clear_cut(found[kept].are_near_copies):
                labels[rest] = search.choice.labels
                break
            kept += 1
        if kept == len(found) and all(island.is_cluster_of(before.labels) for island in found):
            return
        for place, (rows, _) in enumerate(found):
            centre = self.points[rows].mean(axis=0, keepdims=True)
            neighbour = rest[nearest(centre, self.points[rest], 1)[0].item()]
            labels[rows] = count - kept + place if place < kept else labels[neighbour]
        self.plus = None
        self._replace_choice(ISLANDS_FIRST if kept else ISLANDS_LAST, labels, graph, judge)

    def has_clear_cut(self, against_one_point: bool) -> bool:
        """Return whether the chosen clusters are clearly separated, so that all are needed.

        A single elongated cluster has an eigengap too, so the clusters must also lie apart. That
        test is skipped if ``against_one_point`` is set: the competing island consists of
        near-duplicates.
        """
        labels = self.choice.labels
        gap = np.median([clarity(graph, labels.max() + 1) for graph in self.graphs])
        return bool(gap > _CLEAR) and (against_one_point or lie_apart(self.points, labels))

    def _replace_choice(self, name: str, labels: np.ndarray, graph: Graph, judge: Judge) -> None:
        best = Candidate(name, labels, judge.misfit(labels), graph)
        self.choice = Choice(
            labels, LOCAL, best, self.choice.voters, self._scores([best]) | self.choice.scores
        )

    def _graphs(self, most: int) -> list[Graph]:
        def build(numbered: tuple[int, Space]) -> list[Graph]:
            rng = np.random.default_rng([self._seed, AUTO_GRAPHS_STREAM, numbered[0]])
            with single_threaded_blas():  # OpenMP's limit belongs to each thread
                return graphs_of(numbered[1], self.points, most + spare_clusters(most), rng)

        spaces = list(enumerate(spaces_of(self.points)))
        return [graph for built in threaded_map(build, spaces, self._threads) for graph in built]

    def _by_graphs(self, count: int) -> tuple[Choice, list[Candidate], Judge]:
        judge = Judge(self.points, count)

        def cut(graph: Graph) -> list[Candidate]:
            with single_threaded_blas():
                return candidates_of(graph, count, judge)

        candidates = [c for cuts in threaded_map(cut, self.graphs, self._threads) for c in cuts]
        return self.choose(candidates, count), candidates, judge

    def choose(self, candidates: list[Candidate], count: int) -> Choice:
        """Choose the clearest cut of a well-separated distance graph, or else the consensus."""
        scores = self._scores(candidates)
        if voters := separated(candidates, count, CLEAN if self._is_roomy else 0):
            labels = voters[0].labels
        else:
            labels, voters = vote(candidates, np.array(list(scores.values())), count)
        return Choice(labels, LOCAL, voters[0], voters, scores)

    def _scores(self, candidates: list[Candidate]) -> dict[str, float]:
        W = self._judging_graph()
        return {c.name: modularity(W, c.labels) for c in candidates}

    def _judging_graph(self) -> Matrix:
        """Return the graph on which the candidates' modularity is measured.

        This is the graph of JUDGING_SPACE with the middle number of neighbours. Data with few
        features has no such space, and uses the middle distance graph.
        """
        graphs = [g for g in self.graphs if g.space.name == JUDGING_SPACE] or self.graphs
        return graphs[len(graphs) // 2].weights

    def _is_worth_plus(self, candidates: list[Candidate]) -> bool:
        is_asked_for = any(
            self._settings[key] is not None for key in ("subspace_dim", "rank_range")
        )
        if is_asked_for or len(self.points) <= CHEAP_UP_TO or not self._is_roomy:
            return True
        labels, agreement = self.choice.labels, self.choice.agreement()
        return may_lie_on_subspaces(self.points, candidates, labels, agreement)

    def _try_plus(
        self, count: int | None, most: int, by_graphs: tuple[Choice, list[Candidate], Judge]
    ) -> None:
        X, found = self._X, self.choice.labels.max() + 1
        if scipy.sparse.issparse(X):  # RCUR samples features, so mix all directions into each
            rng = np.random.default_rng([self._seed, AUTO_MIXING_STREAM])
            self.mixing = np.linalg.qr(rng.standard_normal((self.points.shape[1],) * 2))[0]
            X = self.points @ self.mixing
        settings = {key: self._settings[key] for key in _PLUS_SETTINGS}
        settings |= {"max_points": _PLUS_POINTS, "random_state": self._seed}
        # Modularity cuts subspaces into too many pieces, so let RCURPlus find the count if it can.
        is_promising = found <= 2 * _PLUS_CLUSTERS and subspaces_lead(self.points, by_graphs[1])
        counts_itself = count is None and (
            found <= _PLUS_CLUSTERS or is_promising or not self._is_roomy
        )
        if counts_itself:
            limit = max(_PLUS_CLUSTERS, int(found)) if is_promising else _PLUS_CLUSTERS
            plus = fitted_plus(
                X, settings | {"n_clusters": "auto", "max_clusters": min(most, limit)}
            )
            # With few features, RCURPlus is preferred only if its clusters lie close to subspaces,
            # which is evidence enough for its count.
            is_clear = has_clear_count(plus) or not self._is_roomy
            counts_itself = is_clear or plus.n_clusters_ == found
        if not counts_itself:
            plus = fitted_plus(X, settings | {"n_clusters": int(found)})

        rival, _, judge = by_graphs
        if plus.n_clusters_ != found:
            rival, _, judge = self._by_graphs(plus.n_clusters_)
        offer = Candidate("RCURPlus", plus.labels_, judge.misfit(plus.labels_), None)
        of_graphs = Candidate("the vote", rival.labels, judge.misfit(rival.labels), None)
        is_apart = bool(separated(by_graphs[1], found, CLEAN))
        scores = self._scores([offer]) | rival.scores
        if is_apart and merges_blobs(self.points, plus, self.choice.labels):
            return
        if prefers_plus(self.points, offer, plus.subspace_dim_, of_graphs, is_apart):
            self.plus, self.choice = (
                plus,
                Choice(plus.labels_, SUBSPACES, offer, rival.voters, scores),
            )
            self.count_scores = plus.cluster_scores_ if counts_itself else self.count_scores
        elif plus.n_clusters_ == found:
            self.choice = self.choice._replace(scores=scores)
