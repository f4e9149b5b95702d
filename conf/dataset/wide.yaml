_target_: rcur.datasets.load_sets
data_dir: ${either:${path},${data_dir}}
max_points: 2000  # every method gets the same sample of a larger set
# Each set's file, with the keywords of load_file. A new one also needs its address and its digest.
sets:
  amazon_googlenet: {file: amazon_googlenet.mat, array: fts, truth: labels}
  cora: {file: cora.mat, array: "X{2}", truth: y}
  cstr: {file: cstr.mat, array: fea, truth: gnd}
  cub10_googlenet: {file: cub10_googlenet.mat, array: "X{1}", truth: gt}
  dermatology: {file: dermatology.arff, truth: class, missing: drop}
  msra25: {file: msra25.mat, array: fea, truth: gnd}
  palm25: {file: palm25.mat, array: X, truth: Y}
  reuters: {file: reuters.mat, array: "X{1}", truth: y}
  segment: {file: segment.arff, truth: class}
  tox171: {file: tox171.mat, array: X, truth: Y}
  vehicle: {file: vehicle.arff, truth: Class}
  wine: {file: wine.arff, truth: class}

  alphadigits: {file: alphadigits.mat, array: X, truth: y}
  ar120: {file: ar120.mat, array: X, truth: y}
  bbc4: {file: bbc4.mat, array: "data{1}", transpose: true, truth: "truelabel{1}"}
  classic3: {file: classic3.mat, array: A, truth: labels}
  cnae9: {file: cnae9.mat, array: fea, truth: gnd}
  dslr_caffenet: {file: dslr_caffenet.mat, array: fts, truth: labels}
  letter: {file: letter.arff, truth: class}
  mice_protein: {file: mice_protein.mat, truth_file: mice_protein_labels.mat}
  tr41: {file: tr41.mat, array: X, truth: y}
  wdbc: {file: wdbc.arff, truth: class, ignore: [IDNumber]}

title: the 22 wide sets
group_title: Set
part_titles: {development: the twelve development sets of wide, test: the ten test sets}
leaderboard: true
kind: sets
trials: 3
subtotals:
  development: [amazon_googlenet, cora, cstr, cub10_googlenet, dermatology, msra25, palm25, reuters, segment, tox171, vehicle, wine]
  # Fit none of our methods to these while its code may still change.
  test: [alphadigits, ar120, bbc4, classic3, cnae9, dslr_caffenet, letter, mice_protein, tr41, wdbc]

download:
  folder: wide
  digests: wide.sha256
  home: the repositories in conf/dataset/wide.yaml
  sources:
    - by: copies on GitHub
      files:
        alphadigits.mat: https://raw.githubusercontent.com/csliangdu/RMKKM/5f0cd9a3ae1993eeaade7701b7085917595cde6d/data/binaryalphadigs_1404n_320d_36c.mat
        amazon_googlenet.mat: https://raw.githubusercontent.com/LeoGautheron/ECML2018-FeatureSelectionOptimalTransport/097f519e6f3ddaf61ed3e1e88afe6a446685f20a/features/GoogleNet1024/amazon.mat
        ar120.mat: https://raw.githubusercontent.com/csliangdu/RMKKM/5f0cd9a3ae1993eeaade7701b7085917595cde6d/data/AR_840n_768d_120c.mat
        bbc4.mat: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/BBC.mat
        classic3.mat: https://raw.githubusercontent.com/franrole/cclust_package/d301cf8d4073af5e972edd1a05320e2343ab8895/datasets/classic3.mat
        cnae9.mat: https://raw.githubusercontent.com/ma-xu/L21FS/b9d4e8eb7f6d7b5ccc62f9e638bdaef798b62e5e/data/CNAE9.mat
        cora.mat: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/Cora.mat
        cstr.mat: https://raw.githubusercontent.com/franrole/cclust_package/d301cf8d4073af5e972edd1a05320e2343ab8895/datasets/cstr.mat
        cub10_googlenet.mat: https://raw.githubusercontent.com/zhangyuanyang21/2025-AAAI-DCG/538aab2856fa002ba83f9caafb5d5a184ca5dcde/data/cub_googlenet_doc2vec_c10.mat
        dermatology.arff: https://raw.githubusercontent.com/deric/clustering-benchmark/fc7aba73c873b0e017dd3a6d7113b1cb2ede118a/src/main/resources/datasets/real-world/dermatology.arff
        dslr_caffenet.mat: https://raw.githubusercontent.com/LeoGautheron/ECML2018-FeatureSelectionOptimalTransport/097f519e6f3ddaf61ed3e1e88afe6a446685f20a/features/CaffeNet4096/dslr.mat
        letter.arff: https://raw.githubusercontent.com/deric/clustering-benchmark/fc7aba73c873b0e017dd3a6d7113b1cb2ede118a/src/main/resources/datasets/real-world/letter.arff
        mice_protein.mat: https://raw.githubusercontent.com/ssarfraz/FINCH-Clustering/b18166999af5f93c66edba8bdbae096f8795e82c/data/mice-protein/data.mat
        mice_protein_labels.mat: https://raw.githubusercontent.com/ssarfraz/FINCH-Clustering/b18166999af5f93c66edba8bdbae096f8795e82c/data/mice-protein/labels.mat
        msra25.mat: https://raw.githubusercontent.com/ma-xu/L21FS/b9d4e8eb7f6d7b5ccc62f9e638bdaef798b62e5e/data/MSRA.mat
        palm25.mat: https://raw.githubusercontent.com/hyzhang98/AdaGAE/6d04946060bacd41ee31eba5c124887bca44f369/data/Palm.mat
        reuters.mat: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/Reuters-1200.mat
        segment.arff: https://raw.githubusercontent.com/deric/clustering-benchmark/fc7aba73c873b0e017dd3a6d7113b1cb2ede118a/src/main/resources/datasets/real-world/segment.arff
        tox171.mat: https://raw.githubusercontent.com/jundongl/scikit-feature/48cffad4e88ff4b9d2f1c7baffb314d1b3303792/skfeature/data/TOX-171.mat
        tr41.mat: https://raw.githubusercontent.com/csliangdu/RMKKM/5f0cd9a3ae1993eeaade7701b7085917595cde6d/data/tr41_878n_7454d_10c_tfidf_uni.mat
        vehicle.arff: https://raw.githubusercontent.com/deric/clustering-benchmark/fc7aba73c873b0e017dd3a6d7113b1cb2ede118a/src/main/resources/datasets/real-world/vehicle.arff
        wdbc.arff: https://raw.githubusercontent.com/deric/clustering-benchmark/fc7aba73c873b0e017dd3a6d7113b1cb2ede118a/src/main/resources/datasets/real-world/wdbc.arff
        wine.arff: https://raw.githubusercontent.com/deric/clustering-benchmark/fc7aba73c873b0e017dd3a6d7113b1cb2ede118a/src/main/resources/datasets/real-world/wine.arff
