# Tables 1 and 4 to 6
paper_table: 1  # the one that the run ends with
runs:
  - dataset=hopkins sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=hopkins method=rsim,sim
