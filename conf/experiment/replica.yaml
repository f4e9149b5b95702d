# Evidence for the settings of recipe=paper: the replica, which has N = 25, on RCUR's cells
runs:
  - dataset=hopkins method=replica sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=yaleb method=replica sampler=uniform,lev,len,deim kappa=inf,5,2,1 subjects=[2,3,5,8,10]
  - dataset=yaleb method=replica subjects=[38]
  # DEIM's bug without the eigengap, and the eigengap without the bug
  - dataset=hopkins method=replica sampler=deim method.cost=cut
  - dataset=hopkins sampler=deim recipe=printed
