import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.cluster import AgglomerativeClustering
from sklearn.datasets import load_digits, make_blobs, make_circles
from sklearn.metrics import adjusted_rand_score, silhouette_score

from rcur import RCURAuto, clustering_error
from rcur.agreement import agreements
from rcur.auto import embeddings
from rcur.auto.judge import Judge
from rcur.datasets import load_suite, make_motion_scene, make_subspaces, make_two_lines
from rcur.datasets.reading.load import load_file
from rcur.spectral.quick import spectrum


def parallel_lines():
    along, side = np.random.default_rng(0).uniform(-3, 3, 200), np.repeat([0, 1], 100)
    return np.column_stack([along, along / 2 + side]), side


def words(count=200, vocabulary=2000):
    rng, topics = np.random.default_rng(0), np.arange(count) % 5
    own = rng.integers(0, 200, (count, 25)) + 200 * topics[:, None]
    used = np.hstack([own, rng.integers(0, vocabulary, (count, 25))])
    places = np.repeat(np.arange(count), 50), used.ravel()
    return scipy.sparse.csr_array((np.ones(used.size), places), (count, vocabulary)), topics


@pytest.mark.parametrize(
    "sample, structure",
    [
        (make_circles(200, noise=0.03, factor=0.4, random_state=0), "local structure"),
        (parallel_lines(), "local structure"),
        (make_blobs(90, 300, centers=6, cluster_std=12, random_state=0), "local structure"),
        (words(), "local structure"),
        (make_two_lines(noise=0.005, random_state=0), "subspaces"),
        (make_subspaces(3, 1, 30, 50, noise=0.02, random_state=0), "subspaces"),
        (make_motion_scene(2, random_state=1), "subspaces"),
    ],
    ids=["circles", "parallel lines", "wide", "words", "crossing lines", "lines", "motions"],
)
def test_each_kind_of_data_is_recognised(sample, structure):
    X, truth = sample
    model = RCURAuto(len(set(truth)), random_state=0).fit(X)
    assert clustering_error(truth, model.labels_) < 3
    assert structure in model.summary_
    assert model.structure_ == structure
    assert "RCURPlus" in model.candidate_scores_
    assert clustering_error(model.labels_, model.predict(X)) < 3


def test_threads_do_not_change_the_result_and_new_points_follow():
    X, truth = (part[:900] for part in load_digits(n_class=5, return_X_y=True))
    one, many = (RCURAuto(5, max_points=400, random_state=0, n_jobs=n).fit(X) for n in (1, 3))
    assert np.array_equal(one.labels_, many.labels_)
    assert one.affinity_matrix_.shape == (400, 400)
    assert clustering_error(truth, one.labels_) < 12


def test_sparse_input_is_never_made_dense():
    X, truth = words(300, 400_000)
    tracemalloc.start()
    labels = RCURAuto(5, random_state=0).fit_predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert clustering_error(truth, labels) < 5
    assert peak < 300 * 400_000 * 8 / 10


@pytest.mark.parametrize(
    "sample",
    [
        make_subspaces(4, 3, 40, 40, noise=0.01, random_state=0),
        make_blobs(200, 20, centers=5, random_state=0),
    ],
)
def test_the_count_is_estimated(sample):
    model = RCURAuto("auto", random_state=0).fit(sample[0])
    assert (
        model.n_clusters_
        == len(set(sample[1]))
        == max(model.cluster_scores_, key=model.cluster_scores_.get)
    )


def test_the_count_reaches_far_and_says_where_it_stops():
    X = make_blobs(300, 40, centers=20, random_state=0)[0]
    model = RCURAuto("auto", random_state=0).fit(X)
    assert model.n_clusters_ == 20
    assert "limit" not in model.summary_
    model = RCURAuto("auto", max_clusters=14, random_state=0).fit(X)
    assert model.n_clusters_ == 14
    assert "raise max_clusters" in model.summary_


def groups(seed, features):
    """Three blobs, each 8 standard deviations from the origin on an axis of its own."""
    return make_blobs(90, centers=8 * np.eye(3, features), random_state=seed)


few = settings(max_examples=5, derandomize=True, deadline=None)
seeds, widths = st.integers(0, 1000), st.sampled_from([3, 12, 150])


@few
@given(seeds, widths, st.integers(1, 5), st.integers(2, 60))
def test_copies_get_one_label_and_harm_nothing(seed, features, copied, times):
    X, truth = groups(seed, features)
    rows = np.r_[np.arange(90), np.repeat(np.arange(copied), times)]
    labels = RCURAuto(3, random_state=seed).fit_predict(X[rows])
    assert np.array_equal(labels, labels[rows])
    assert clustering_error(truth, labels[:90]) < 3


@few
@given(seeds, st.integers(6, 12))
def test_a_rounded_column_makes_no_stripes(seed, levels):
    rng, truth = np.random.default_rng(seed), np.arange(300) % 2
    X = np.column_stack([rng.integers(0, levels, 300), rng.normal(1.5 * truth, 0.15)])
    assert clustering_error(truth, RCURAuto(2, random_state=seed).fit_predict(X)) < 3


@few
@given(seeds, widths, st.sampled_from([1e3, 1e6]))
def test_a_column_in_other_units_hides_nothing(seed, features, factor):
    X, truth = groups(seed, features)
    X = np.column_stack([X, factor * np.random.default_rng(seed + 1).normal(size=90)])
    assert clustering_error(truth, RCURAuto(3, random_state=seed).fit_predict(X)) < 3


def test_the_sparse_spectrum_finds_every_piece():
    ring = scipy.sparse.csr_array(np.roll(np.eye(80), 1, axis=0) + np.roll(np.eye(80), -1, axis=0))
    W = scipy.sparse.block_diag([ring + ring @ ring] * 5, format="csr")
    values = spectrum(W, 7, np.random.default_rng(0))[0]
    exact = 1 - np.linalg.eigvalsh(W.toarray() / W.sum(axis=1)[0])[::-1][:7]
    np.testing.assert_allclose(values, exact, atol=2e-4)


def test_agreements_are_adjusted_rand_indices():
    labelings = np.random.default_rng(0).integers(0, 3, (4, 30))
    expected = [[adjusted_rand_score(a, b) for b in labelings] for a in labelings]
    np.testing.assert_allclose(agreements(labelings), expected, atol=1e-12)


def test_merging_undoes_a_split():
    X, truth = make_subspaces(3, 4, 30, 60, noise=0.01, random_state=0)
    judge, split = Judge(X, 3), np.where(np.arange(180) < 25, 3, truth)
    assert clustering_error(truth, judge.merged(split, 3)) == 0
    assert judge.misfit(truth) < judge.misfit(np.array([0, 1, 1, 2])[split])


def test_the_small_sets_of_the_suite(real):
    suite = {problem.name: problem for problem in real(load_suite)}
    assert len(suite) == 10
    assert suite["SalinasA"].X.shape == (5348, 204)
    for name, most in (("lung", 23.5), ("PIE", 3), ("BBCSport", 12), ("ORL", 22)):
        problem = suite[name]
        labels = RCURAuto(problem.n_clusters, random_state=0).fit_predict(problem.X)
        assert clustering_error(problem.labels, labels) < most


every_dimension = pytest.mark.parametrize("features", [2, 3, 10, 40, 150])


def blobs(rng, sizes, features, distance):
    """Of radius 1, at this distance from the first. One lies along a single feature."""
    directions = np.linalg.qr(rng.normal(size=(features, 2)))[0].T
    centres = distance * np.array([np.zeros(features), np.eye(features)[0], -abs(directions[0])])
    truth = np.repeat(np.arange(len(sizes)), sizes)
    return centres[truth] + rng.normal(size=(len(truth), features)) / np.sqrt(features), truth


@every_dimension
@pytest.mark.parametrize("small", [4, 9, 40])
@pytest.mark.slow
def test_a_small_cluster_that_is_tight_and_far_is_kept(features, small):
    rng = np.random.default_rng([features, small])
    for others in ([rng.integers(160, 400)], [rng.integers(160, 400), 50]):
        sizes = [others[0], small, *others[1:]]
        X, truth = blobs(rng, sizes, features, distance=rng.choice([10, 500]))
        model = RCURAuto(len(sizes), random_state=0).fit(X)
        assert clustering_error(truth, model.labels_) == 0
        assert clustering_error(truth, model.predict(X)) == 0


@every_dimension
@pytest.mark.parametrize("outliers", [0, 1, 4, 8])
@pytest.mark.slow
def test_scattered_outliers_take_no_cluster(features, outliers):
    rng = np.random.default_rng([features, outliers])
    X, truth = blobs(rng, rng.integers(60, 200, 2), features, distance=6)
    scattered = rng.normal(size=(outliers, features)) * rng.uniform(15, 60) / np.sqrt(features)
    labels = RCURAuto(2, random_state=0).fit_predict(np.vstack([X, scattered]))
    assert np.bincount(labels[: len(X)], minlength=2).min() > 30
    assert outliers or clustering_error(truth, labels) == 0


def test_the_levels_of_the_data_are_suggested():
    centres = [[0, 0], [0, 9], [60, 0], [60, 9], [0, 80], [9, 80]]
    model = RCURAuto("auto", random_state=0).fit(
        make_blobs(300, centers=centres, random_state=0)[0]
    )
    assert model.suggested_counts_[0] == model.n_clusters_ == 6
    assert len(set(model.suggested_counts_)) == len(model.count_evidence_) == 3


def test_a_blob_at_the_origin_is_not_sliced_into_lines():
    X, truth = make_blobs(600, centers=[[0, 2], [20, 2], [10, 18]], random_state=0)
    assert clustering_error(truth, RCURAuto("auto", random_state=0).fit_predict(X)) == 0


@every_dimension
@pytest.mark.parametrize("spread", [0.01, 1])
@pytest.mark.slow
def test_a_small_group_takes_no_cluster_that_the_rest_needs(features, spread):
    rng = np.random.default_rng(features)
    X, truth = blobs(rng, [150, 150], features, distance=5.5 / np.sqrt(features))
    group = -20 + spread * rng.normal(size=(7, features)) / np.sqrt(features)
    labels = RCURAuto(2, random_state=0).fit_predict(np.vstack([X, group]))
    assert clustering_error(truth, labels[:300]) < 5
    assert len(set(labels[300:])) == 1


@every_dimension
def test_one_long_cluster_leaves_a_small_one_its_place(features):
    rng = np.random.default_rng(features)
    X, truth = blobs(rng, [300, 7], features, distance=40)
    X[:300, 1] *= 4
    assert clustering_error(truth, RCURAuto(2, random_state=0).fit_predict(X)) == 0


def test_copies_stay_together_among_too_many_clusters():
    X = np.random.default_rng(0).random((2, 5))[[0, 1] * 9]
    with pytest.warns(UserWarning, match="only 2 distinct points"):
        assert clustering_error([0, 1] * 9, RCURAuto(3).fit_predict(X)) == 0


def simulated_embeddings(sizes, noise):
    rng = np.random.default_rng(0)
    truth = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    X = rng.normal(size=(len(sizes), 200))[truth] + noise * rng.normal(size=(len(truth), 200))
    return X / np.linalg.norm(X, axis=1, keepdims=True), truth


def test_embeddings_are_told_from_subspaces_at_unit_length():
    assert embeddings.are_embeddings(simulated_embeddings([30] * 12, 1)[0])
    X = make_subspaces(12, 8, 200, 30, noise=0.05, random_state=0)[0]
    assert not embeddings.are_embeddings(X / np.linalg.norm(X, axis=1, keepdims=True))


def test_the_silhouette_and_the_linkage_are_scikit_learns():
    X, truth = simulated_embeddings([1, 20, 60, 9], 3)
    expected = silhouette_score(X, truth, metric="cosine")
    assert embeddings.silhouette(X, truth) == pytest.approx(expected)
    linked = AgglomerativeClustering(6, metric="cosine", linkage="average").fit_predict(X)
    found = embeddings.labelings(X, 6, np.random.default_rng(0))["smoothed linkage"]
    assert clustering_error(linked, found) == 0


def test_k_means_on_embeddings_seldom_depends_on_the_seed():
    X, truth = simulated_embeddings([30] * 15, 1.3)
    found = [embeddings.labelings(X, 15, np.random.default_rng(seed)) for seed in range(10)]
    assert sum(clustering_error(truth, one["smoothed k-means"]) > 0 for one in found) <= 1


@pytest.mark.parametrize("clusters", [12, "auto"])
@pytest.mark.slow
def test_embeddings_past_the_sample_size(clusters):
    X, truth = simulated_embeddings([80] * 12, 1.8)
    model = RCURAuto(clusters, max_points=600, random_state=0).fit(X[:900])
    assert clustering_error(truth, np.r_[model.labels_, model.predict(X[900:])]) < 3


def test_points_beyond_the_sample_are_labelled_as_well_as_the_sample():
    rng = np.random.default_rng(0)
    truth = np.arange(4000) % 10
    X = rng.normal(size=(10, 32))[truth] + rng.normal(size=(4000, 32))
    labels = RCURAuto(10, max_points=1500, random_state=0).fit_predict(X)
    assert clustering_error(truth, labels) < 0.6


def test_the_agreement_is_that_of_the_graphs_own_cuts():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(size=(300, 20)), 30 + rng.normal(size=(4, 20))])
    model = RCURAuto(2, random_state=0).fit(X)
    assert np.bincount(model.labels_).min() == 4
    assert model.confidence_ < 0.5


def test_long_posts_that_quote_each_other_take_no_cluster(other_data):
    points = load_file(other_data / "basehock.mat")
    assert clustering_error(points.labels, RCURAuto(2, random_state=0).fit_predict(points.X)) < 7
