_target_: rcur.datasets.simulated_motions
scenes: 8
noise: 0.001

title: simulated rigid motions
kind: motion
subspace_dim: 4
ranks_per_cluster: [1, 4]
trials: 3
