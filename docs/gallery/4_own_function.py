"""
A function of your own against the baselines
============================================

A method can be a plain function of the points and the number of clusters. This one returns a matrix
of weights, which the harness cuts into clusters as it does for the *baselines*, the methods of
other authors. The data is simulated.
"""

import matplotlib.pyplot as plt
import numpy as np

from rcur.experiments import run


def ridge(X, n_clusters, lam=0.1):
    G = X @ X.T
    return np.linalg.solve(G + lam * np.eye(len(X)), G)


results = run(
    {"ridge": ridge, "ssc": None, "tsc": None},  # None stands for a built-in method
    {"dataset.noise": 0.15},
    dataset="simulated_subspaces",
    graphs=True,
    results_dir="outputs/own_function",
)
print(results.table(measures=["acc", "nmi", "preserving_error"]))

# %%
# A paired test says whether a difference could be chance.
print(results.tests())

# %%
# ``graphs=True`` has kept a picture of each graph. The points are sorted by their true class.
problem = results.frame.query("method == 'ridge'")["problem"].iloc[-1]
results.plot_affinities(problem)
plt.show()
