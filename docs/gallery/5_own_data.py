"""
Your own data sets
==================

Give ``dataset`` a dict of points with their true labels. Each entry is a data set of its own. Here
they are groups of scikit-learn's digits.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_digits

from rcur.experiments import run

X, y = load_digits(return_X_y=True)
X, y = X[:800], y[:800]
groups = ["01", "38", "179", "358", "2468", "0459", "13579", "56789"]
rows = {f"digits {group}": np.isin(y, list(map(int, group))) for group in groups}

results = run(
    ["auto", "lsr", "kmeans"],
    dataset={name: (X[chosen], y[chosen]) for name, chosen in rows.items()},
    results_dir="outputs/own_data",
)
print(results.ranks())


# %%
# A measure can be your own function of the true and the found labels. It needs no new fit.
def purity(truth, labels):
    return sum(np.bincount(truth[labels == k]).max() for k in set(labels)) / len(truth)


print(results.table(measures=["error", purity]))

# %%
# Any measure can be drawn against the number of clusters, or of points.
results.plot(x="n_clusters")
plt.show()
