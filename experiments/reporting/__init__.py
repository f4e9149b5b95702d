"""The outputs of a whole results folder: the general tables, and the paper's tables."""
