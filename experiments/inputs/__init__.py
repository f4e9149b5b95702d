"""The inputs of a fit: the code and files that its result depends on, and their versions."""
