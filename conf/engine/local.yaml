_target_: rcur.experiments.engines.local.LocalEngine
n_jobs: ${n_jobs}
