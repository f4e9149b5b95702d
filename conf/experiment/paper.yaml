# Every cell of the paper's nine tables. hopkins.yaml and yale.yaml explain the runs.
runs:
  - dataset=hopkins sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=hopkins method=rsim
  - dataset=yaleb ++dataset.groups=[11,9,10,8] sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=yaleb ++dataset.groups=[11,9,10,8] method=rsim subjects=[2,3,5,8,10]
  - dataset=yaleb method=sim,ssc,lrr,lrr_h,edsc,edsc_h subjects=[2,3,5,8,10]
