"""
Does a published table reproduce?
=================================

``against`` puts each number of a published table beside your own mean, and says whether the two
agree within the variation between runs. **The "published" numbers here are made up.** The data
sets are scikit-learn's Iris and Wine.
"""

from pathlib import Path

import matplotlib.pyplot as plt
from sklearn.cluster import KMeans
from sklearn.datasets import load_iris, load_wine
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

from rcur.experiments import run

sets = {"Iris": load_iris(), "Wine": load_wine()}
results = run(
    {"k-means": KMeans(n_init=1), "GMM": GaussianMixture()},
    dataset={name: (scale(bunch.data), bunch.target) for name, bunch in sets.items()},
    trials=10,
    results_dir="outputs/verdicts",
    n_jobs=1,
)

# %%
# The file has a row for each number. The standard deviation and the number of runs are optional,
# and narrow the margin. Many papers normalise NMI by the larger entropy, which is ``nmi_max``.
theirs = Path("outputs/verdicts/theirs.csv")
theirs.write_text(
    """method,dataset,measure,value,source,runs
k-means,Iris,acc,80.1±6.0,made up,20
k-means,Wine,acc,96.0±1.0,made up,20
GMM,Wine,acc,88.0±2.5,made up,20
k-means,Wine,nmi_max,86.5%±2.0,made up,20
GMM,Wine,nmi_max,95.0%±1.5,made up,20
DeepNet,Wine,acc,99.0,made up,1
""",
    encoding="utf-8",
)
verdicts = results.against(theirs).styled(percent=True, digits=1)
print(verdicts)

# %%
# A bar is the margin. Where it reaches the diagonal, the two values agree.
verdicts.plot()
plt.show()
