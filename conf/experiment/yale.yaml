# Tables 2, 3 and 7 to 9
paper_table: 2  # the one that the run ends with
runs:
  - dataset=yaleb sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=yaleb method=rsim,sim
  - dataset=yaleb method=ssc,lrr,lrr_h,edsc,edsc_h subjects=[2,3,5,8,10]
