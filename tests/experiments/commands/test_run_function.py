"""``run`` takes estimators, and no setting or edit of theirs is lost."""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

from helpers import SMALL, own
from rcur.baselines import LSR
from rcur.experiments import run

pytestmark = pytest.mark.usefixtures("no_bundled_results")
CELL = """
import numpy as np
PARTS = {parts}
def labels(n):
    return np.arange(n) % PARTS
class Mine:
    def __init__(self, n_clusters=2, shift=0):
        self.n_clusters, self.shift = n_clusters, shift
    def fit_predict(self, X):
        return labels(len(X)) + self.shift
"""


def from_notebook(parts):
    space = {"__name__": "__main__"}
    exec(CELL.format(parts=parts), space)
    return space["Mine"]


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.slow
def test_a_class_of_a_notebook_runs_again_only_after_an_edit(capsys, n_jobs):
    for parts, missing in ((4, 2), (4, 0), (5, 2)):
        results = run({"mine": from_notebook(parts)()}, **SMALL | {"n_jobs": n_jobs})
        assert f"{missing} to run" in capsys.readouterr().out
        assert own(results)["clusters_found"].tolist() == [parts] * 2


def test_the_default_is_the_estimator_that_was_last_given():
    run({"mine": LSR(lam=1)}, grid={"lam": [2]}, **SMALL)
    frame = own(run({"mine": LSR(lam=2)}, **SMALL))
    assert len(frame) == 4
    assert set(frame.query("default")["lam"]) == {2}


def test_sweeps_of_parameters_and_of_the_data():
    methods = {"a": LSR(lam=1), "k": KMeans(n_init=1), "lsr": None}
    frame = own(run(methods, {"dataset.added_noise": [0, 1]}, grid={"lam": [5]}, **SMALL))
    assert set(frame["name"]) == {"a", "a:lam=5", "k", "lsr", "lsr:lam=5"}
    assert len(frame) == 20
    assert frame.groupby(["problem", "dataset.added_noise"])["fingerprint"].nunique().max() == 1
    assert (frame["clusters_found"] == frame["n_clusters"]).all()


def test_a_pipeline_is_told_the_count_and_may_be_swept():
    pipeline = make_pipeline(Normalizer(), KMeans(7, n_init=1))
    frame = own(run({"p": pipeline}, grid={"normalizer__norm": ["l1"]}, **SMALL))
    assert set(frame["normalizer__norm"]) == {"l1", "l2"}
    assert pipeline[-1].n_clusters == 7
    assert (frame["clusters_found"] == frame["n_clusters"]).all()


class Forgetful:
    def __init__(self, n_clusters=2, lam=1):
        self.k, self.ridge = n_clusters, lam

    def fit_predict(self, X):
        return np.zeros(len(X) - 1)


@pytest.mark.parametrize(
    "methods, more, error, cause",
    [
        ({"m": LSR()}, {"grid": {"lamb": [1]}}, ValueError, "no method here has a parameter lamb"),
        ({"m": LSR()}, {"lam": 5}, ValueError, "no setting lam"),
        ({"m": 5}, {}, ValueError, "give an estimator, a class or a function"),
        ({"m": Normalizer()}, {}, ValueError, "no fit_predict"),
        ([LSR()], {}, ValueError, "give each method a name"),
        ({"m": Forgetful}, {}, RuntimeError, "2 fits failed"),
    ],
)
def test_bad_calls(methods, more, error, cause):
    with pytest.raises(error, match=cause):
        run(methods, **more, **SMALL)
