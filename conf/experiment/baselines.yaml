# The baselines that experiment=hopkins and experiment=yale do not run
runs:
  # RCUR with the settings of the authors' public code, and on Yale B with the groups of the text
  - dataset=hopkins,yaleb recipe=released sampler=uniform,lev,len,deim kappa=inf,5,2,1
  - dataset=yaleb method=rcur,rsim
  - dataset=hopkins method=ssc,lrr,lrr_h,edsc,edsc_h,kmeans,spectral,bdr,ekss
  - dataset=hopkins method=ensc,ssc_omp,lsr,tsc grid=true
  - dataset=yaleb method=ensc,ssc_omp,lsr,tsc,bdr,ekss subjects=[2,3,5,8,10]
  - dataset=yaleb method=ensc,ssc_omp,lsr,tsc subjects=[2,3,5,8,10] limit=30 grid=true
  - dataset=yaleb method=kmeans,spectral subjects=[2,3,5,8,10] limit=30
