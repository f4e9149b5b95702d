"""Figures of the results of any method on any data set."""
