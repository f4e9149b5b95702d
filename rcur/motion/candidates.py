"""Candidate labelings of a graph of tracks, from which ``Judge`` chooses."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rcur.spectral.dense import leading_eigenpairs
from rcur.spectral.step import discretize, partition

_PIECES = 4  # for each motion


def labelings(
    W: np.ndarray, count: int, spare: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """The graph's cut into ``count`` parts, and finer cuts with some of their parts joined.

    A spectral cut prefers parts of equal size, so it may split the background before it
    separates two small objects.
    """
    vectors = leading_eigenpairs(W, min(count + spare, len(W)), self_loops=False)[1]
    for parts in range(count, vectors.shape[1] + 1):
        labels = discretize(vectors[:, :parts], rng).labels
        if parts == count:
            yield labels
            continue
        for joined in combinations(range(parts), parts - count + 1):
            merged = np.where(np.isin(labels, joined), joined[0], labels)
            yield np.unique(merged, return_inverse=True)[1]


def linked(W: np.ndarray, known: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Cut the graph into many pieces, and merge the most similar until ``count`` are left.

    Similarity is averaged over the pairs of tracks that ``known`` marks as seen together. A plain
    cut of incomplete tracks may separate early tracks from late ones, since they share no frame.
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
