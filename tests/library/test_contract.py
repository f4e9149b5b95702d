"""What every method promises."""

import os
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sklearn.base import clone
from sklearn.utils.estimator_checks import check_estimator

from helpers import ROOT
from rcur import RCUR, RCURAuto, RCURPlus, clustering_error
from rcur.baselines import BDR, EDSC, EKSS, LRR, LSR, RSIM, SIM, SSC, SSCOMP, TSC, EnSC
from rcur.baselines.replica import Replica
from rcur.datasets import make_subspaces, make_two_lines
from rcur.experiments.config.composer import Composer
from rcur.experiments.planning.resolving import resolve_method

SCALE_FREE = [
    *(RCUR(sampler=sampler) for sampler in ("uniform", "lev", "len", "deim")),
    RCUR(kappa=5, replace=True, aggregate="abs_median", cost="cut_over_gap"),
    Replica(),
    Replica(sampler="deim"),
    RCURPlus(),
    RCURAuto(n_jobs=1),
    RSIM(),
    SIM(),
]
METHODS = [
    *SCALE_FREE,
    EnSC(),
    SSCOMP(),
    LSR(),
    BDR(rho=0.8, max_iter=50),
    EKSS(subspace_dim=4, n_neighbors=12, n_runs=20),
    TSC(n_neighbors=8),
    SSC(),
    SSC(outliers=True),
    LRR(),
    LRR(heuristic=True),
    EDSC(),
    EDSC(heuristic=True),
    EDSC(lam_outliers=60),
]
every_method = pytest.mark.parametrize("method", METHODS, ids=repr)
# That check wants round blobs in the plane told apart, and blobs are not subspaces.
EXEMPT = {"check_clustering": "its Gaussian blobs are not a union of subspaces"}


def labels_of(method, X, n_clusters=3):
    return clone(method).set_params(n_clusters=n_clusters, random_state=0).fit_predict(X)


@every_method
@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_scikit_learn_checks(method):
    results = check_estimator(clone(method), expected_failed_checks=EXEMPT, on_fail=None)
    assert len(results) > 30
    assert not [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"]


@every_method
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_clean_independent_subspaces_have_no_error(method, seed):
    X, truth = make_subspaces(3, 4, 30, 40 + 10 * seed, random_state=seed)
    assert clustering_error(truth, labels_of(method, X)) == 0


CONFIGURED = {path.stem for path in ROOT.glob("conf/method/*.yaml")}


@pytest.mark.parametrize(
    "name",
    [*sorted(CONFIGURED - {"umap", "leiden"}), pytest.param("leiden", marks=pytest.mark.slow)],
)
@pytest.mark.filterwarnings("ignore:Graph is not")
@pytest.mark.slow
def test_every_configured_method_repeats_with_its_seed(name):
    method = resolve_method(Composer().sweep(["dataset=digits", f"method={name}"], False)[0])
    X, _ = make_subspaces(3, 4, 30, 25, noise=0.3, random_state=0)
    first, second = (method.build(3, 7).fit_predict(X) for _ in range(2))
    assert first.shape == (75,)
    assert np.array_equal(first, second)


@pytest.mark.slow
def test_umap_repeats_with_its_seed():
    """Uncompiled, in a process of its own, since compiling UMAP takes a minute and a half."""
    script = """
from rcur.datasets import make_subspaces
from rcur.experiments.config.composer import Composer
from rcur.experiments.planning.resolving import resolve_method
[settings] = Composer().sweep(["dataset=digits", "method=umap", "method.n_neighbors=3"], False)
method = resolve_method(settings)
X, _ = make_subspaces(3, 4, 30, 8, noise=0.3, random_state=0)
first, second = (method.build(3, 7).fit_predict(X).tolist() for _ in range(2))
assert len(first) == 24 and first == second
"""
    env = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", script], env=env, check=True)


@every_method
@pytest.mark.slow
def test_type_and_layout_do_not_matter(method):
    X = make_subspaces(3, 3, 20, 20, noise=0.02, random_state=0)[0]
    pixels = (np.abs(X) * 250).astype(np.uint8)
    expected = labels_of(method, pixels.astype(float))
    for form in (pixels, np.asfortranarray(pixels, float), pixels.astype(np.float32)):
        form.flags.writeable = False
        assert clustering_error(expected, labels_of(method, form)) == 0
        assert np.array_equal(form, pixels)


@pytest.mark.parametrize("method", SCALE_FREE, ids=repr)
def test_scale_does_not_matter(method):
    X = make_subspaces(3, 3, 20, 20, noise=0.1, random_state=0)[0]
    for scale in (1e-8, 1e8, 1e-200, 1e200):
        assert clustering_error(labels_of(method, X), labels_of(method, X * scale)) == 0


def clusters_of(method, X, asked):
    """RCURAuto keeps the copies of a point together."""
    return min(asked, len(np.unique(X + 0.0, axis=0))) if isinstance(method, RCURAuto) else asked


@every_method
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_degenerate_points_and_features_get_labels(method):
    X, truth = make_subspaces(3, 4, 30, 40, random_state=0)
    X = np.vstack([X, np.zeros((2, 30)), X[:2]])
    labels = labels_of(method, np.column_stack([X, X[:, :2], np.zeros(len(X))]))
    assert clustering_error(truth, labels[:120]) < 5
    for odd in (np.zeros((8, 3)), np.ones((8, 3)), np.column_stack([X, np.ones(len(X))])):
        assert set(labels_of(method, odd)) == set(range(clusters_of(method, odd, 3)))


@every_method
def test_sparse_points_are_taken_and_a_mask_is_never_lost(method):
    X, truth = make_subspaces(3, 4, 30, 40, random_state=0)
    assert clustering_error(truth, labels_of(method, scipy.sparse.coo_matrix(X))) == 0
    with pytest.raises(ValueError, match=r"NaN at row 0, column 1.*LowRankImputer"):
        labels_of(method, np.ma.masked_equal(X, X[0, 1]))


@every_method
def test_verbose_shows_a_bar(method, capsys):
    X = make_subspaces(2, 2, 10, 12, random_state=0)[0]
    for verbose in (False, True):
        clone(method).set_params(verbose=verbose).fit(X)
        assert (type(method).__name__ in capsys.readouterr().err) == verbose


@every_method
def test_bad_input_is_named(method):
    X = np.ones((5, 4))
    with pytest.raises(ValueError, match=r"n_clusters=6 is more than .*5"):
        labels_of(method, X, 6)
    for value, word in ((np.nan, "NaN"), (-np.inf, "infinity")):
        X[3, 1] = value
        with pytest.raises(ValueError, match=f"{word} at row 3, column 1"):
            labels_of(method, X)


@pytest.mark.parametrize("method", SCALE_FREE, ids=repr)
def test_two_lines_in_the_plane(method):
    X, truth = make_two_lines(noise=0.001, random_state=0)
    assert clustering_error(truth, labels_of(method, X, 2)) < 3


@pytest.mark.parametrize("method", SCALE_FREE, ids=repr)
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    X=arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=9), elements=st.floats(width=32)),
    n_clusters=st.integers(1, 4),
)
def test_any_array_gives_labels_or_a_clear_error(method, X, n_clusters):
    if np.isfinite(X).all() and n_clusters <= len(X):
        assert set(labels_of(method, X, n_clusters)) == set(
            range(clusters_of(method, X, n_clusters))
        )
    else:
        with pytest.raises(ValueError, match=r"at row \d|more than the number of points"):
            labels_of(method, X, n_clusters)
