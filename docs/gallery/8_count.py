"""
Choosing the number of clusters
===============================

Data often supports several counts, as these simulated blobs do, which come in pairs. With
``n_clusters="auto"``, RCURAuto picks a number and suggests two more. Look at each before you
decide: on real data, its first choice is often not the level that you mean.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import make_blobs

from rcur import RCURAuto

centres = [[-10, -8], [-10, -3.5], [10, -8], [10, -3.5], [-2, 10], [2.5, 10]]
X, _ = make_blobs(600, centers=centres, random_state=0)

model = RCURAuto(n_clusters="auto", max_clusters=12, random_state=0).fit(X)
print(model.suggested_counts_)

_, (evidence, *axes) = plt.subplots(1, 4, figsize=(11, 2.9), layout="constrained")
for name, scores in model.count_evidence_.items():
    evidence.plot(list(scores), list(scores.values()), marker=".", label=name)
evidence.set(xlabel="clusters", title="Three scores")
evidence.legend()
for ax, count in zip(axes, model.suggested_counts_, strict=True):
    ax.scatter(*X.T, c=RCURAuto(count, random_state=0).fit_predict(X), cmap="tab10", s=6)
    ax.set(title=f"{count} clusters", xticks=[], yticks=[])
plt.show()
