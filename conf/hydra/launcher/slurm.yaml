# One Slurm job for each configuration of a sweep: rcur run -m hydra/launcher=slurm ...
defaults:
  - submitit_slurm

timeout_min: 240
cpus_per_task: 8
mem_gb: 16
