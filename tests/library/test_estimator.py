import tracemalloc

import numpy as np
import pytest

from rcur import RCUR, RCURPlus, clustering_error, memory
from rcur.baselines import RSIM
from rcur.datasets import make_subspaces

X, TRUTH = make_subspaces(3, 4, 30, 60, noise=0.05, random_state=0)


def test_the_documented_call():
    model = RCUR(
        n_clusters=3,
        sampler="uniform",
        kappa=float("inf"),
        rank_range=(3, 12),
        n_draws=50,
        power=4.5,
        random_state=0,
    ).fit(X)
    assert clustering_error(TRUTH, model.labels_) == 0
    assert list(model.rank_costs_) == list(range(3, 13))
    assert model.rank_costs_[model.rank_] == min(model.rank_costs_.values())
    assert np.array_equal(model.affinity_matrix_, model.affinity_matrix_.T)


@pytest.mark.parametrize("kind", [RCUR, RSIM, RCURPlus])
def test_threads_do_not_change_the_result(kind):
    one, many = (kind(3, rank_range=(3, 12), random_state=1, n_jobs=n).fit(X) for n in (1, 3))
    assert np.array_equal(one.labels_, many.labels_)
    assert one.rank_costs_ == many.rank_costs_


def test_a_threshold_of_ones_own_replaces_the_power():
    fits = [
        RCUR(3, rank_range=(12, 12), random_state=0, **options).fit(X).affinity_matrix_
        for options in ({"threshold": np.square}, {"power": 2})
    ]
    np.testing.assert_allclose(*fits, rtol=1e-6)


def test_ranges_are_clipped():
    model = RCUR(2, kappa=5, rank_range=(2, 40), random_state=0).fit(X[::20, :6])
    assert list(model.rank_costs_) == [2, 3, 4, 5, 6]


@pytest.mark.parametrize("sampler", ["len", "lev", "deim"])
def test_fewer_useful_rows_than_the_rank(sampler):
    small, truth = make_subspaces(2, 2, 4, 30, random_state=0)
    model = RCUR(2, sampler=sampler, kappa=5, rank_range=(4, 9), random_state=0)
    assert clustering_error(truth, model.fit_predict(np.pad(small, ((0, 0), (0, 20))))) == 0


@pytest.mark.parametrize(
    "setting",
    [
        {"sampler": "levv"},
        {"kappa": 0.5},
        {"kappa": np.nan},
        {"rank_range": (5, 2)},
        {"rank_range": 4},
        {"n_draws": 0},
        {"power": -1},
        {"aggregate": "mean"},
        {"cost": "gap"},
        {"threshold": 3},
        {"threshold": np.negative},
        {"n_jobs": 0},
        {"random_state": "x"},
    ],
    ids=str,
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        RCUR(3, **setting).fit(X)


def test_the_stack_of_draws_is_never_built():
    points = make_subspaces(2, 2, 10, 400, noise=0.01, random_state=0)[0]
    RCUR(2, rank_range=(4, 4)).fit(points[::20])
    tracemalloc.start()
    RCUR(2, rank_range=(4, 4), random_state=0).fit(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50 * 800**2 * 4 / 8


def test_too_many_points_are_refused_with_what_would_fit(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 2**28)
    with pytest.raises(MemoryError, match=r"for 20,000 points.*About 3,0\d\d points would fit"):
        RCUR(2, rank_range=(2, 2)).fit(np.ones((20_000, 2)))
