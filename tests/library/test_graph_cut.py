"""cut_graph, on simulated graphs."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from sklearn.datasets import make_moons
from sklearn.neighbors import kneighbors_graph

from rcur import clustering_error, cut_graph, graph_cut, spectral_clustering


def communities(size, seed=0):
    """Return a graph of three communities, followed by two stray pairs, and the communities."""
    rng, truth = np.random.default_rng(seed), np.repeat(np.arange(3), size)
    chance = np.where(truth[:, None] == truth, 12 / size, 0.7 / size)
    upper = np.triu(rng.random(chance.shape) < chance, 1)
    pair = [[0, 1], [1, 0]]
    return scipy.linalg.block_diag(upper + upper.T, pair, pair).astype(float), truth


@pytest.mark.parametrize("size", [30, 100], ids=["dense solver", "sparse solver"])
def test_stray_pairs_do_not_use_up_the_clusters(size):
    W, truth = communities(size)
    assert clustering_error(truth, spectral_clustering(W, 3, random_state=0)[:-4]) > 50
    cut = cut_graph(scipy.sparse.csr_array(W), 3, random_state=0)
    assert clustering_error(truth, cut.labels[:-4]) < 3
    assert cut.regularisation > 0
    assert cut.labels[-4:].tolist() == [cut.labels[-1]] * 4


def test_a_sample_finds_the_clusters_of_a_large_graph(monkeypatch):
    monkeypatch.setattr(graph_cut, "_LARGE_GRAPH", 10)
    monkeypatch.setattr(graph_cut, "_SAMPLE_NODES", 10)
    W, truth = communities(150)
    assert clustering_error(truth, cut_graph(W, 3, random_state=0).labels[:-4]) < 3


def test_a_neighbour_graph_keeps_the_plain_cut():
    X, truth = make_moons(400, noise=0.05, random_state=0)
    W = kneighbors_graph(X, 8)
    cut = cut_graph(W + W.T, 2, random_state=0)
    assert (cut.regularisation, clustering_error(truth, cut.labels)) == (0, 0)


def test_the_modularity_is_newmans():
    W, _ = communities(20)
    weights = np.random.default_rng(0).random(W.shape)
    W *= weights + weights.T
    cut = cut_graph(W + np.eye(len(W)), 3, random_state=0)  # self-loops do not count
    degrees, together = W.sum(axis=1), cut.labels[:, None] == cut.labels
    expected = ((W - np.outer(degrees, degrees) / W.sum()) * together).sum() / W.sum()
    assert cut.modularity == pytest.approx(expected)


def test_a_node_without_a_link_gets_no_cluster():
    W = scipy.linalg.block_diag([[1]], communities(20)[0], [[0]])
    assert np.flatnonzero(cut_graph(W, 3, random_state=0).labels == -1).tolist() == [0, len(W) - 1]


@pytest.mark.parametrize(
    ("W", "cause"),
    [([[0, 1], [0, 0]], "symmetric"), ([[0, -1], [-1, 0]], "negative"), (np.eye(3), "0 linked")],
)
def test_what_is_no_graph_is_refused(W, cause):
    with pytest.raises(ValueError, match=cause):
        cut_graph(W, 2)
