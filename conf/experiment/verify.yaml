# What `rcur verify` reruns, with seeds that the bundled results did not use
runs:
  - dataset=digits seed=1 method=rcur,rcur_plus,rsim limit=15
  - dataset=hopkins seed=1 trials=1 method=rcur,rcur_plus,rsim,sim,edsc_h
  - dataset=hopkins seed=1 trials=1 sampler=lev,len,deim kappa=5 limit=60
  - dataset=yaleb seed=1 method=rcur,rcur_plus,rsim subjects=[2,3] limit=30
