_target_: rcur.datasets.load_hopkins155
data_dir: ${data_dir}

title: Hopkins155
group_title: Category
kind: motion
subspace_dim: 4
ranks_per_cluster: [1, 4]
default_recipe: paper
trials: 10
totals: {C2: 78, T2: 31, A2: 11, C3: 26, T3: 7, A3: 2}
subset_suffix: _g\d\d  # cars3_g12 is a part of the scene cars3
subtotals: {O2: [C2, T2, A2], O3: [C3, T3, A3]}

download:
  by_default: true
  folder: Hopkins155
  digests: hopkins.sha256
  home: http://www.vision.jhu.edu/data/hopkins155/
  sources:
    - by: AlexWufan's copy on GitHub
      url: https://github.com/AlexWufan/Robust-Subspace-Segmentation-By-Low-Rank-Representation/archive/6ee4e123af2c847bfc58730b73647c39aab26e0a.zip
    - by: ChristosXeno's copy on GitHub
      url: https://raw.githubusercontent.com/ChristosXeno/Evaluation-of-Geometric-Motion-Segmentation-Methods/83c60f4c3edf81ded709228ac2a6ed38a414b71d/Thesis%20Datasets/Hopkins155/{file}
    - by: the same copy as one large archive
      url: https://github.com/ChristosXeno/Evaluation-of-Geometric-Motion-Segmentation-Methods/archive/83c60f4c3edf81ded709228ac2a6ed38a414b71d.zip
    - by: the Vision Lab at Johns Hopkins University
      url: http://www.vision.jhu.edu/data/fetchdata.php?id=1
