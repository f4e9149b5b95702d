# The 10,000 test images. It is a development set.
_target_: rcur.datasets.load_cifar10
data_dir: ${either:${path},${data_dir}}

title: CIFAR-10
group_title: Set
leaderboard: true
kind: sets
trials: 3

download:
  folder: cifar-10
  digests: cifar10.sha256
  home: https://www.cs.toronto.edu/~kriz/cifar.html
  sources:
    - by: its makers
      url: https://www.cs.toronto.edu/~kriz/cifar-10-python.tar.gz
