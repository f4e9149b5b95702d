"""The paper's proposition, theorem and corollary, on random unions of subspaces."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rcur import clustering_error, cur_decomposition, incoherence
from rcur.baselines import SIM
from rcur.datasets import make_subspaces
from rcur.sampling import Draws
from rcur.similarity import median_similarity

unions = st.tuples(st.integers(2, 4), st.integers(1, 4), st.integers(0, 2**16))


def union(count, dim, seed):
    X, labels = make_subspaces(count, dim, count * dim + 6, 3 * dim + 2, random_state=seed)
    return X.T, labels[:, None] == labels, np.random.default_rng(seed)


def assert_clustering_matrix(similarity, same, dim):
    assert similarity[~same].max() < 1e-4
    linked = np.linalg.matrix_power((similarity > 1e-4).astype(float), dim) > 0
    assert np.array_equal(linked, same)


@given(unions)
def test_cur_is_exact_when_u_has_full_rank(shape):
    D, _, rng = union(*shape)
    rank = shape[0] * shape[1]
    rows, columns = rng.permutation(len(D))[: rank + 1], rng.permutation(D.shape[1])[: 2 * rank]
    C, U, R = cur_decomposition(D, rows, columns)
    exact = np.allclose(C @ np.linalg.pinv(U, rtol=1e-10) @ R, D, atol=1e-7)
    assert exact == (np.linalg.matrix_rank(U, rtol=1e-10) == rank)


@given(unions)
def test_default_cur_is_exact_and_minimal(shape):
    D, _, _ = union(*shape)
    C, U, R = cur_decomposition(D)
    assert U.shape == (shape[0] * shape[1],) * 2
    np.testing.assert_allclose(C @ np.linalg.pinv(U) @ R, D, atol=1e-9)


@given(unions)
def test_cur_gives_a_clustering_matrix(shape):
    D, same, rng = union(*shape)
    rank = shape[0] * shape[1]
    rows, columns = rng.permutation(len(D))[: rank + 1], rng.permutation(D.shape[1])[: 3 * rank]
    assume(np.linalg.matrix_rank(D[rows][:, columns], rtol=1e-8) == rank)
    assert_clustering_matrix(median_similarity(D, Draws(rows[None], columns[None])), same, shape[1])


@given(unions)
def test_shape_interaction_matrix_is_a_clustering_matrix(shape):
    D, same, _ = union(*shape)
    model = SIM(shape[0], subspace_dim=shape[1]).fit(D.T)
    assert_clustering_matrix(model.affinity_matrix_, same, shape[1])


def test_cur_refuses_bad_indices():
    with pytest.raises(ValueError, match=r"rows=\[7\].*0 to 2"):
        cur_decomposition(np.eye(3), [7], [0])


def test_clustering_error_uses_the_best_matching():
    assert clustering_error(["a", "a", "b", "b"], [5, 5, 2, 2]) == 0
    assert clustering_error([0, 0, 0, 1, 1], [1, 1, 0, 0, 0]) == pytest.approx(20)
    assert clustering_error([0, 0, 1, 1], [0, 1, 2, 3]) == 50
    with pytest.raises(ValueError, match="one length"):
        clustering_error([0, 1], [0])


def test_incoherence_of_flat_and_of_spiked_data():
    assert incoherence(np.ones((9, 4)), 1) == pytest.approx((1, 1))
    spike = np.zeros((9, 4))
    spike[0, 0] = 1
    assert incoherence(spike, 1) == pytest.approx((2, 3))
