"""An estimator that cannot be pickled. A worker imports this, and no module of tests."""

import threading

from sklearn.base import BaseEstimator
from sklearn.cluster import KMeans


class Locked(BaseEstimator):
    def __init__(self, n_clusters=2):
        self.n_clusters, self.lock = n_clusters, threading.Lock()

    def fit_predict(self, X):
        with self.lock:
            return KMeans(self.n_clusters, n_init=3).fit_predict(X)
