# RCURMotion, and every baseline on the motion sets. The imputer runs first where one needs it.
runs:
  - dataset=hopkins,kt3dmoseg,mtpv,adelaide,hopkins12 method=rcur_motion
  - dataset=hopkins,kt3dmoseg method=rcur_motion_auto trials=5
  - dataset=hopkins12 method=rcur,rcur_plus
  - dataset=kt3dmoseg,adelaide method=rcur,rcur_plus,sim,rsim,ssc,lrr,lrr_h,edsc,edsc_h,ensc,ssc_omp,lsr,tsc,bdr,ekss trials=3
  - dataset=hopkins12 method=sim,rsim,ssc,lrr,lrr_h,edsc,edsc_h,ensc,ssc_omp,lsr,tsc,bdr,ekss trials=3
  # Filling MTPV's long tracks takes most of a baseline's time, so each gets one seed.
  - dataset=mtpv method=rcur,rcur_plus,sim,rsim,ssc,lrr,lrr_h,edsc,edsc_h,ensc,ssc_omp,lsr,tsc,bdr,ekss trials=1
