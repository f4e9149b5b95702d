"""Methods that tests send to workers, which would otherwise import a whole module of tests."""

import time

import numpy as np


def stuck(X, n_clusters):
    if len(X) != 6:  # on the simulated problem of the warm-up too, and in C code
        sum(range(10**14))
    return np.arange(len(X)) % 2


class SlowToReport:
    def fit_predict(self, X):
        return np.arange(len(X)) % 2

    @property
    def converged_(self):
        time.sleep(1)
        return True
