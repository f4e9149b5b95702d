# What each job of slurm.yaml and slurm_local.yaml asks for
timeout_min: 240
cpus_per_task: 8
mem_gb: 16
