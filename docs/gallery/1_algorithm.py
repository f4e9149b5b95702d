"""
The paper's algorithm, step by step
===================================

RCUR writes each point as a combination of others, many times over, and links the points that take
part in each other's combinations. Here are its steps on two simulated lines.
"""

import matplotlib.pyplot as plt
import numpy as np

from rcur import RCUR, clustering_error, cur_decomposition, spectral_clustering
from rcur.datasets import make_subspaces

X, truth = make_subspaces(2, 1, n_features=8, n_per_subspace=30, noise=0.02, random_state=3)
rng = np.random.default_rng(0)
X *= rng.uniform(0.2, 1, (len(X), 1))  # spread the points along their lines
D = X.T  # the paper has a point in each column


# %%
# One *draw* keeps r random rows of D, and here all of its columns. That is a CUR decomposition,
# D ≈ C U⁺ R. Without noise, Y = U⁺R has orthogonal columns for points of different subspaces.
# Two lines together have the rank r = 2.
def one_draw():
    rows = rng.choice(len(D), size=2, replace=False)
    _, U, R = cur_decomposition(D, rows, columns=range(D.shape[1]))
    Y = np.linalg.pinv(U) @ R
    Y /= np.linalg.norm(Y, axis=0)
    return np.abs(Y.T @ Y)


# %%
# Noise spoils single draws, but seldom their median. A power then weakens the small entries,
# and spectral clustering cuts the graph that is left.
draws = [one_draw() for _ in range(50)]
median = np.median(draws, axis=0)
graph = median**4.5
labels = spectral_clustering(graph, n_clusters=2, random_state=0)
print(f"By hand: {clustering_error(truth, labels):.1f}% of the points are wrong")

_, axes = plt.subplots(1, 4, figsize=(10, 2.8), layout="constrained")
axes[0].scatter(*(X @ np.linalg.svd(X)[2][:2].T).T, c=labels, cmap="cividis", s=12)
axes[0].set(title="Simulated points", xticks=[], yticks=[])
steps = {"One draw": draws[0], "The median of 50": median, "Its power": graph}
for ax, (title, matrix) in zip(axes[1:], steps.items(), strict=True):
    ax.imshow(matrix, vmin=0, vmax=1)
    ax.set(title=title, xticks=[], yticks=[])
plt.show()

# %%
# The estimator does all this at each rank of a range, and keeps the rank with the cleanest cut.
model = RCUR(n_clusters=2, rank_range=(2, 4), random_state=0).fit(X)
print(f"RCUR: {clustering_error(truth, model.labels_):.1f}% at rank {model.rank_}")
