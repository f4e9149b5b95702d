# The settings behind the paper's tables; docs/differences.md has the evidence for each
aggregate: median_abs
cost: cut_over_gap
n_draws: 20
authors_bugs: true
allow_empty_clusters: true
gap_tol: 0.002  # only for speed
