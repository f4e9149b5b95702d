# Further evidence for the settings of recipe=paper; see docs/differences.md
runs:
  # Without our checks for degenerate graphs
  - dataset=hopkins method=unguarded sampler=len kappa=inf,5,2,1
  - dataset=hopkins method=unguarded sampler=lev kappa=2 method.n_draws=25,20
  - dataset=hopkins method=unguarded sampler=uniform kappa=5
  - dataset=yaleb_regrouped method=unguarded sampler=deim kappa=1 subjects=[38]
  # The groups of subjects
  - dataset=yaleb_regrouped method=rsim subjects=[2,3,5,8,10]
  - dataset=yaleb_regrouped method=unguarded sampler=uniform,lev,len,deim kappa=inf,5,2,1 subjects=[8] limit=40
  - dataset=yaleb_regrouped method=unguarded sampler=lev kappa=2 subjects=[8]
  # The number of draws
  - dataset=yaleb_regrouped method=unguarded sampler=deim kappa=1 subjects=[2,3]
  - dataset=yaleb_regrouped method=unguarded sampler=uniform,lev,len kappa=1 subjects=[2,3] method.n_draws=25,20
  - dataset=yaleb_regrouped method=unguarded sampler=uniform,lev kappa=1 subjects=[5] limit=100 method.n_draws=25,20
  - dataset=yaleb_regrouped method=unguarded sampler=lev kappa=1 subjects=[8] limit=40 method.n_draws=20
  - dataset=yaleb_regrouped method=unguarded sampler=lev kappa=2 subjects=[8] limit=100 method.n_draws=20
  # Ranks that stop short of 10 for each subject
  - dataset=yaleb method=rsim subjects=[2,3,5,8,10] method.ranks_per_cluster=[6,9]
