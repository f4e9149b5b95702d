# One Slurm job for each configuration of a sweep: rcur run -m hydra/launcher=slurm ...
defaults:
  - submitit_slurm
  - resources
