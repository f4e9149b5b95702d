# Photos in a pretrained network's features, with the baselines that scale to 10,000 points.
# It needs the extras `pretrained` and `peers`.
runs:
  - dataset=cifar10,cifar100 features=dinov2 method=auto
  - dataset=cifar10,cifar100 features=dinov2 method=kmeans,spectral,neighbours,tsc,ssc_omp,ensc,umap,leiden grid=true
