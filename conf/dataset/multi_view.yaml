_target_: rcur.datasets.load_multi_view
data_dir: ${either:${path},${data_dir}}
sets:
  Handwritten: {file: Handwritten.mat}
  MSRC: {file: MSRC-v5.mat}
  100Leaves: {file: 100Leaves.mat}
  3Sources: {file: 3Sources.mat}
  NGs: {file: NGs.mat}
  BBCSport: {file: BBCSport.mat}
  Cora: {file: cora.mat}
  Reuters: {file: reuters.mat}
  CUB: {file: cub10_googlenet.mat}
  Scene-15: {file: Scene-15.mat}
  LandUse-21: {file: LandUse-21.mat}
  ORL: {file: ORL.mat}
  BBC: {file: bbc4.mat}
title: the 13 sets with several views
group_title: Set
part_titles: {development: the nine development sets with several views, test: the four test sets with several views}
leaderboard: true
kind: sets
trials: 3
subtotals:
  development: [Handwritten, MSRC, 100Leaves, 3Sources, NGs, BBCSport, Cora, Reuters, CUB]
  # Fit none of our methods to these while its code may still change.
  test: [Scene-15, LandUse-21, ORL, BBC]
download:
  folder: multi-view
  digests: multi_view.sha256
  also:  # five of its files belong to other collections
    suite: [BBCSport.mat]
    wide: [bbc4.mat, cora.mat, cub10_googlenet.mat, reuters.mat]
  home: the repositories in conf/dataset/multi_view.yaml
  sources:
    - by: copies on GitHub
      files:
        Handwritten.mat: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/Handwritten.mat
        MSRC-v5.mat: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/MSRC-v5.mat
        100Leaves.mat: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/100Leaves.mat
        3Sources.mat: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/3Sources.mat
        NGs.mat: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/NGs.mat
        Scene-15.mat: https://raw.githubusercontent.com/XLearning-SCU/2021-CVPR-Completer/ad37110046234341dab63b0ed0c862680a69e27a/data/Scene-15.mat
        LandUse-21.mat: https://raw.githubusercontent.com/XLearning-SCU/2021-CVPR-Completer/ad37110046234341dab63b0ed0c862680a69e27a/data/LandUse-21.mat
        ORL.mat: https://raw.githubusercontent.com/sudalvxin/2019-PR-Sparse-Multi-view-clustering/69e77781ebf6fdfde0ba90e33c3d8da6321df507/Data/ORL.mat
