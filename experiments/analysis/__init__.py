"""Compute statistics and comparisons from stored records, for any method and data set."""
