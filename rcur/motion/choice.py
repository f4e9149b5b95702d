"""Labelings of a graph of tracks, and the one that looks most like moving objects."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rcur.eigen import leading_eigenpairs
from rcur.spectral import discretize, partition

SPARE = 2
_COMPACTNESS = 3.0
_PIECES = 4  # for each motion


def labelings(
    W: np.ndarray, count: int, spare: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """The graph's cut into ``count`` parts, and finer cuts with some of their parts joined.

    A spectral cut prefers parts of equal size, so it may split the background before it
    parts two small objects.
    """
    vectors = leading_eigenpairs(W, min(count + spare, len(W)), self_loops=False)[1]
    for parts in range(count, vectors.shape[1] + 1):
        labels = discretize(vectors[:, :parts], rng).labels
        for joined in list(combinations(range(parts), parts - count + 1))[
            : None if parts > count else 1
        ]:
            kept = [k for k in range(parts) if k not in joined[1:]]
            yield np.array([kept.index(joined[0] if k in joined else k) for k in range(parts)])[
                labels
            ]


def linked(W: np.ndarray, known: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Cut the graph into many pieces, and join those most alike where they were seen together.

    A plain cut of broken tracks may part early from late, since those share no frame.
    """
    pieces = min(_PIECES * count, len(W))
    labels = partition(W, pieces, rng).labels
    members = np.eye(pieces, dtype=np.float32)[labels]
    weights, evidence = (members.T @ A @ members for A in (W, known))
    while len(weights) > count:
        likeness = weights / (evidence + 5)  # a few pairs of tracks prove little
        np.fill_diagonal(likeness, -1)
        a, b = np.unravel_index(likeness.argmax(), likeness.shape)
        join = np.eye(len(weights), dtype=np.float32)
        join[b, a] = 1
        join = np.delete(join, b, axis=1)
        members, weights, evidence = (
            members @ join,
            join.T @ weights @ join,
            join.T @ evidence @ join,
        )
    return members.argmax(axis=1)


class Judge:
    """The cost of a labeling: the logarithm of its normalised cut, plus its scatter."""

    def __init__(self, tracks: np.ndarray, W: np.ndarray, known: np.ndarray) -> None:
        self._W, self._known = W, known
        seen = ~np.isnan(tracks[:, :, 0])
        x, y = np.moveaxis(np.nan_to_num(tracks), 2, 0)
        weights = seen / np.maximum(seen.sum(axis=1, keepdims=True), 1)  # each track counts once
        self._moments = np.hstack([weights * m for m in (1, x, y, x * x, x * y, y * y)])

    def cost(self, labels: np.ndarray) -> float:
        """Lower is better."""
        members = np.eye(labels.max() + 1, dtype=np.float32)[labels]
        leaving, by_chance = (_leaving(A, members) for A in (self._W, self._known))
        # A cut between tracks that were seldom seen together is small for no good reason.
        cut = np.sum(leaving / (by_chance + 1e-9) * (1 - members.mean(axis=0)))
        return math.log(cut + 1e-6) + _COMPACTNESS * self._scatter(members)

    def _scatter(self, members: np.ndarray) -> float:
        """The mean length of a code for a track's motion and, given that, its place in a frame.

        Each motion is a Gaussian blob in each frame. Marking off a compact object shortens
        the code; halving the background does not.
        """
        sums = (members.T @ self._moments).reshape(members.shape[1], 6, -1).transpose(1, 0, 2)
        mass = sums[0]
        x, y, xx, xy, yy = sums[1:] / (mass + 1e-30)
        # The floor keeps a few tracks from passing as a perfectly compact object.
        areas = (xx - x * x + 1e-3) * (yy - y * y + 1e-3) - (xy - x * y) ** 2
        shares = members.mean(axis=0)
        return float((mass * np.log(areas)).sum() / 2 / len(members) - shares @ np.log(shares))


def _leaving(A: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The share of each part's weight that goes to the others."""
    links = (members.T @ A @ members).astype(np.float64)
    totals = links.sum(axis=1)
    np.fill_diagonal(links, 0)
    return links.sum(axis=1) / (totals + 1e-30)
