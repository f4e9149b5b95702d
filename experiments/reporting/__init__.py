"""The outputs of a whole results folder, which join the general tables with the paper's."""
