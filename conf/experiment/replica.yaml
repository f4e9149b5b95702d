# Why cells differ from the paper: the replica on RCUR's cells, with one setting for all
runs:
  - dataset=hopkins method=replica sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=yaleb method=replica sampler=uniform,lev,len,deim kappa=inf,5,2,1 subjects=[2,3,5,8,10]
  - dataset=yaleb method=replica subjects=[38]
  # DEIM's slip without the eigengap, and the eigengap without the slip
  - dataset=hopkins method=replica sampler=deim method.cost=cut
  - dataset=hopkins sampler=deim recipe=printed
