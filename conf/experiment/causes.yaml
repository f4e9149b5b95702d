# The cells that the replica leaves unexplained, and their neighbours; see docs/reproduction.md
runs:
  - dataset=hopkins method=unguarded sampler=len kappa=inf,5,2,1
  - dataset=yaleb_regrouped method=rsim subjects=[2,3,5,8,10]
  - dataset=yaleb_regrouped method=unguarded sampler=uniform,lev,len,deim kappa=1 subjects=[2,3]
  - dataset=yaleb_regrouped method=unguarded sampler=uniform,lev kappa=1 subjects=[5] limit=100
  - dataset=yaleb_regrouped method=unguarded sampler=uniform,lev,len,deim kappa=inf,5,2,1 subjects=[8] limit=40
  - dataset=yaleb_regrouped method=unguarded sampler=deim kappa=1 subjects=[38]
