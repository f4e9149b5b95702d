# The settings that the paper leaves open, changed one at a time from recipe=paper
runs:
  - dataset=hopkins trials=3 n_draws=10,50,100
  - dataset=hopkins trials=3 power=2,3,6
  - dataset=hopkins trials=3 replace=true
  - dataset=hopkins trials=3 recipe=printed
  - dataset=hopkins trials=3 sampler=uniform,len method.features=planar
  - dataset=yaleb subjects=[2] n_draws=10,50,100
  - dataset=yaleb subjects=[2] power=2,3,6
  - dataset=yaleb subjects=[2] replace=true
  - dataset=yaleb subjects=[2] recipe=printed
  # Would smaller images explain why our SIM is far below Table 3?
  - dataset=yaleb method=sim method.features=small subjects=[2,3,5,8,10]
