"""The harness gives the labels that the author's own call gives, or says what to write."""

import functools
import os
import re
import shutil
from functools import partial

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import BaseEstimator
from sklearn.cluster import AgglomerativeClustering, Birch, KMeans
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

import rcur as library
from helpers import own
from locked_method import Locked
from rcur.datasets import make_subspaces
from rcur.experiments import run
from rcur.experiments.store import Store

pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
TRUTH = np.repeat([0, 1, 2], 15)
X = np.random.default_rng(0).normal(9 * np.eye(3, 30)[TRUTH], 0.1)
OWN = {"dataset": (X, TRUTH), "n_jobs": 1}
PIXELS = np.random.default_rng(0).integers(100, 120, (45, 30))
SETTINGS = ["n_neighbors", "lam", "rank", "affine", "n_components"]

# The labels spell out all that the method got, so any difference shows in them.
SPELL = """
import numpy as np
import search_config
from sklearn.base import BaseEstimator
def spell(X, *values):
    values += (search_config.OPTIONS["set by the script"],)
    numbers = [(X @ X.T)[0, 1], *(99 if value is None else 10 * value for value in values)]
    X[:] = 0
    return np.resize(np.array(numbers, int), len(X))
"""
FUNCTION = "def method(X, {signature}): return spell(X, {names})"
CLASS = """
class method({base}):
    def __init__(self, {signature}): self.W = np.ones(2); {body}
    def fit_predict(self, X):
        if not hasattr(self, "labels_"):
            self.W += 1  # as when a fit fine-tunes an encoder
            self.labels_ = spell(X, *self.W, {attributes})
        return self.labels_
"""


@st.composite
def methods(draw):
    """A method as it is handed over, and the author's own call of it with three clusters."""
    factories = ["factory", "factory of one object"]
    form = draw(st.sampled_from(["function", "function", "class", "object", "fitted", *factories]))
    names = draw(st.lists(st.sampled_from(SETTINGS), max_size=3, unique=True))
    clusters = draw(st.sampled_from([None, "n_clusters", "num_clusters"]))
    names = draw(st.permutations(names + [clusters] * bool(clusters)))
    required = names[: draw(st.integers(0, len(names)))]
    values = st.sampled_from([4, 7, 0.5, True])
    usual = {name: 2 if name == clusters else draw(values) for name in names}
    chosen = {n: draw(values) for n in names if n != clusters and draw(st.booleans())}
    if clusters and draw(st.integers(0, 3)) == 0:
        chosen[clusters] = None
    prefix = draw(st.sampled_from(["", "", "_"])) if form == "class" else ""
    parts = {
        "signature": ", ".join(n if n in required else f"{n}={usual[n]}" for n in names),
        "names": ", ".join(names),
        "base": draw(st.sampled_from(["", "BaseEstimator"])),
        "body": "; ".join(f"self.{prefix}{name} = {name}" for name in names) or "pass",
        "attributes": ", ".join(f"self.{prefix}{name}" for name in names),
    }
    space = {"__name__": "__main__"}
    exec(SPELL + (FUNCTION if form == "function" else CLASS).format(**parts), space)
    method = space["method"]
    weights = np.ones(2)
    if form in ("object", "fitted", *factories):
        weights = np.array([draw(st.sampled_from([1, 6])), 1.0])  # all its models share these
        chosen = {name: usual[name] for name in required if name != clusters} | chosen

        def factory(n_clusters):
            model = method(**({clusters: n_clusters} if clusters else {}) | chosen)
            model.W = weights
            return model

        only = factory(3)
        handed = {"factory": factory, "factory of one object": lambda k: only}.get(form, factory(2))
        if form == "fitted":
            handed.fit_predict(np.ones((45, 2)))
    else:
        handed = partial(method, **chosen) if chosen else method
    if form == "function" and not clusters and required:
        clusters = required[0]
    arguments = ({clusters: 3} if clusters else {}) | chosen

    def direct(points):
        if form == "function":
            return method(points, **arguments)
        model = method(**arguments)
        model.W = weights.copy()
        return model.fit_predict(points)

    return handed, direct, set(required) - set(arguments), weights


@pytest.fixture
def search_config(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "search_config.py").write_text('OPTIONS = {"set by the script": 0}')
    return __import__("search_config")


@pytest.mark.slow
@settings(max_examples=int(os.environ.get("RCUR_SEARCHES", 20)))
@given(methods(), st.sampled_from(["u1", "i2", "i8", "f4", "f8"]), st.integers(0, 99))
def test_the_labels_are_those_of_the_authors_own_call(search_config, method, dtype, option):
    handed, direct, lacking, weights = method
    shutil.rmtree("outputs", ignore_errors=True)  # of the last example
    search_config.OPTIONS["set by the script"] = option
    where = {"dataset": (PIXELS.astype(dtype), TRUTH), "n_jobs": {1: 2, 2: 1}.get(option % 4)}
    if lacking:
        with pytest.raises(ValueError, match=rf"partial\(method, ({'|'.join(lacking)})="):
            run({"m": handed}, **where)
        return
    expected, before = direct(PIXELS.astype(float)).tolist(), weights.tolist()
    run({"m": handed}, trials=2, **where)
    found = [labels.tolist() for labels in Store("outputs").read()["labels"]]
    assert found == [expected] * 2
    assert weights.tolist() == before


def labels():
    return Store("outputs").read()["labels"][0].tolist()


@pytest.mark.parametrize("points", [PIXELS.astype("u1"), scipy.sparse.csr_array(PIXELS), X > 1])
def test_points_arrive_as_floats(points):
    run({"m": lambda X, k: TRUTH * (X.dtype == float)}, dataset=(points, TRUTH), n_jobs=1)
    assert labels() == TRUTH.tolist()


def test_images_are_exported_as_floats(rcur):
    np.savez("x.npz", X=PIXELS.astype("u1"), y=TRUTH)
    rcur("export", "dataset=file", "path=x.npz")
    assert scipy.io.loadmat("problems/x.npz.mat")["X"].dtype == float


@pytest.mark.parametrize("wrap, neighbours", [(lambda f: f, 10), (partial(partial, q=15), 15)])
def test_a_second_argument_with_a_default_keeps_its_value(wrap, neighbours):
    def knn(X, q=10):
        return np.arange(len(X)) % (q + 1)

    assert own(run({"m": wrap(knn)}, **OWN))["clusters_found"].item() == neighbours + 1


@pytest.mark.parametrize(
    "estimator",
    [AgglomerativeClustering(n_clusters=None, distance_threshold=0.9), Birch(n_clusters=None)],
)
def test_an_estimator_may_find_its_own_number_of_clusters(estimator):
    table = run({"m": estimator}, **OWN).table()
    assert labels() == estimator.fit_predict(X).tolist()
    assert "number of clusters is not told to m" in str(table)


@pytest.mark.parametrize(
    "make",
    [
        partial(library.baselines.SIM, subspace_dim=100),
        partial(library.baselines.EDSC, heuristic=True, subspace_dim=100, max_iter=3),
        library.baselines.TSC,
    ],
)
def test_any_integer_type_gives_the_same_labels(make):
    points = make_subspaces(3, 5, 320, 110, noise=0.3, random_state=0)[0]
    small, plain = (make(k, random_state=0).fit(points) for k in (np.uint8(3), 3))
    assert abs(small.affinity_matrix_ - plain.affinity_matrix_).max() == 0


class Pair(BaseEstimator):
    def __init__(self, first=None, second=None):
        self.first, self.second = first, second

    def fit_predict(self, X):
        return 100 * self.first.fit_predict(X) + self.second.fit_predict(X)


class Remembers:
    def __init__(self, n_clusters=2):
        self.k = n_clusters

    def fit_predict(self, X, y=None):
        if not hasattr(self, "labels_"):
            self.labels_ = KMeans(self.k, n_init=3).fit_predict(X)
        return self.labels_

    def fit(self, X, y=None):
        self.fit_predict(X)
        return self


class Encodes:
    def __init__(self, encoder, n_clusters=2):
        self.encoder, self.n_clusters = encoder, n_clusters

    def fit_predict(self, X):
        return KMeans(self.n_clusters, n_init=3).fit_predict(self.encoder.transform(X))


def fitted_elsewhere():
    return Remembers().fit(np.random.default_rng(0).random(X.shape))


@pytest.mark.parametrize(
    "make",
    [
        Locked,
        lambda: Pair(KMeans(n_init=3), KMeans(n_init=3)),
        fitted_elsewhere,
        lambda: make_pipeline(PCA(5), fitted_elsewhere()),
        lambda: Encodes(PCA(3).fit(X)),
    ],
    ids=["a lock", "two KMeans", "fitted", "a fitted step", "a pretrained encoder"],
)
def test_estimators_that_hold_something(make):
    assert own(run({"m": make()}, **OWN))["error_pct"].item() == 0


@pytest.mark.slow
def test_an_estimator_with_a_lock_reaches_the_workers():
    assert not own(run({"m": Locked()}, trials=2, **OWN | {"n_jobs": 2}))["error_pct"].any()


def test_a_number_that_was_set_after_the_constructor_stays():
    class Late:
        parts = 2

        def fit_predict(self, X):
            return np.arange(len(X)) % self.parts

    estimator = Late()
    estimator.parts = 7
    assert own(run({"m": estimator}, **OWN))["clusters_found"].item() == 7


def test_a_number_of_clusters_that_the_user_has_fixed_stays():
    frame = own(run({"m": functools.partial(KMeans, n_clusters=5, n_init=1)}, **OWN))
    assert frame["clusters_found"].item() == 5


@pytest.mark.parametrize(
    "method, line",
    [
        (lambda X, k, lam=0.1: TRUTH, "<lambda>(X, k=<n_clusters>, lam=0.1)"),
        (Locked(), "Locked(n_clusters=<n_clusters>).fit_predict(X)"),
        (KMeans(n_init=3), "KMeans(n_clusters=<n_clusters>, n_init=3, random_state=<seed>)"),
    ],
)
def test_one_line_shows_the_call(capsys, method, line):
    run({"m": method}, **OWN)
    assert len(re.findall(f"m is called as {re.escape(line)}", capsys.readouterr().out)) == 1


def test_shuffling_exposes_a_method_that_ignores_the_data():
    methods = {"blind": lambda X, k: np.arange(len(X)) * k // len(X), "kmeans": None}
    frame = own(run(methods, {"dataset.shuffle": [False, True]}, **OWN))
    is_exposed = (frame["method"] == "blind") & frame["dataset.shuffle"].eq(True)
    assert (frame["error_pct"] > 30).tolist() == is_exposed.tolist()
