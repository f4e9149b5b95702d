"""
Tuning, without cheating
========================

A *grid* runs a method with every combination of some settings. The best of them, picked with the
true labels, flatters the method. So the table also has a *tuned* value, for which each problem
gets the setting that was best on the others. The data is simulated.
"""

import matplotlib.pyplot as plt

from rcur.baselines import LSR, TSC
from rcur.experiments import run

data = {"dataset": "simulated_subspaces", "dataset.noise": 0.15, "results_dir": "outputs/tuning"}
run({"ridge": LSR()}, data, grid={"lam": [0.001, 0.01, 1, 10, 100]})
results = run({"angles": TSC(n_neighbors=3)}, data, grid={"n_neighbors": [6, 12, 24]})
print(results.tuned())

# %%
# For a paper's appendix, this lists the settings that were chosen, and the values that were tried.
print(results.chosen_settings())

# %%
# The same fits give a curve for each setting. Two settings, as ``x`` and ``y``, give a heat map.
results.plot(x="lam")
plt.show()
