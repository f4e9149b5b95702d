"""An example of a user's own method: link each point to its neighbours by angle."""

import numpy as np

from rcur import spectral_clustering


class NearestAngles:
    def __init__(self, n_clusters, n_neighbors=8, random_state=None):
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.random_state = random_state

    def fit_predict(self, X):
        X = X / np.linalg.norm(X, axis=1, keepdims=True)
        cosines = np.abs(X @ X.T)
        W = cosines >= np.sort(cosines, axis=1)[:, [-self.n_neighbors - 1]]
        return spectral_clustering(W | W.T, self.n_clusters, random_state=self.random_state)
