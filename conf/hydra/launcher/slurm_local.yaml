# The same jobs as processes of this machine, to try a sweep before it is queued
defaults:
  - submitit_local
  - resources
