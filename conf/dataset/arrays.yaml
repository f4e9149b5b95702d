# Problems that a program holds in memory, as in run(methods, dataset=(X, y))
_target_: rcur.datasets.own.no_arrays

title: your data
group_title: Set
separate_sets: true
listed: false
kind: other  # or motion, faces or sets: this picks the baselines' settings
subspace_dim: null
ranks_per_cluster: null
