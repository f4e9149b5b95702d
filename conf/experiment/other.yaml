# Digits, and simulated subspaces
runs:
  - dataset=digits,simulated_subspaces method=rcur,rcur_plus,rsim,sim,kmeans,spectral
  - dataset=mnist method=rcur,rcur_plus,rsim,sim,kmeans,spectral
