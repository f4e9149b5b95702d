# The settings that the paper leaves open, one at a time
runs:
  - dataset=hopkins trials=3 n_draws=10,25,100
  - dataset=hopkins trials=3 power=2,3,6
  - dataset=hopkins trials=3 replace=true
  - dataset=hopkins trials=3 recipe=printed
  - dataset=hopkins trials=3 sampler=uniform,len method.features=planar
  - dataset=yaleb subjects=[2] n_draws=10,25,100
  - dataset=yaleb subjects=[2] power=2,3,6
  - dataset=yaleb subjects=[2] replace=true
  - dataset=yaleb subjects=[2] recipe=printed
  # Would fewer draws explain why our errors are below the paper's at small kappa?
  - dataset=hopkins trials=1 n_draws=25 sampler=lev,len kappa=1,2
  - dataset=yaleb subjects=[2] n_draws=25 sampler=uniform,lev kappa=1,2
  # Would smaller images explain why our SIM is far below Table 3?
  - dataset=yaleb method=sim method.features=small subjects=[2,3,5,8,10]
