"""The settings behind the paper's tables, against the plain version and a dense eigensolver."""

import numpy as np
import pytest

from rcur import RCUR, clustering_error, plain
from rcur.authors_bugs import AuthorsSampler
from rcur.baselines.unguarded import UnguardedReplica
from rcur.conf.catalog import catalog
from rcur.datasets import make_motion_scene, make_subspaces
from rcur.similarity import median_similarity
from rcur.spectral import gap
from rcur.spectral.step import Partition, partition

PAPER = catalog("recipe")["paper"]
X, TRUTH = make_subspaces(3, 4, 30, 60, noise=0.05, random_state=0)


@pytest.mark.parametrize("kappa", [2, np.inf])
def test_one_matrix_of_the_median_is_zero(kappa):
    draws = AuthorsSampler(X.T, "lev", 9).draw(9, kappa, 20, False, np.random.default_rng(0))
    expected = plain.similarity(X.T, draws.rows, draws.columns, first_is_zero=True)
    np.testing.assert_allclose(median_similarity(X.T, draws), expected, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_deim_has_the_authors_second_step(seed):
    D = np.random.default_rng(seed).standard_normal((25, 40))
    draws = AuthorsSampler(D, "deim", 8).draw(8, np.inf, 20, False, np.random.default_rng(0))
    expected = plain.deim(np.linalg.svd(D)[0][:, :8], authors_bug=True)
    assert draws.rows.tolist() == [expected.tolist()]


@pytest.mark.parametrize(
    "setting",
    [
        {"n_draws": 1, "rank_range": (12, 12)},
        {"replace": True},
        {"aggregate": "abs_median"},
        {"cost": "ncut"},
        {"threshold": np.square},
        {"sampler": "deim"},
        {"n_jobs": 2},
    ],
    ids=str,
)
def test_other_settings_work_with_the_recipe(setting):
    model = RCUR(3, **{"rank_range": (10, 12), **PAPER, **setting}, random_state=0)
    assert clustering_error(TRUTH, model.fit_predict(X)) < 3


@pytest.mark.parametrize("count", [2, 3, 6])
@pytest.mark.parametrize("strength", [1, 1e-2])  # at 1e-2 the self-loops dominate, as on faces
@pytest.mark.parametrize("weak_points", [0, 4])
def test_the_warm_solver_finds_the_eigengap(count, strength, weak_points, monkeypatch):
    monkeypatch.setattr(gap, "exact_eigengap", None)  # so that the fallback cannot pass this
    rng = np.random.default_rng(count)
    labels = rng.integers(count, size=150)
    W = rng.random((150, 150)) ** 6 * np.where(labels[:, None] == labels, 1, 0.02) * strength
    scale = np.ones(150)
    scale[:weak_points] = 1e-3 * rng.random(weak_points)
    W = ((W + W.T) * np.outer(scale, scale)).astype(np.float32)
    np.fill_diagonal(W, 1)
    vectors = partition(W, count, rng, keep_vectors=True).vectors
    found = gap.warm_eigengap(W, count, vectors, 0.002)
    assert found == pytest.approx(plain.eigengap(W.astype(np.float64), count), rel=0.005)


def test_the_tolerance_keeps_every_ranks_cost():
    tuned, exact = (
        RCUR(3, rank_range=(3, 12), **PAPER | {"gap_tol": tolerance}, random_state=0).fit(X)
        for tolerance in (0.002, None)
    )
    assert tuned.rank_costs_ == pytest.approx(exact.rank_costs_, rel=0.005)


@pytest.mark.parametrize(("is_allowed", "clusters"), [(True, 2), (False, 3)])
def test_an_empty_cluster_may_win_only_if_allowed(is_allowed, clusters, monkeypatch):
    unfilled = np.where(TRUTH == 0, 0, 2)
    filled = np.where(np.arange(len(X)) == 0, 1, unfilled)
    results = iter([Partition(TRUTH, TRUTH), Partition(filled, unfilled)])
    monkeypatch.setattr("rcur.estimator.partition", lambda *_: next(results))
    model = RCUR(3, rank_range=(11, 12), allow_empty_clusters=is_allowed, random_state=0)
    assert set(model.fit_predict(X)) == set(range(clusters))


def tracks_with_heavy_rows_of_ones():
    tracks = make_motion_scene(2, 30, random_state=0)[0]
    return np.where(tracks == 1, 1, tracks / np.abs(tracks).max() / 2)


@pytest.mark.parametrize("cost", ["cut", "cut_over_gap", "ncut"])
def test_a_graph_of_all_ones_loses_under_every_cost(cost):
    model = RCUR(2, sampler="len", rank_range=(2, 30), cost=cost, random_state=0)
    model.fit(tracks_with_heavy_rows_of_ones())
    assert model.rank_costs_[2] == np.inf
    assert model.affinity_matrix_.min() < 0.999


def test_only_graphs_of_all_ones_give_a_warning():
    with pytest.warns(UserWarning, match="labels are arbitrary"):
        RCUR(2, rank_range=(1, 1)).fit(np.ones((20, 3)))


def test_the_unguarded_replica_scores_a_graph_of_all_ones():
    model = UnguardedReplica(2, sampler="len", ranks_per_cluster=(1, 1), cost="cut", random_state=0)
    assert np.isfinite(model.fit(tracks_with_heavy_rows_of_ones()).rank_costs_[2])
