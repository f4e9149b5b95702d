_target_: rcur.datasets.load_yaleb
data_dir: ${either:${path},${data_dir}}
subjects: ${subjects}
size: null  # 48x42 reduces the images

title: Extended Yale B
short_title: Yale B
group_title: Subjects
mean_over_groups: false  # sizes are sampled unevenly, so a mean over all would mislead
shared_points: true  # so its problems are not independent
kind: faces
subspace_dim: 9
ranks_per_cluster: [6, 10]
default_recipe: paper
limit_each_group: true
totals: {"2": 163, "3": 416, "5": 500, "8": 136, "10": 3, "38": 1}

download:
  by_default: true
  folder: CroppedYale
  digests: yaleb.sha256
  home: http://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip
  sources:
    - by: the Internet Archive's copy of the original
      url: https://web.archive.org/web/20220127084451id_/http://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip
    - by: JLiangNKU's copy on GitHub
      url: https://github.com/JLiangNKU/FGNSC/archive/368b105709f12d9ac8efe8aeb3bb3fcea67576bd.zip
    - by: the original address at UC San Diego
      url: http://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip
