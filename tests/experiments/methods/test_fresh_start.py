"""Each fit gets its own copy of what a factory returns, and the script's objects never change."""

import threading

import numpy as np
import pytest
from sklearn.cluster import KMeans

from rcur.experiments import run
from rcur.experiments.store import Store

DATA = np.eye(6), np.arange(6) % 2
pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")


class FineTunes:
    """Trains through one reference to its weights, and reads them through another."""

    def __init__(self, weights, n_clusters=2, extra=None):
        self.n_clusters, self.weights, self.extra = n_clusters, weights, extra
        self.optimiser = {"parameters": [weights]}
        self.read = lambda: self.weights

    def fit_predict(self, X):
        self.optimiser["parameters"][0] += 1
        return self.read()


def stored_labels():
    return [labels.tolist() for labels in Store("outputs").read()["labels"]]


@pytest.mark.parametrize("extra", [None, threading.Lock(), np], ids=["plain", "lock", "module"])
def test_trials_share_no_weights(extra):
    weights = np.arange(6)
    run({"m": lambda k: FineTunes(weights, k, extra)}, dataset=DATA, trials=3)
    assert stored_labels() == [[1, 2, 3, 4, 5, 6]] * 3
    assert weights.tolist() == [0, 1, 2, 3, 4, 5]


def test_a_class_that_takes_the_scripts_weights_itself():
    weights = np.arange(6)

    class Pretrained(FineTunes):
        def __init__(self, n_clusters):
            super().__init__(weights, n_clusters)

    run({"m": Pretrained}, dataset=DATA, trials=2)
    assert stored_labels() == [[1, 2, 3, 4, 5, 6]] * 2


def test_a_factory_that_returns_the_scripts_own_estimator_leaves_it_unchanged():
    estimator = KMeans(5, n_init=1)
    before = dict(vars(estimator))
    run({"m": lambda: estimator}, dataset=DATA)
    assert vars(estimator) == before


def test_a_model_that_cannot_be_copied_runs_with_a_warning(caplog):
    class Unique(FineTunes):
        def __getstate__(self):
            raise TypeError("it holds a device")

    run({"m": lambda k: Unique(np.arange(6), k)}, dataset=DATA)
    assert "Unique cannot be copied (it holds a device)" in caplog.text
