# Algorithm 1 as the paper prints it
aggregate: abs_median
cost: cut_over_gap
