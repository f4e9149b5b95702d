# The 10,000 test images. It is a test set: fit our own methods to it only once their code is final.
_target_: rcur.datasets.load_cifar100
data_dir: ${either:${path},${data_dir}}

title: CIFAR-100
group_title: Set
leaderboard: true
kind: sets
trials: 3

download:
  folder: cifar-100
  digests: cifar100.sha256
  home: https://www.cs.toronto.edu/~kriz/cifar.html
  sources:
    - by: its makers
      url: https://www.cs.toronto.edu/~kriz/cifar-100-python.tar.gz
