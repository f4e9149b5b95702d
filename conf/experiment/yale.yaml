# Tables 2, 3 and 7 to 9. RCUR and RSIM get the groups of subjects that those tables show, and the
# quoted methods get the groups of the text, which their own papers use.
paper_table: 2  # the one that the run ends with
runs:
  - dataset=yaleb ++dataset.groups=[11,9,10,8] sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=yaleb ++dataset.groups=[11,9,10,8] method=rsim
  - dataset=yaleb method=sim
  - dataset=yaleb method=ssc,lrr,lrr_h,edsc,edsc_h subjects=[2,3,5,8,10]
