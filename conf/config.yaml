defaults:
  - _self_
  - dataset: hopkins  # if it is absent and dataset= is not given: simulated
  - method: rcur
  - recipe: default  # paper on Hopkins155 and Yale B, and released on other data
  - engine: local
  - experiment: null

# RCUR's settings
sampler: uniform  # uniform, lev, len or deim
kappa: inf
n_draws: ${recipe_draws:50}  # 20 for RCUR with recipe=paper
power: 4.5
replace: false

dataset:
  missing: null  # remove this share of the observations at random; for a file with gaps, fill or drop
  added_noise: null  # in pixels for tracks; otherwise in standard deviations of the entries
  outliers: null  # add this share of points that belong nowhere, and are not scored
  view: null  # of several views, take only this one, counted from 1
  missing_views: null  # this share of the points each lose some of their views
  group: null  # run only this group of the problems, or this one of a collection's sets
  shuffle: null  # true puts the points in a random order

features: null  # the form of the data for every method, as in scattering; by default its own

# What runs
trials: null  # by default the method's count, else the data set's
limit: null  # a fixed sample of this many problems (of each size, for faces and digits)
subjects: null  # Yale B's problem sizes, as in [2,3]
grid: false  # also run each method with every setting of its file's grid
graphs: false  # also record two measures of each graph, and keep a picture of it
takes_missing: false  # true gives your own method the gaps as NaN, where they would be filled
weights: columns  # or rows: where the matrix of your own method has the weights of a point
history: false  # also record how the iterative baselines converge
time_limit: null  # seconds for each fit
seed: 0
stale: redo  # fits that other code made: redo, or keep

# Where and how
path: null  # for dataset=file
data_dir: null  # by default RCUR_DATA, then ./data
results_dir: outputs
n_jobs: -1  # worker processes; -1 is one for each core

# Used only when one of Hydra's own launchers runs the jobs
hydra:
  output_subdir: null
  job:
    chdir: false
  run:
    dir: ${results_dir}/hydra
  sweep:
    dir: ${results_dir}/hydra/${now:%Y-%m-%d_%H-%M-%S}
