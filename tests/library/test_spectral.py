import numpy as np
import pytest
import sklearn.cluster
from scipy.linalg import block_diag, subspace_angles

from rcur import clustering_error, spectral_clustering
from rcur.ranks import Candidate, best_rank
from rcur.spectral.dense import _dense, _iterated, leading_eigenpairs
from rcur.spectral.step import Partition

pytestmark = pytest.mark.filterwarnings("error")


def blocks(count, size, leak):
    A = np.random.default_rng(0).random((count * size,) * 2)
    return (A + A.T) * (block_diag(*[np.ones((size, size))] * count) + leak)


@pytest.mark.parametrize("size", [10, 80])  # the dense and the iterative solver
@pytest.mark.parametrize("leak", [0, 1e-9, 0.3])
def test_eigenpairs_include_every_repeated_one(size, leak):
    W = blocks(4, size, leak)
    values, vectors = leading_eigenpairs(W, 4, self_loops=True)
    P = W / W.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(values, np.sort(np.linalg.eigvals(P).real)[::-1][:4], atol=1e-5)
    np.testing.assert_allclose(P @ vectors, vectors * values, atol=1e-4)
    assert np.linalg.matrix_rank(vectors, rtol=1e-2) == 4


def test_agrees_with_scikit_learn():
    W = blocks(3, 70, 2.0)
    theirs = sklearn.cluster.spectral_clustering(
        W, n_clusters=3, assign_labels="discretize", random_state=0
    )
    assert clustering_error(theirs, spectral_clustering(W, 3, random_state=0)) == 0


@pytest.mark.parametrize("assign", ["discretize", "kmeans"])
@pytest.mark.parametrize("size", [5, 40])
def test_more_components_than_clusters_and_an_isolated_point(assign, size):
    W = block_diag(blocks(6, size, 0), [[0]])
    labels = spectral_clustering(W, 3, assign_labels=assign, random_state=0)
    assert set(labels) == {0, 1, 2}
    assert len(labels) == len(W)


@pytest.mark.parametrize("seed", range(10))
def test_no_cluster_stays_empty(seed):
    A = np.random.default_rng(6).random((12, 12))
    assert len(set(spectral_clustering(A + A.T, 8, random_state=seed))) == 8


def test_a_labeling_with_an_empty_cluster_never_wins_by_its_cut():
    def try_rank(rank):
        return Candidate(rank, None, Partition([0, 1], [0, int(rank != 1)]), cost=rank)

    best, costs = best_rank(try_rank, range(1, 4), 1)
    assert (best.rank, costs) == (2, {1: 1, 2: 2, 3: 3})


def test_refuses_what_is_no_affinity():
    with pytest.raises(ValueError, match="symmetric"):
        spectral_clustering(np.triu(np.ones((4, 4))), 2)


@pytest.mark.parametrize("count", [3, 9, 20])  # a polynomial, a wider block, and the inverse
@pytest.mark.parametrize("alike", [False, True])
def test_crowded_and_repeated_eigenvalues(count, alike):
    rng = np.random.default_rng(0)
    parts = [rng.random((60, 60)) ** 30 for _ in range(count)]
    W = block_diag(*(parts[:1] * count if alike else parts)) + 1e-4
    W = (W + W.T).astype(np.float32)
    before = W.copy()
    values, vectors = _iterated(W, count, spare=0)
    exact = _dense(W, count, self_loops=True)
    np.testing.assert_allclose(values, exact[0], atol=1e-5)
    assert subspace_angles(vectors, exact[1]).max() < 1e-2
    leading_eigenpairs(W, count, self_loops=False)
    assert np.array_equal(W, before)


def test_distances_in_place_of_affinities_get_a_warning(recwarn):
    X = np.random.default_rng(0).normal(size=(30, 3))
    distances = np.linalg.norm(X[:, None] - X, axis=2)
    spectral_clustering(np.exp(-np.square(distances)) - np.eye(30), 2)
    spectral_clustering(np.exp(-distances / 10) - np.eye(30), 2)  # nearly even
    assert not recwarn.list
    with pytest.warns(UserWarning, match="distances"):
        spectral_clustering(distances, 2)
