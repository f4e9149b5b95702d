_target_: rcur.RCUR
sampler: ${sampler}
kappa: ${kappa}
n_draws: ${n_draws}
power: ${power}
replace: ${replace}
aggregate: ${recipe.aggregate}
cost: ${recipe.cost}
authors_bugs: ${oc.select:recipe.authors_bugs,null}
allow_empty_clusters: ${oc.select:recipe.allow_empty_clusters,null}
gap_tol: ${oc.select:recipe.gap_tol,null}
rank_range: null  # the same ranks for every problem, in place of the next line
ranks_per_cluster: ${oc.select:dataset.ranks_per_cluster,null}
features: "${per_kind:{sets: balanced, other: raw}}"
trials: "${per_kind:{sets: 1, other: null}}"
grid: {ranks_per_cluster: [[1, 1], [2, 2], [4, 4]]}

title: RCUR
order: 80
prominence: 1
