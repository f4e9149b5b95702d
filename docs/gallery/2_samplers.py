"""
The four samplers
=================

A *sampler* chooses the rows and columns of each CUR decomposition. Three draw them at random:
uniformly, by their squared length, or by their *leverage*, which is their weight in the leading
singular vectors. DEIM picks the rows by a greedy rule, once. The data here is scikit-learn's
digits 0, 1 and 2, so a row of the paper's matrix is a pixel.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_digits

from rcur import RCUR, clustering_error, deim, sampling_probabilities

X, truth = load_digits(n_class=3, return_X_y=True)
rank = 9

chances = {name: sampling_probabilities(X.T, name, rank)[0] for name in ("uniform", "len", "lev")}
chances["deim"] = np.isin(range(64), deim(np.linalg.svd(X.T)[0][:, :rank]))

_, axes = plt.subplots(1, 4, figsize=(9, 2.8), layout="constrained")
for ax, (sampler, chance) in zip(axes, chances.items(), strict=True):
    model = RCUR(3, sampler=sampler, rank_range=(rank, rank), random_state=0)
    error = clustering_error(truth, model.fit_predict(X))
    ax.imshow(chance.reshape(8, 8), vmin=0)
    ax.set(title=f"{sampler}: {error:.1f}% wrong", xticks=[], yticks=[])
plt.show()

# %%
# A brighter pixel is more likely to be chosen. The edges of these images are nearly always
# blank, and only the uniform sampler spends draws on them.
