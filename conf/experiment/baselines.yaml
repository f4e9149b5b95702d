# The competitors on Hopkins155. On Yale B they are part of experiment=yale.
runs:
  - dataset=hopkins method=ssc,lrr,lrr_h,edsc,edsc_h,kmeans,spectral,bdr,ekss
  - dataset=hopkins method=ensc,ssc_omp,lsr,tsc grid=true
  - dataset=yaleb method=ensc,ssc_omp,lsr,tsc,bdr,ekss subjects=[2,3,5,8,10]
  - dataset=yaleb method=ensc,ssc_omp,lsr,tsc subjects=[2,3,5,8,10] limit=30 grid=true
  - dataset=yaleb method=kmeans,spectral subjects=[2,3,5,8,10] limit=30
