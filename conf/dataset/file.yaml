_target_: rcur.datasets.load_file_problem
path: ${path}  # a file, or a folder or a pattern of files
truth: null  # a file, column or array of labels; by default the file's own
truth_column: null  # which column of a file of labels
views: null  # more files, each another view of the same points
id: null  # the column on which the rows of the files are matched
array: null
transpose: null
header: null
label_column: null
ignore: []
decimal: null
encoding: null
layout: null  # rows, cube or tracks
visible: null
occluded: null
unseen: null
track_column: null
na_values: null  # such as -999
unlabelled: null  # the true label of the points that are not scored
colour: null
size: null  # the side to which images are resized

title: your data
group_title: Set
separate_sets: true  # each file is a data set of its own
kind: other  # or motion, or faces: this picks the baselines' settings
subspace_dim: null
ranks_per_cluster: null
dims_by_kind: {motion: 4, faces: 9}  # what `rcur cluster` assumes where the file shows its kind
method_by_kind: {motion: rcur_motion, views: multi_view, other: auto}  # and the method that it takes
