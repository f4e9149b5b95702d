"""
A table and a figure for a two-column paper
===========================================

Tables and figures are made for a column of 3.25 inches. A table that is too wide for one becomes a
``table*``, and needs no package but booktabs. The data is simulated motions, with and without
noise.
"""

import matplotlib.pyplot as plt

from rcur.experiments import run

results = run(
    ["rcur", "rsim", "lsr"],
    {"dataset.added_noise": [0, 1, 2, 4]},
    dataset="simulated",
    limit=6,
    trials=3,
    results_dir="outputs/two_columns",
)
table = results.table(datasets="simulated:added_noise=2", measures=["acc", "nmi"], spread=True)
print(table)

# %%
# The best mean is bold, and the second is underlined. Whatever a reader must know about the
# figures follows your caption.
print(table.latex(label="tab:main", caption="Simulated motions with two pixels of noise."))

# %%
# Saved as PDF, the figure has the column's width and no Type 3 fonts.
results.plot(x="added_noise", measure="acc").figure.savefig("outputs/two_columns/noise.pdf")
plt.show()
