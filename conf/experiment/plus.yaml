# RCURPlus, with and without the number of clusters
runs:
  - dataset=hopkins method=rcur_plus,rcur_plus_auto
  - dataset=yaleb method=rcur_plus
  - dataset=yaleb method=rcur_plus_auto subjects=[2,3,5,8,10] limit=30
