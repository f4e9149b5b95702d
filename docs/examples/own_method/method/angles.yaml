_target_: angles.NearestAngles
n_neighbors: 8
