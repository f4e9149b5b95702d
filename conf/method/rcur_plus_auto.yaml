# RCURPlus, not told the number of clusters
defaults:
  - rcur_plus
  - _self_

n_clusters: auto
max_clusters: 12
trials: 1
