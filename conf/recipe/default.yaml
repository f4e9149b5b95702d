# Each setting comes from the data set's `default_recipe`: paper on Hopkins155 and Yale B, and
# released on all other data.
aggregate: ${default_recipe:aggregate}
cost: ${default_recipe:cost}
n_draws: ${default_recipe:n_draws}
authors_bugs: ${default_recipe:authors_bugs}
allow_empty_clusters: ${default_recipe:allow_empty_clusters}
gap_tol: ${default_recipe:gap_tol}
