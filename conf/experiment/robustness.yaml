# Error on Hopkins155 against noise, and against lost tracks. The baselines' graphs draw nothing.
runs:
  - dataset=hopkins method=rcur_motion,rcur trials=5 dataset.added_noise=0.5,1,2
  - dataset=hopkins method=rcur_motion,rcur trials=5 dataset.outliers=0.2,0.5
  - dataset=hopkins method=rsim,ssc,edsc_h dataset.added_noise=0.5,1,2
  - dataset=hopkins method=rsim,ssc,edsc_h dataset.outliers=0.2,0.5
  # RCUR's other recipe, so that the better of the two serves as the baseline
  - dataset=hopkins recipe=released trials=5 dataset.added_noise=0.5,1,2
  - dataset=hopkins recipe=released trials=5 dataset.outliers=0.2,0.5
