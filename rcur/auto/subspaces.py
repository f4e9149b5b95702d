"""Decide when RCURAuto runs RCURPlus, and when it prefers RCURPlus's labels."""

from typing import Any

import numpy as np

from rcur.agreement import agreements
from rcur.auto.choice import Candidate
from rcur.auto.judge import DIMENSION, residuals
from rcur.auto.preparation import FEW_FEATURES, TABLE_FEATURES
from rcur.auto.spaces import RIDGE_SPACE
from rcur.linalg import unit_rows
from rcur.plain import cut, similarity
from rcur.plus.count import price
from rcur.plus.estimator import RCURPlus
from rcur.plus.graphs import Graphs, Vote
from rcur.ranks import Candidate as RankCandidate
from rcur.spectral.dense import leading_eigenpairs
from rcur.spectral.quick import consensus, labels_of
from rcur.spectral.step import Partition

CHEAP_UP_TO = 400  # points; RCURPlus then always runs
_PLAIN_BELOW = 100  # points; NumPy then takes less time than loading the compiled kernels
_LEAD = 0.92  # subspace graphs lead if their misfit is below this fraction of the local graphs'
_FEWEST_MEMBERS = 30  # of a cluster, on average; fewer cannot show a subspace of 10 dimensions
_AS_GOOD = 1.04  # a misfit below this multiple of the vote's counts as equally good
_MOST_RESIDUAL = 0.1  # of points at unit length, for their clusters to be called subspaces
_CLEAR_COUNT = 1.0  # threshold on a count's evidence, which is roughly a log ratio of eigenvalues
_SURE = 0.99  # an agreement of the graphs that no other method would improve on


class _PlainGraphs(Graphs):
    """RCURPlus's graphs in plain NumPy, with an unweighted vote. Needs no compiled kernels."""

    def graph(self, rank: int) -> np.ndarray:
        rows = self.rows.sample(rank, self.n_draws, False, self.rng(rank))
        return similarity(self.D * self.scale, rows, None, self.aggregate) ** self.power

    def vote(self, ranks: list[int], n_clusters: int) -> Vote:
        candidates = []
        for rank in ranks:
            W = self.graph(rank)
            labels = labels_of(leading_eigenpairs(W, n_clusters, self_loops=False)[1])
            cost = cut(W, labels) / (W.sum() or 1)
            candidates.append(RankCandidate(rank, W, Partition(labels, labels), cost))
        labels = consensus([c.partition.labels for c in candidates], n_clusters)
        best = min(candidates, key=lambda candidate: candidate.cost)
        return Vote(labels, best, {c.rank: c.cost for c in candidates})


class _PlainPlus(RCURPlus):
    graphs_type = _PlainGraphs


def fitted_plus(X: np.ndarray, settings: dict[str, Any]) -> RCURPlus:
    """Fit RCURPlus to the points, using the plain NumPy version if there are few."""
    if len(X) < _PLAIN_BELOW:
        return _PlainPlus(**settings).fit(X.astype(np.float64))
    return RCURPlus(**settings).fit(X)


def has_clear_count(plus: RCURPlus) -> bool:
    """Return whether RCURPlus has clear evidence for the number of clusters that it chose.

    Without any evidence RCURPlus chooses 2, which has the smallest penalty.
    """
    count = plus.n_clusters_
    return plus.cluster_scores_.get(count, 0.0) + price(count) > _CLEAR_COUNT


def may_lie_on_subspaces(
    points: np.ndarray, candidates: list[Candidate], labels: np.ndarray, agreement: float
) -> bool:
    """Whether the graphs give a reason to run RCURPlus, which takes longer than all of them."""
    if _thinness(points, labels, DIMENSION).min() < 1:
        return True
    has_members = len(labels) >= _FEWEST_MEMBERS * (labels.max() + 1)
    return has_members and agreement < _SURE and subspaces_lead(points, candidates)


def subspaces_lead(points: np.ndarray, candidates: list[Candidate]) -> bool:
    """Return whether cuts of the small-ridge graphs fit clearly better than unwhitened ones."""
    spaces = [(c.graph.space, c.misfit) for c in candidates if c.graph]
    of_subspaces = min((m for space, m in spaces if space.name == RIDGE_SPACE), default=np.inf)
    local = min(misfit for space, misfit in spaces if space.whitening is None)
    return _is_wide(points) and of_subspaces < _LEAD * local


def _is_wide(points: np.ndarray) -> bool:
    """Return whether the points have more dimensions than tabular data usually does.

    In few dimensions, subspaces fit any clusters, so a good fit is no evidence of subspaces.
    """
    return points.shape[1] > TABLE_FEATURES


def _thinness(points: np.ndarray, labels: np.ndarray, dim: int) -> np.ndarray:
    """Return the clusters' subspace residual relative to chance, at dimensions 1 to ``dim``.

    Cutting any point cloud into k sectors divides its residual by about k². So a value below 1
    means that the clusters lie closer to subspaces than arbitrary sectors would.
    """
    count = labels.max() + 1
    points, dim = _for_residuals(points, count, dim)
    return residuals(points, labels, dim) / residuals(points, 0 * labels, dim) * count**2


def _for_residuals(points: np.ndarray, count: int, dim: int) -> tuple[np.ndarray, int]:
    """Return the points scaled into [-1, 1], and ``dim`` capped so that a fit is not trivial."""
    dim = max(1, min(dim, points.shape[1] - 1, len(points) // (3 * count)))
    return points / (np.abs(points).max() or 1), dim


def merges_blobs(points: np.ndarray, plus: RCURPlus, pieces: np.ndarray) -> bool:
    """Return whether RCURPlus merges well-separated ``pieces`` that share no subspace.

    Merging pieces of one true subspace does not increase the residual.
    """
    count = plus.n_clusters_
    if count > pieces.max():
        return False
    scaled, dim = _for_residuals(points, pieces.max() + 1, plus.subspace_dim_)
    ratio = residuals(scaled, plus.labels_, dim)[-1] / residuals(scaled, pieces, dim)[-1]
    # Slicing a blob at the origin into sectors lowers the residual, which could hide the cost of
    # the merges. So if pieces are sliced, the residual must fall by more than it would by chance.
    kept = sum(np.bincount(plus.labels_[pieces == piece]).max() for piece in np.unique(pieces))
    is_slicing = points.shape[1] < FEW_FEATURES and kept < 0.95 * len(pieces)
    return bool(ratio > (0.5 / count**2 if is_slicing else 1.5))


def prefers_plus(
    points: np.ndarray, plus: Candidate, dim: int, rival: Candidate, is_apart: bool
) -> bool:
    """Return whether RCURPlus's labels beat the graphs' ``rival``, which has as many clusters.

    RCURPlus is preferred if its clusters lie close to subspaces (see ``_thinness``). If a distance
    graph is cleanly separated (``is_apart``), the clusters must also lie much closer to subspaces
    than the rival's do. On high-dimensional data an equally good fit is enough, because RCURPlus
    makes fewer errors on faces.
    """
    scaled, dim = _for_residuals(points, plus.labels.max() + 1, dim)
    ratios = residuals(scaled, plus.labels, dim) / residuals(scaled, rival.labels, dim)
    # With few features, sectors of a blob at the origin fit well too, as `_thinness` explains.
    by_chance = 1 if points.shape[1] >= FEW_FEATURES else (plus.labels.max() + 1) ** -2.0
    is_closer = bool(ratios.min() < 0.5 * by_chance)
    thinness = _thinness(points, plus.labels, dim)
    # RCURPlus may have guessed too high a dimension. But a far blob looks like a line, too.
    may_be_lower = points.shape[1] >= FEW_FEATURES and not is_apart
    is_thin = bool((thinness.min() if may_be_lower else thinness[-1]) < 0.5)
    if is_apart and agreements([plus.labels, rival.labels])[0, 1] < _SURE:
        return is_closer and (is_thin or points.shape[1] >= FEW_FEATURES)
    if is_thin or ratios.min() < 0.25:
        return is_thin or points.shape[1] >= FEW_FEATURES
    residual = residuals(unit_rows(points), plus.labels, dim)[-1] / len(points)
    is_as_good = plus.misfit < _AS_GOOD * rival.misfit and ratios[-1] < 1.25
    return _is_wide(points) and is_as_good and residual < _MOST_RESIDUAL and not is_apart
