# The authors' public code
aggregate: median_abs
cost: cut
