"""RCURMultiView and the three baselines for several views, on simulated data."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse

from benchmarks.plain_gmc import plain_gmc
from rcur import DroppedViewWarning, RCURAuto, RCURMultiView, clustering_error
from rcur.baselines import GMC, LMVSC, CoReg
from rcur.baselines.lmvsc import anchor_weights
from rcur.datasets import Problem, make_views
from rcur.views import as_views, presence

METHODS = [RCURMultiView, GMC, CoReg, LMVSC]


def seeded(method, count):
    return method(count) if method is GMC else method(count, random_state=0)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_matrix])
@pytest.mark.parametrize("method", METHODS)
def test_clear_clusters_are_found(method, form):
    views, truth = make_views(3, random_state=0)
    assert clustering_error(truth, seeded(method, 3).fit_predict(list(map(form, views)))) == 0


@pytest.mark.parametrize("method", METHODS)
def test_views_of_unequal_length_are_refused(method):
    (first, second), _ = make_views(3, random_state=0)
    with pytest.raises(ValueError, match="a row for every point"):
        seeded(method, 3).fit([first, second[1:]])


def test_a_point_with_no_view_is_refused():
    views, _ = make_views(3, random_state=0)
    views[0][7] = views[1][7] = np.nan
    with pytest.raises(ValueError, match="no view, such as row 7"):
        RCURMultiView(3).fit(views)


def test_one_view_gives_the_labels_of_rcur_auto():
    X = np.random.default_rng(0).standard_normal((120, 20))  # noise shows any difference
    ours, auto = RCURMultiView(4, random_state=1), RCURAuto(4, random_state=1)
    np.testing.assert_array_equal(ours.fit_predict([X]), auto.fit_predict(X))


def test_a_view_of_noise_is_left_out():
    views, truth = make_views(3, random_state=0)
    noise = np.random.default_rng(1).standard_normal((len(truth), 50))
    with pytest.warns(DroppedViewWarning, match="view 3"):
        model = RCURMultiView(3, random_state=0).fit([*views, noise])
    assert model.views_used_.tolist() == [True, True, False]


def test_an_independent_view_can_be_kept():
    rng = np.random.default_rng(0)
    shape, colour = np.repeat([0, 1], 60), np.tile([0, 1], 60)
    views = [
        rng.normal(size=(2, 12))[factor] + rng.normal(0, 0.1, (120, 12))
        for factor in (shape, shape, colour)
    ]
    labels = RCURMultiView(4, keep_all_views=True, random_state=0).fit_predict(views)
    assert clustering_error(2 * shape + colour, labels) == 0


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_only_a_whole_row_of_nan_is_a_missing_view(form):
    view = np.array([[1, 2, 3], [np.nan, 2, 3], [np.nan] * 3])
    assert presence([form(view)]).ravel().tolist() == [True, True, False]


def test_a_single_nan_is_refused_as_a_missing_entry():
    views, _ = make_views(3, random_state=0)
    views[1][7, 2] = np.nan
    with pytest.raises(ValueError, match="view 2 contains NaN at row 7, column 2"):
        RCURMultiView(3).fit(views)


def named_frames():
    views, truth = make_views(3, random_state=0)
    names = [f"P-{k}" for k in range(len(truth))]
    return [pd.DataFrame(view, names) for view in views], pd.Series(truth, names)


def test_data_frames_are_aligned_by_their_index():
    (first, second), _ = named_frames()
    model = RCURMultiView(3, random_state=0)
    expected = model.fit_predict([first.to_numpy(), second.to_numpy()])
    found = model.fit_predict([first, second.sample(frac=1, random_state=0)])
    np.testing.assert_array_equal(found, expected)


@pytest.mark.filterwarnings("ignore:.*absent from the index")
@pytest.mark.parametrize("seed", range(5))
def test_frames_and_labels_are_joined_as_pandas_joins_them(seed):
    (first, second), truth = named_frames()
    rng = np.random.default_rng(seed)
    frames = [frame.sample(frac=0.8, random_state=rng) for frame in (first, second, first)]
    labels = truth.sample(frac=1, random_state=rng)
    joined = pd.concat(frames, axis=1, sort=False)
    problem = Problem("p", "p", frames, labels)
    np.testing.assert_array_equal(np.hstack(problem.X), joined.to_numpy())
    np.testing.assert_array_equal(problem.labels, labels[joined.index])


def test_points_that_a_frame_lacks_are_counted_and_come_last():
    (first, second), _ = named_frames()
    with pytest.warns(UserWarning, match=f"5 of {len(first)} points"):
        model = RCURMultiView(3, random_state=0).fit([first[2:], second[:-3]])
    assert model.index_.tolist() == [*first.index[2:], *first.index[:2]]


@pytest.mark.parametrize(
    ("rename", "cause"),
    [
        (lambda name: name.replace("-1", ".1"), "'P-1' where .* has 'P.1'"),
        (lambda name: name.replace("P", "Q"), "no point has"),
        (lambda name: name[:3], "share a name"),
    ],
)
def test_indexes_that_cannot_be_matched_are_refused(rename, cause):
    (first, second), _ = named_frames()
    with pytest.raises(ValueError, match=cause):
        as_views([first, second.rename(index=rename)])


def test_an_array_beside_frames_in_different_orders_is_refused():
    (first, second), _ = named_frames()
    with pytest.raises(ValueError, match="view 3 has no ids"):
        as_views([first, second[::-1], second.to_numpy()])


def test_a_default_index_beside_names_is_paired_by_position():
    (first, second), _ = named_frames()
    with pytest.warns(UserWarning, match="paired by position"):
        views = as_views([first, second.reset_index(drop=True)])
    np.testing.assert_array_equal(views[1], second)


def test_the_number_of_clusters_is_estimated():
    views, _ = make_views(4, random_state=0)
    assert RCURMultiView("auto", random_state=0).fit(views).n_clusters_ == 4


def test_new_points_that_lack_a_view_are_predicted():
    views, truth = make_views(3, random_state=0)
    model = RCURMultiView(3, random_state=0).fit([view[::2] for view in views])
    new = [view[1::2].copy() for view in views]
    new[0][::3] = np.nan
    found = np.concatenate([model.labels_, model.predict(new)])
    assert clustering_error(np.concatenate([truth[::2], truth[1::2]]), found) == 0


@pytest.mark.parametrize("seed", range(3))
def test_gmc_gives_the_labels_of_a_plain_dense_version(seed):
    views, _ = make_views(4, [20, 30, 15], 30, noise=2, random_state=seed)
    assert clustering_error(plain_gmc(views, 4), GMC(4).fit_predict(views)) == 0


@pytest.mark.parametrize("alpha", [0.01, 1, 100])
def test_lmvscs_weights_are_those_of_a_general_solver(alpha):
    points, anchors = np.split(np.random.default_rng(0).normal(3, 1, (20, 10)), [12])

    def solved(x):
        return scipy.optimize.minimize(
            lambda z: np.square(x - z @ anchors).sum() + alpha * z @ z,
            np.full(8, 1 / 8),
            method="SLSQP",
            bounds=[(0, 1)] * 8,
            constraints={"type": "eq", "fun": lambda z: z.sum() - 1},
            tol=1e-10,
        ).x

    expected = list(map(solved, points))
    np.testing.assert_allclose(anchor_weights(points, anchors, alpha), expected, atol=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", [GMC, CoReg, LMVSC])
def test_no_baseline_makes_an_n_by_n_array(method):
    views, truth = make_views(4, [20, 20], 2000, random_state=0)
    tracemalloc.start()
    seeded(method, 4).fit(views)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(truth) ** 2
