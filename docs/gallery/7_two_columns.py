"""
The experiments section of a paper
==================================

This goes from a small iterative solver to a main table, an ablation, a convergence plot and a
sensitivity plot. Each is made for a column of 3.25 inches. The data is simulated subspaces.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from rcur.datasets import make_subspaces
from rcur.experiments import run


def solver(X, n_clusters, lam=0.03, sparse=True, momentum=True):
    """Write each point as a combination of the others, by proximal gradient steps."""
    X = X / np.linalg.norm(X, axis=1, keepdims=True)
    G = X @ X.T
    step, C, Z, objective = 1 / np.linalg.norm(G, 2), 0 * G, 0 * G, []
    for t in range(300):
        new = Z - step * (G @ Z - G)
        if sparse:
            new = np.sign(new) * np.maximum(abs(new) - step * lam, 0)
        np.fill_diagonal(new, 0)
        change, Z, C = abs(new - C).max(), new + momentum * t / (t + 3) * (new - C), new
        objective.append(np.square(X - C.T @ X).sum() / 2 + sparse * lam * abs(C).sum())
        if change < 1e-3:
            break
    return {"matrix": C, "history": {"objective": objective}}


sets = {f"noise {s}": make_subspaces(5, 5, 20, 30, noise=s, random_state=0) for s in (0.08, 0.12)}
where = {"dataset": sets, "results_dir": "outputs/paper", "n_jobs": 1}
name = r"$\ell_1$-PG"
run({name: solver, "ssc": None, "lsr": None}, history=True, **where)
run({name: solver}, grid={"sparse": [False, True], "momentum": [False, True]}, **where)
results = run({name: solver}, grid={"lam": [0.003, 0.01, 0.1, 0.3]}, **where)

# %%
# In the main table, a method without iterations has a dash. With ``escape=False``, the caption and
# the method's name are LaTeX.
main = results.table([name, "ssc", "lsr"], list(sets), ["error", "iterations"])
latex = main.latex("tab:main", r"Simulated subspaces, with $\lambda = 0.03$.", escape=False)
Path("outputs/paper/main.tex").write_text(latex)
print(main)

# %%
# The ablation has a row for each setting, with a tick for True.
ablation = results.table([name], over=["sparse", "momentum"])
Path("outputs/paper/ablation.tex").write_text(ablation.latex(escape=False, notes=False))
print(ablation)

# %%
# The convergence plot shows the median over the fits, with a band between the quartiles.
variants = [name, f"{name}:momentum=false"]
axes = results.plot_history("objective", methods=variants, log=True, escape=False)
axes.figure.savefig("outputs/paper/convergence.pdf")

# %%
# The sensitivity plot shows the error against one setting.
axes = results.plot("lam", methods=[name], escape=False)
axes.figure.savefig("outputs/paper/sensitivity.pdf")
plt.show()
